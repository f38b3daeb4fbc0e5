# Rolph (2021), chapter 4. The main model has two states and curves; the variants are the other three.
format_version: 1
name: soay_hgam
title: Straight lines or yearly curves for the vital rates of Soay ewes
question: How much does the shape allowed to the vital rates change a population model's answers?
size_label: Summer mass (kg)

data:
  dataset: soay_ewes
  tables:
    ewes: {}
    lambs: {} # with their mother's age and size

method: reml
rates: # lambs that breed have one lamb, and too few of those were weighed to tell the years apart
  ewe_survival: &curves
    {family: bernoulli, response: survived, table: ewes, where: age >= 1, smooth: {size: 6}, yearly_curves: [G, GS, GI, S, I]}
  ewe_growth: {<<: *curves, family: gaussian, response: next_size, table: ewes, where: age >= 1, sparse: true}
  ewe_breeding: {<<: *curves, family: bernoulli, response: bred, table: ewes, where: age >= 1, sparse: true}
  ewe_litter: {<<: *curves, family: poisson, response: lambs, table: ewes, where: age >= 1, sparse: true}
  ewe_offspring_survival: {<<: *curves, family: bernoulli, response: survived, table: lambs, where: age >= 1, sparse: true}
  ewe_offspring_size: {<<: *curves, family: gaussian, response: next_size, table: lambs, where: age >= 1, sparse: true}
  lamb_survival: {<<: *curves, family: bernoulli, response: survived, table: ewes, where: age == 0}
  lamb_growth: {<<: *curves, family: gaussian, response: next_size, table: ewes, where: age == 0, sparse: true}
  lamb_breeding: {<<: *curves, family: bernoulli, response: bred, table: ewes, where: age == 0, sparse: true}
  lamb_offspring_survival: {<<: *curves, family: bernoulli, response: survived, table: lambs, where: age == 0, sparse: true}
  lamb_offspring_size: {<<: *curves, family: gaussian, response: next_size, table: lambs, where: age == 0, sparse: true, yearly_curves: [G]}

life_cycle: # equations 4.4 and 4.5
  states: {lamb: continuous, ewe: continuous}
  transitions:
    - {from: lamb, to: ewe, rate: lamb_survival, size: lamb_growth}
    - from: lamb
      to: lamb
      rate: lamb_survival * lamb_breeding * 0.5 * lamb_offspring_survival
      size: lamb_offspring_size
      offspring: true
    - {from: ewe, to: ewe, rate: ewe_survival, size: ewe_growth}
    - from: ewe
      to: lamb
      rate: ewe_survival * ewe_breeding * ewe_litter * 0.5 * ewe_offspring_survival
      size: ewe_offspring_size
      offspring: true
  mesh: {limits: [0, 40], points: 50}
projection: {estimate: mean, selection: kernel}

analyses:
  growth:
    compare: &models [{variant: lines}, {variant: one_state}, {variant: one_state_lines}]
  sensitivity: {compare: *models}
  life_history: {breeding: [lamb_breeding, ewe_breeding], compare: *models}

variants:
  lines:
    rates:
      ewe_survival: &lines {yearly_curves: [lines]}
      ewe_growth: *lines
      ewe_breeding: *lines
      ewe_litter: *lines
      ewe_offspring_survival: *lines
      ewe_offspring_size: *lines
      lamb_survival: *lines
      lamb_growth: *lines
      lamb_breeding: *lines
      lamb_offspring_survival: *lines
  one_state: &one_state # equation 4.3
    rates: &pooled
      ewe_survival: null
      ewe_growth: null
      ewe_breeding: null
      ewe_litter: null
      ewe_offspring_survival: null
      ewe_offspring_size: null
      lamb_survival: null
      lamb_growth: null
      lamb_breeding: null
      lamb_offspring_survival: null
      lamb_offspring_size: null
      all_survival: &survival {<<: *curves, family: bernoulli, response: survived, table: ewes, where: null}
      all_growth: &growth {<<: *curves, family: gaussian, response: next_size, table: ewes, where: null, sparse: true}
      all_breeding: &breeding {<<: *curves, family: bernoulli, response: bred, table: ewes, where: null, sparse: true}
      all_litter: &litter {<<: *curves, family: poisson, response: lambs, table: ewes, where: null, sparse: true}
      all_offspring_survival: &offspring_survival {<<: *curves, family: bernoulli, response: survived, table: lambs, where: null, sparse: true}
      all_offspring_size: &offspring_size {<<: *curves, family: gaussian, response: next_size, table: lambs, where: null, sparse: true}
    life_cycle:
      states: {lamb: null, ewe: null, all: continuous}
      transitions:
        - {from: all, to: all, rate: all_survival, size: all_growth}
        - from: all
          to: all
          rate: all_survival * all_breeding * all_litter * 0.5 * all_offspring_survival
          size: all_offspring_size
          offspring: true
    analyses: {life_history: {breeding: [all_breeding]}}
  one_state_lines:
    <<: *one_state
    rates:
      <<: *pooled
      all_survival: {<<: [*lines, *survival]}
      all_growth: {<<: [*lines, *growth]}
      all_breeding: {<<: [*lines, *breeding]}
      all_litter: {<<: [*lines, *litter]}
      all_offspring_survival: {<<: [*lines, *offspring_survival]}
      all_offspring_size: {<<: [*lines, *offspring_size]}
