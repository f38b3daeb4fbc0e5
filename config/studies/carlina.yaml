# The analysis of Hindle (2017, chapter 2, case study 1), on the records of Rees and Ellner (2009).
format_version: 1
name: carlina
title: The size at flowering of Carlina vulgaris
question: Does this thistle flower at the size that evolution should favour?
size_label: Log size (mm)
size_scale: log

data:
  dataset: carlina
  tables:
    rosettes: {}
    cohorts: {from: rosettes, sum_by_year: [recruit]}

rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1}
  recruits: {family: poisson, response: recruit, table: cohorts}
  flowering: {family: bernoulli, response: flowered, terms: [size], year_effect: false}
  seeds: {family: poisson, terms: [size]}

year_effects:
  prior: wide # vague, as the thesis's are
  axes:
    quality: {anchor: growth} # survival hardly loads on the axis, and so could not fix its sign

given: # only the slope matters, because the number of recruits does not depend on seeds
  seeds.intercept: 1
  seeds.size: 2

life_cycle:
  states: {rosette: continuous}
  derived: {new_seeds: survival * flowering * seeds}
  density: {establishment: recruits / total(new_seeds * rosette)}
  transitions:
    - {from: rosette, to: rosette, rate: survival * (1 - flowering), size: growth}
    - {from: rosette, to: rosette, rate: new_seeds * establishment, size: recruit_size, offspring: true}
  mesh: {beyond: extrapolate} # strategies that flower later reach sizes that were never seen

analyses:
  invasion:
    traits:
      flowering.intercept: {bounds: [-30, -5]}
    measures: {threshold_size: -flowering.intercept / flowering.size}
    mean_sizes: {flowering_size: survival * flowering * rosette}
    compare:
      - {name: published_slope, values: {flowering.size: 3.883}}
      - {name: varying_flowering, variant: varying_flowering}
      - {name: book, variant: book, estimate: mean}
      - {name: centred, variant: centred, estimate: mean}
      - {name: centred_then_not, variant: centred, estimate: mean, values: {survival.size.pivot: 0, growth.size.pivot: 0}}

variants:
  varying_flowering:
    rates:
      flowering: {year_effect: true}
  book: &book # the model of Ellner, Childs and Rees (2016), whose slopes vary independently of the intercepts at size 0
    rates:
      flowering: {year_effect: true}
      survival: {year_slopes: {size: 0}}
      growth: {year_slopes: {size: 0}}
    year_effects: {structure: independent, correlated: [[growth, recruit_size]]}
    life_cycle:
      mesh: {limits: [1.4481, 5.170528], correct_eviction: false, points: 40}
  centred: # the same, but the yearly lines turn about the mean size
    <<: *book
    rates:
      flowering: {year_effect: true}
      survival: {year_slopes: [size]}
      growth: {year_slopes: [size]}
