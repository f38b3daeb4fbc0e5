# The model of the simulation-based calibration. Parameters are drawn from these priors, records from the
# parameters, and the fit uses the same priors. It has an axis, a driver, a correlated pair and three families.
years: 12
individuals: [20, 150]
model:
  rates:
    survival: {family: bernoulli, response: survival, terms: [size]}
    growth: {family: gaussian, response: growth, terms: [size]}
    flowering: {family: bernoulli, response: flowering, terms: [size]}
    stems: {family: negative_binomial, response: stems, terms: [size]}
  year_effects:
    axes:
      quality: {drivers: [rain]}
    correlated: [[flowering, stems]]
    correlation_shape: 2
  priors:
    "*.intercept": normal(0.3, 0.7)
    "*.size": normal(0.5, 0.4)
    "*.loading.quality": normal(0, 0.4)
    "*.year_sd": uniform(0, 0.8)
    growth.sd: uniform(0.3, 1)
    stems.dispersion: lognormal(1, 0.5)
    quality.rain: normal(0, 0.7)
