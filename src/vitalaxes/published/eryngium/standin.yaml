# Parameters of the SIMULATED records that take the place of the Eryngium field data.
# "Printed" values are from Hindle (2017, table S4 and appendices A2 and A5). "Assumed" values are not printed
# there: they are round numbers of a plausible size, and say nothing about the species.
years: [1990, 2007]
last_fire: {85: 1986, 45: 1984, 57: 1989, 91: 1986} # by site; assumed
first_plants: 150 # assumed
first_sizes: {loc: 1.9, scale: 0.6} # mean and SD of log diameter; assumed
heads_per_stem: 12 # assumed
seedling_years: [1995, 1996, 1998, 1999]
seedlings_marked: 150 # assumed

study:
  format_version: 1
  name: eryngium_standin
  rates:
    survival: {family: bernoulli, terms: [size]}
    growth: {family: gaussian, terms: [size]}
    flowering: {family: bernoulli, terms: [size]}
    stems: {family: negative_binomial, terms: [size], zero_truncated: true}
    recruits: {family: poisson}
    recruit_size: {family: gaussian}
    seedling_survival: {family: bernoulli, terms: [time_since_fire]}
  year_effects:
    axes:
      quality: {rates: [survival, growth, flowering, stems, recruits], drivers: [time_since_fire]}
  given:
    # Printed slopes.
    survival.size: 0.26
    growth.size: 0.69
    flowering.size: 2.77
    stems.size: 1.50
    # Printed intercepts (0.43, 0.69, -5.11, -2.14), which hold at the study's mean of 12.5 years since fire,
    # moved to 0 years with the assumed loadings and driver.
    survival.intercept: 1.93
    growth.intercept: 0.99
    flowering.intercept: -3.61
    stems.intercept: -1.89
    # Printed.
    seedling_survival.intercept: -1.84
    seedling_survival.time_since_fire: -0.03
    seedling_survival.year_sd: 1.1
    # Assumed.
    quality.time_since_fire: -0.2
    survival.loading.quality: 0.6
    growth.loading.quality: 0.12
    flowering.loading.quality: 0.6
    stems.loading.quality: 0.1
    recruits.loading.quality: 0.2
    survival.year_sd: 0.5
    growth.year_sd: 0.15
    flowering.year_sd: 0.6
    stems.year_sd: 0.2
    recruits.year_sd: 1.0
    correlation.flowering.stems: 0.7
    recruits.intercept: 2.5
    recruit_size.intercept: 0.3
    growth.sd: 0.4
    recruit_size.sd: 0.65
    stems.dispersion: 10

# For eryngium_climate; all assumed. Each driver is a seasonal cosine (peaking at a fortnight), a yearly trend and noise.
weather:
  years: {weather: [1986, 2015], past: [1990, 2014], future: [2015, 2099]}
  drivers:
    min_temperature: {mean: 15, swing: 6, peak: 20, trend: 0.03, sd: 2}
    max_temperature: {mean: 29, swing: 5, peak: 19, trend: 0.03, sd: 1.5}
    drought: {mean: 400, swing: 100, peak: 13, trend: 1.5, sd: 150}
    precipitation: {mean: 4, swing: 3, peak: 19, trend: 0, sd: 3}
  stornoway: {shape: 3, scale: 1.1, size: [30, 41]}
