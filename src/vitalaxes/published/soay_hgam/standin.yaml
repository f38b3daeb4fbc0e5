# Parameters of the SIMULATED records that take the place of the individual Soay ewes. Size is log kg.
# Intercepts, slopes and SDs are from Ellner, Childs and Rees (2016, chapter 2). The rest is assumed.
years: [1995, 2004]
groups: [{number: 60, mean: 2.6, sd: 0.17}, {number: 110, mean: 3.1, sd: 0.12}] # lambs and older ewes, each year
study:
  format_version: 1
  name: soay_ewes_standin
  rates:
    survival: {family: bernoulli, terms: [size]}
    growth: {family: gaussian, terms: [size]}
    breeding: {family: bernoulli, terms: [size]}
    twinning: {family: bernoulli}
    recruitment: {family: bernoulli}
    lamb_size: {family: gaussian, terms: [size]}
  given:
    survival.intercept: -9.65
    survival.size: 3.77
    survival.year_sd: 0.8
    growth.intercept: 1.41
    growth.size: 0.557
    growth.sd: 0.0799
    growth.year_sd: 0.03
    breeding.intercept: -7.23
    breeding.size: 2.60
    twinning.intercept: -2
    recruitment.intercept: 1.93
    lamb_size.intercept: 0.362
    lamb_size.size: 0.709
    lamb_size.sd: 0.159
