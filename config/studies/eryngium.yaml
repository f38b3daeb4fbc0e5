# Hindle (2017), chapter 2, case study 2, with appendices A2, A3 and A5.
format_version: 1
name: eryngium
title: Fire and the persistence of Eryngium cuneifolium
question: >-
  How often must Florida rosemary scrub burn for this endangered herb to persist, and could slowing the decline
  of its habitat make the longer intervals that suit the scrub viable?
size_label: Log rosette diameter (cm)
size_scale: log

data:
  dataset: eryngium
  tables:
    plants: {where: site == 85 and 1990 <= year <= 2007}
    censuses: {where: site == 85 and 1990 <= year <= 2007}

rates:
  survival: {family: bernoulli, response: survived, size: previous_size, terms: [size]}
  growth: {family: gaussian, response: size, size: previous_size, terms: [size]}
  flowering: {family: bernoulli, response: flowered, terms: [size]}
  stems: {family: negative_binomial, response: stems, where: flowered == 1, terms: [size]}
  recruit_size: {family: gaussian, response: size, where: seedling == 1, year_effect: false}
  seedling_survival: {family: bernoulli, terms: [time_since_fire]}

given:
  seedling_survival.intercept: -1.84
  seedling_survival.time_since_fire: -0.03
  seedling_survival.year_sd: 1.1

year_effects:
  axes:
    quality: {anchor: survival, drivers: [time_since_fire]}
  correlated: [[flowering, stems]]

priors: # table S4
  survival.intercept: normal(0.43, 1)
  survival.size: normal(0.26, 1)
  growth.intercept: normal(0.69, 1)
  growth.size: normal(0.69, 1)
  flowering.intercept: normal(-5.11, 1)
  flowering.size: normal(2.77, 1)
  stems.intercept: normal(-2.14, 1)
  stems.size: normal(1.50, 1)
  stems.dispersion: lognormal(0, 100)
  survival.loading.quality: uniform(0, 100)
  "*.loading.quality": normal(0, 5)
  "*.year_sd": uniform(0, 5)
  "*.sd": uniform(0, 5)
  quality.time_since_fire: normal(0, 10)

life_cycle: # figure 5a
  states: {rosette: continuous, seed: discrete}
  disturbance: {name: fire, since: time_since_fire}
  start: {seed: 7000}
  constants:
    seeds_per_stem: 183
    seed_mortality: 0.5
    first_year_germination: 0.0
    seed_bank_germination: 0.04
  derived:
    seeds: flowering * stems * seeds_per_stem
    establishment: seedling_survival
  transitions:
    - {from: rosette, to: rosette, rate: survival * (1 - fire), size: growth}
    - {from: rosette, to: seed, rate: seeds * (1 - first_year_germination) * (1 - seed_mortality), offspring: true}
    - from: rosette
      to: rosette
      rate: seeds * first_year_germination * establishment * (1 - fire)
      size: recruit_size
      offspring: true
    - {from: seed, to: seed, rate: (1 - seed_bank_germination) * (1 - seed_mortality)}
    - {from: seed, to: rosette, rate: seed_bank_germination * establishment * (1 - fire), size: recruit_size}
  mesh: {beyond: extrapolate, tolerance: 1.0e-5} # the thesis follows its fitted lines at every size

analyses:
  recovery:
    years: 22
    state: rosette
    scenarios:
      seed_mortality: [0.5, 0.7, 0.9]
      first_year_germination: [0.0, 0.1]
      seed_bank_germination: [0.005, 0.04]
    compare: [{variant: density_dependent}]
  intervals:
    span: [2, 30]
    compare:
      - {estimate: mean}
      - {estimate: rescaled_mean} # as the thesis does
      - {variant: wide_intercepts}
      - {variant: truncated_stems}
      - {values: {seed_mortality: 0.9}}
  perturbation:
    parameter: quality.time_since_fire
    factors: [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
    regimes: [[1, 15], [15, 30]]
    compare: [{estimate: rescaled_mean}]

variants:
  uncorrelated: # figure S5
    year_effects: {correlated: []}

  independent: # the separate mixed models of figure S5
    year_effects: {structure: independent, axes: {quality: {drivers: []}}}
    priors: {survival.loading.quality: null, "*.loading.quality": null, quality.time_since_fire: null}

  density_dependent: &density_dependent # appendix A5
    rates:
      # One count a year, so a Poisson with a year effect is the Poisson-lognormal of equation A4.
      recruits: &recruits {family: poisson, response: recruits, table: censuses}
    life_cycle:
      derived: {establishment: null}
      density:
        germinating: seed_bank_germination * seed + first_year_germination * total(seeds * rosette)
        establishment: min(recruits, 300) / germinating

  informative: # appendix A3
    <<: *density_dependent
    rates:
      recruits: *recruits
      survival: {axis_share: 0.5}
      growth: {axis_share: 0.5}
      flowering: {axis_share: 0.5}
      stems: {axis_share: 0.5}

  # Beyond the thesis: how much the viable intervals owe to two of its choices.
  wide_intercepts:
    priors:
      survival.intercept: normal(0.43, 10)
      growth.intercept: normal(0.69, 10)
      flowering.intercept: normal(-5.11, 10)
      stems.intercept: normal(-2.14, 10)

  truncated_stems:
    rates:
      stems: {zero_truncated: true}
