# Hindle (2017), chapter 3, with its appendices.
format_version: 1
name: eryngium_climate
title: Fire management under climate change
question: Which fire intervals keep the risk of losing a population of Eryngium cuneifolium under 5%, now and as it warms?
size_label: Square root of rosette diameter (cm)
size_scale: sqrt

data:
  dataset: eryngium_climate
  tables:
    plants: {site: site}
    censuses: {}
    weather: {}
    climate_model: {} # downscaled MRI-AGCM3.2, 1990 to 2099
    stornoway: {} # for the simulation of appendix A2

windows: # fortnight 1 is early November
  min_temperature: &year {table: weather, value: min_temperature_anomaly, step: fortnight, length: 26, centre: false}
  max_temperature: {<<: *year, value: max_temperature_anomaly}
  drought: {<<: *year, value: drought_anomaly}
  precipitation: {<<: *year, value: precipitation_anomaly}

method: reml
rates:
  growth: &rate
    family: gaussian
    response: size
    size: previous_size
    smooth: {size: 7, time_since_fire: 7}
    weather_choices: &drivers {min_temperature: 8, max_temperature: 8, drought: 8, precipitation: 8}
  survival: {<<: *rate, family: bernoulli, response: survived}
  fecundity: {<<: *rate, family: negative_binomial, response: stems}
  recruit_size:
    {family: gaussian, response: size, where: seedling == 1, smooth: {time_since_fire: 7}, weather_choices: *drivers}
  seedling_survival: {family: bernoulli, terms: [time_since_fire]}
given:
  seedling_survival.intercept: -1.953
  seedling_survival.time_since_fire: -0.028
  seedling_survival.year_sd: 1.09

life_cycle: # equation 1
  states: {rosette: continuous, seed: discrete}
  disturbance: {name: fire, since: time_since_fire}
  start: {seed: 7000}
  constants: {seeds_per_stem: 182.5, seed_mortality: 0.3, first_year_germination: 0.0, seed_bank_germination: 0.005}
  derived:
    seeds: fecundity * seeds_per_stem * (1 - fire)
  transitions:
    - {from: rosette, to: rosette, rate: survival * (1 - fire), size: growth}
    - {from: rosette, to: seed, rate: seeds * (1 - first_year_germination) * (1 - seed_mortality), offspring: true}
    - from: rosette
      to: rosette
      rate: seeds * first_year_germination * seedling_survival
      size: recruit_size
      offspring: true
    - {from: seed, to: seed, rate: (1 - seed_bank_germination) * (1 - seed_mortality)}
    - {from: seed, to: rosette, rate: seed_bank_germination * seedling_survival * (1 - fire), size: recruit_size}
  mesh: {limits: [0.1, 7], tolerance: 1.0e-4}
projection: {estimate: mean, selection: kernel, year_weights: equal}

analyses:
  viability:
    years: 85
    years_since_disturbance: 1 # it starts in the year after a fire
    numbers: [7000, 1000, 15000, 30000]
    intervals: [3, 6, 9, 12, 15, 18, 21, 24, 27, 30]
    shapes: [64, 2, 8, 32]
    by_site: true
    climates:
      past: {table: climate_model, years: [1990, 2013]}
      future: {table: climate_model, years: [2015, 2099], in_order: true}
      observed: {table: weather, years: [1990, 2014]} # figure A3
    compare:
      - {estimate: posterior}
      - {values: {seed_mortality: 0.7, seed_bank_germination: 0.04}} # figure A7
      - {variant: thesis}
  recovery: # appendix A3
    years: 31
    state: rosette
    scenarios:
      seed_mortality: [0.1, 0.3, 0.5, 0.7, 0.9]
      first_year_germination: [0.0, 0.1]
      seed_bank_germination: [0.005, 0.04]

variants:
  thesis: # the drivers that the thesis chose
    rates:
      growth: {weather_choices: null, smooth: {max_temperature: 8}}
      survival: {weather_choices: null, smooth: {drought: 8}}
      fecundity: {weather_choices: null, smooth: {min_temperature: 8}}
      recruit_size: {weather_choices: null, smooth: {max_temperature: 8}}
