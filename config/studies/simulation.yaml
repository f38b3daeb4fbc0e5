# Hindle (2017), chapter 2 and appendix A1; Hindle et al. (2018), section 2.
# The study itself is the simple model. The variant is the complex one.
format_version: 1
name: simulation
title: Is one latent axis enough? A simulation study
question: >-
  With 12 to 50 years of records, does a model with one latent axis estimate stochastic growth as well as one with
  a full covariance matrix, and what does it cost to ignore covariance altogether?
size_label: Log mass (kg)

rates:
  survival: {family: bernoulli, terms: [size]}
  growth: {family: gaussian, terms: [size]}
  reproduction: {family: bernoulli, terms: [size]}
  recruit_size: {family: gaussian, terms: [size]}
  recruitment: {family: bernoulli}

given:
  survival.intercept: 3.44
  survival.size: -0.62
  survival.year_sd: 1.05
  growth.intercept: 2.38
  growth.size: 0.24
  growth.sd: 0.14
  growth.year_sd: 0.04
  reproduction.intercept: -7.37
  reproduction.size: 2.88
  reproduction.year_sd: 0.46
  recruit_size.intercept: 1.22
  recruit_size.size: 0.41
  recruit_size.sd: 0.20
  recruit_size.year_sd: 0.07
  recruitment.intercept: 1.36

life_cycle:
  states: {ewe: continuous}
  constants: {female: 0.5}
  transitions:
    - {from: ewe, to: ewe, rate: survival, size: growth}
    - {from: ewe, to: ewe, rate: survival * reproduction * female * recruitment, size: recruit_size, offspring: true}
  mesh: {limits: [0.89, 4.70], tolerance: 1.0e-5}

analyses:
  simulation:
    lengths: [12, 25, 50]
    individuals: [20, 150]
    population: 500
    random_correlations: true
    priors: # table S1
      "*.intercept": normal(0, 100)
      "*.size": normal(0, 100)
      "*.loading.quality": normal(0, 10)
      survival.loading.quality: uniform(0, 10)
      "*.year_sd": uniform(0, 10)
      "*.sd": uniform(0, 10)
    compare: [{variant: complex}]

variants:
  complex: # survival and growth are now those of juveniles
    rates:
      maturation: {family: bernoulli, terms: [size]}
      adult_survival: {family: bernoulli, terms: [size]}
      adult_growth: {family: gaussian, terms: [size]}
    given:
      survival.intercept: -15.16
      survival.size: 6.39
      survival.year_sd: 2.3
      growth.intercept: 1.24
      growth.size: 0.63
      growth.sd: 0.08
      maturation.intercept: -10
      maturation.size: 4
      maturation.year_sd: 0.5
      adult_survival.intercept: -4.38
      adult_survival.size: 2.12
      adult_survival.year_sd: 1.14
      adult_growth.intercept: 0.69
      adult_growth.size: 0.78
      adult_growth.sd: 0.06
      adult_growth.year_sd: 0.04
      recruitment.intercept: 1.098612 # a probability of 0.75
    life_cycle:
      states: {ewe: null, juvenile: continuous, adult: continuous}
      start: {juvenile: 1}
      derived: {lambs: reproduction * female * recruitment}
      transitions:
        - {from: juvenile, to: juvenile, rate: survival * (1 - maturation), size: growth}
        - {from: juvenile, to: adult, rate: survival * maturation, size: growth}
        - {from: juvenile, to: juvenile, rate: survival * maturation * lambs, size: recruit_size, offspring: true}
        - {from: adult, to: adult, rate: adult_survival, size: adult_growth}
        - {from: adult, to: juvenile, rate: adult_survival * lambs, size: recruit_size, offspring: true}
      mesh: {limits: [1.2, 4.2]}
    analyses:
      simulation:
        priors: # table S2
          "*.intercept": uniform(-50, 50)
          "*.size": uniform(-50, 50)
          "*.loading.quality": uniform(-10, 10)
