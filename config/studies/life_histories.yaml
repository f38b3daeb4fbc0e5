# Rolph (2021), chapters 2 and 3. The model is that of table 2.1, with the signs as the text describes them.
format_version: 1
name: life_histories
title: Life histories and their transients
question: Do the main axes of plant life history follow from a constraint on growth alone, and do they predict transients?
size_label: Size (0 at birth, 1 when grown)

data:
  dataset: compadre
  tables:
    matrices: {undated: true}

rates:
  survival: &logistic {family: bernoulli, terms: [size - 0.5]}
  maturing: *logistic
  flowering: *logistic
  seeds: {family: poisson, terms: [size - 0.5]}
  growth: {family: gaussian, terms: [size]}
  birth_size: {family: gaussian}
year_effects: {structure: independent}
given: # one life history; the sampler replaces every value but the last
  survival.intercept: 0
  survival.size_0_5: 2
  maturing.intercept: 0
  maturing.size_0_5: 5
  flowering.intercept: 0
  flowering.size_0_5: 5
  seeds.intercept: 2
  seeds.size_0_5: 2
  growth.intercept: 0.5
  growth.size: 0.5
  growth.sd: 0.2
  birth_size.sd: 0.2
  birth_size.intercept: 0

life_cycle:
  # A newborn is already mature with the chance `maturing` at its own size. A state of its own says that exactly.
  states: {newborn: continuous, immature: continuous, mature: continuous}
  constants: {establishment: 0.5}
  derived:
    lives: min(survival, 0.99)
    recruits: flowering * seeds * establishment
  transitions:
    - {from: newborn, to: immature, rate: lives * (1 - maturing)^2, size: growth}
    - {from: newborn, to: mature, rate: lives * (1 - (1 - maturing)^2), size: growth}
    - {from: newborn, to: newborn, rate: maturing * recruits, size: birth_size, offspring: true}
    - {from: immature, to: immature, rate: lives * (1 - maturing), size: growth}
    - {from: immature, to: mature, rate: lives * maturing, size: growth}
    - {from: mature, to: mature, rate: lives, size: growth}
    - {from: mature, to: newborn, rate: recruits, size: birth_size, offspring: true}
  mesh: {limits: [-1, 2.2], points: 40}
