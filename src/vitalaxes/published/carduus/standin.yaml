# Parameters of the SIMULATED records that take the place of the Carduus nutans data, which are not public.
# Printed values are from Hindle (2017, table S3 and appendix A2); the survival loading follows from survival of 0.04
# and 0.73 at qualities of 0 and 2. The assumed values are round numbers, fixed before any ESS was computed, to suit
# the thesis's words: all loadings positive, most variation in survival and recruitment, sizes from -1.6 to 7.4.
first_year: 1988
years: 8
rosettes: 2371

study:
  format_version: 1
  name: carduus_standin
  rates:
    survival: {family: bernoulli, terms: [size]}
    growth: {family: gaussian, terms: [size]}
    recruit_size: {family: gaussian}
    recruits: {family: poisson}
    flowering: {family: bernoulli, terms: [size]}
  year_effects:
    axes:
      quality: {rates: [survival, growth, recruit_size, recruits]}
  given:
    flowering.intercept: -5.31
    flowering.size: 1.66
    survival.intercept: -5.16
    survival.size: 1.03
    survival.loading.quality: 2.08
    growth.intercept: 3.84
    growth.size: 0.12
    recruit_size.intercept: 1.45
    recruits.intercept: 4.62
    # Assumed.
    survival.year_sd: 1.0
    growth.loading.quality: 0.3
    growth.year_sd: 0.3
    growth.sd: 1.0
    recruit_size.loading.quality: 0.3
    recruit_size.year_sd: 0.3
    recruit_size.sd: 1.0
    recruits.loading.quality: 1.0
    recruits.year_sd: 1.0
