# Hindle (2017), chapter 2, case study 1, with appendices A2 to A4; Hindle et al. (2018), section 3.
format_version: 1
name: carduus
title: Delayed flowering and germination in Carduus nutans
question: >-
  How should the size at flowering and the chance of germination evolve as the environment gets better, worse or
  more variable?
size_label: Log rosette area
size_scale: log

data:
  dataset: carduus
  tables:
    # The records are not public. If you have them, give their path as the file; docs/thistles.md has the columns.
    rosettes: {file: null}
    cohorts: {from: rosettes, sum_by_year: [recruit]}

rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1}
  # One count a year, so a Poisson with a year effect is the thesis's Poisson-lognormal.
  recruits: {family: poisson, response: recruit, table: cohorts}
  flowering: {family: bernoulli, terms: [size]}
  seeds: {family: poisson, terms: [size]}

given:
  flowering.intercept: -5.31
  flowering.size: 1.66
  seeds.intercept: 3.28
  seeds.size: 0.58

priors: # table S3
  survival.intercept: normal(-5.16, 5)
  survival.size: normal(1.03, 5)
  growth.intercept: normal(3.84, 5)
  growth.size: normal(0.12, 5)
  recruit_size.intercept: normal(1.45, 5)
  recruits.intercept: normal(4.62, 5)
  survival.loading.quality: uniform(0, 100)
  "*.loading.quality": normal(0, 5)
  "*.year_sd": uniform(0, 5)
  recruits.year_sd: uniform(0, 8)
  "*.sd": uniform(0, 5)

life_cycle: # figure 3a and equation A1
  states: {rosette: continuous, seed: discrete}
  start: {seed: 1000}
  constants: {germination: 0.2, seed_mortality: 0.2}
  derived: {new_seeds: survival * flowering * seeds}
  density:
    establishment: recruits / (germination * ((1 - seed_mortality) * seed + total(new_seeds * rosette)))
  transitions:
    - {from: rosette, to: rosette, rate: survival * (1 - flowering), size: growth}
    - {from: rosette, to: rosette, rate: new_seeds * germination * establishment, size: recruit_size, offspring: true}
    - {from: rosette, to: seed, rate: new_seeds * (1 - germination), offspring: true}
    - {from: seed, to: seed, rate: (1 - seed_mortality) * (1 - germination)}
    - {from: seed, to: rosette, rate: (1 - seed_mortality) * germination * establishment, size: recruit_size}
  mesh: {limits: [-4, 10]}

projection: {estimate: mean} # the grids are too large for every draw; the case "posterior" has the intervals

analyses:
  invasion:
    traits:
      flowering.intercept: {bounds: [-20, 5]}
      germination: {bounds: [0.005, 0.995], logit: true}
    measures: {threshold_size: -flowering.intercept / flowering.size}
    compare:
      - name: seed_mortality
        grid: {seed_mortality: &mortalities [0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]}
        fitness: profiles
      - name: mean_quality
        grid: {seed_mortality: *mortalities, quality.mean: [-2, -1, -0.5, 0, 0.5, 1, 1.5, 2]}
      - name: variability
        grid: {seed_mortality: *mortalities, quality.sd: [0.5, 0.75, 1, 1.5, 2]}
      - {name: landscapes, grid: {quality.mean: [-2, -1, 0, 1, 2]}, fitness: landscape}
      - {name: split, grid: {quality.mean: [-2, -1, 0, 1, 2]}, by_rate: true}
      - {name: posterior, estimate: posterior, grid: &average_and_good {quality.mean: [0, 2]}}
      - {name: rescaled, estimate: rescaled_mean, grid: *average_and_good}
      - {name: informative, variant: informative, grid: *average_and_good}
      - name: assumptions
        grid: *average_and_good
        values: # those of the stand-in's recipe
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
        scale:
          - survival.year_sd
          - growth.loading.quality
          - growth.year_sd
          - growth.sd
          - recruit_size.loading.quality
          - recruit_size.year_sd
          - recruit_size.sd
          - recruits.loading.quality
          - recruits.year_sd

variants:
  informative: # appendix A3
    rates:
      survival: {axis_share: 0.5}
      growth: {axis_share: 0.5}
      recruit_size: {axis_share: 0.5}

  independent: # the separate mixed models of figure S1
    year_effects: {structure: independent}
    priors: {survival.loading.quality: null, "*.loading.quality": null}
