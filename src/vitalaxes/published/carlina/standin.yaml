# Parameters of the SIMULATED records that take the place of the Carlina vulgaris field data.
# They are rounded from Ellner, Childs and Rees (2016, chapter 7), without its variation in slopes and flowering.
# The recruits are a lognormal with about the mean and spread of the book's counts.
first_year: 1
years: 16
rosettes: 620

study:
  format_version: 1
  name: carlina_standin
  rates:
    survival: {family: bernoulli, terms: [size]}
    growth: {family: gaussian, terms: [size]}
    recruit_size: {family: gaussian}
    recruits: {family: poisson}
    flowering: {family: bernoulli, terms: [size]}
  given:
    survival.intercept: -2.28
    survival.size: 0.90
    survival.year_sd: 1.16
    growth.intercept: 1.14
    growth.size: 0.73
    growth.sd: 0.28
    growth.year_sd: 0.19
    recruit_size.intercept: 3.16
    recruit_size.sd: 0.50
    recruit_size.year_sd: 0.27
    correlation.growth.recruit_size: 0.77
    recruits.intercept: 3.3
    recruits.year_sd: 1.0
    flowering.intercept: -16.19
    flowering.size: 3.88
