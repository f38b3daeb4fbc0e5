# Hindle (2017), chapter 5 and its appendices, on the public records. The thesis's own classes are in
# soay_all_classes.yaml.
format_version: 1
name: soay_dynamics
title: Population cycles of the Soay sheep
question: >-
  Does density dependence make the population cycle, has that changed over the years, and what would a more
  variable environment do?

data:
  dataset: soay
  tables:
    counts: {}
    ewes: {}

rates: # recruitment is a lamb's survival from spring to August, by its mother's class; it is known for ewe lambs
  ewe_lamb_survival:
    {family: binomial, response: ewe_lamb_survival, trials: ewe_lamb_survival_trials, terms: [time]}
  ewe_yearling_survival:
    {family: binomial, response: ewe_yearling_survival, trials: ewe_yearling_survival_trials, terms: [time]}
  ewe_adult_survival:
    {family: binomial, response: ewe_adult_survival, trials: ewe_adult_survival_trials, terms: [time]}
  ram_lamb_survival:
    {family: binomial, response: ram_lamb_survival, trials: ram_lamb_survival_trials, terms: [time]}
  ram_yearling_survival:
    {family: binomial, response: ram_yearling_survival, trials: ram_yearling_survival_trials, terms: [time]}
  ram_adult_survival:
    {family: binomial, response: ram_adult_survival, trials: ram_adult_survival_trials, terms: [time]}
  lamb_reproduction:
    {family: binomial, response: lamb_reproduction, trials: lamb_reproduction_trials, terms: [time]}
  yearling_reproduction:
    {family: binomial, response: yearling_reproduction, trials: yearling_reproduction_trials, terms: [time]}
  adult_reproduction:
    {family: binomial, response: adult_reproduction, trials: adult_reproduction_trials, terms: [time]}
  yearling_twinning:
    {family: binomial, response: yearling_twinning, trials: yearling_twinning_trials, terms: [time]}
  adult_twinning:
    {family: binomial, response: adult_twinning, trials: adult_twinning_trials, terms: [time]}
  lamb_recruitment:
    {family: binomial, response: lamb_recruitment, trials: lamb_recruitment_trials}
  yearling_recruitment:
    {family: binomial, response: yearling_recruitment, trials: yearling_recruitment_trials}
  adult_recruitment:
    {family: binomial, response: adult_recruitment, trials: adult_recruitment_trials}

year_effects:
  structure: axes
  axes:
    pressure:
      offset: density
      drivers: [time]
      thresholds:
        [ewe_lamb_survival, ewe_yearling_survival, ewe_adult_survival, ram_yearling_survival, ram_adult_survival]
    fecundity: {rates: [lamb_reproduction, adult_reproduction, adult_twinning]}
    lambing: {rates: [adult_recruitment, yearling_recruitment, lamb_recruitment]}
  correlated_axes: [[pressure, fecundity]]

priors: # table S1
  "*.intercept": normal(0, 100)
  "*.time": uniform(-1, 1)
  "*.loading.pressure": normal(0, 100)
  "*.loading.fecundity": uniform(0, 100)
  "*.loading.lambing": uniform(0, 100)
  "*_survival.intercept": uniform(-10, 10)
  "*_survival.time": uniform(-0.3, 0.3)
  "*_survival.loading.pressure": uniform(-50, 0)
  "*.threshold.pressure": uniform(2.3, 2.8)
  pressure.sd: uniform(0, 0.2)
  pressure.time: uniform(-0.05, 0.05)
  ram_lamb_survival.intercept: normal(0, 100)

life_cycle: # figure 2a
  states:
    ewe_lamb: discrete
    ewe_yearling: discrete
    ewe_adult: discrete
    ram_lamb: discrete
    ram_yearling: discrete
    ram_adult: discrete
  start: {ewe_lamb: 70, ewe_yearling: 40, ewe_adult: 140, ram_lamb: 70, ram_yearling: 30, ram_adult: 50}
  constants: {time: 0, female: 0.5}
  density:
    density: log10(max(ewe_lamb + ewe_yearling + ewe_adult + ram_lamb + ram_yearling + ram_adult, 1))
  derived:
    born_to_lamb: ewe_lamb_survival * lamb_reproduction
    born_to_yearling: ewe_yearling_survival * yearling_reproduction * (1 + yearling_twinning)
    born_to_adult: ewe_adult_survival * adult_reproduction * (1 + adult_twinning)
  transitions:
    - {from: ewe_lamb, to: ewe_yearling, rate: ewe_lamb_survival}
    - {from: ewe_yearling, to: ewe_adult, rate: ewe_yearling_survival}
    - {from: ewe_adult, to: ewe_adult, rate: ewe_adult_survival}
    - {from: ram_lamb, to: ram_yearling, rate: ram_lamb_survival}
    - {from: ram_yearling, to: ram_adult, rate: ram_yearling_survival}
    - {from: ram_adult, to: ram_adult, rate: ram_adult_survival}
    - {from: ewe_lamb, to: ewe_lamb, rate: born_to_lamb * female * lamb_recruitment, offspring: true}
    - {from: ewe_lamb, to: ram_lamb, rate: born_to_lamb * (1 - female) * lamb_recruitment, offspring: true}
    - {from: ewe_yearling, to: ewe_lamb, rate: born_to_yearling * female * yearling_recruitment, offspring: true}
    - {from: ewe_yearling, to: ram_lamb, rate: born_to_yearling * (1 - female) * yearling_recruitment, offspring: true}
    - {from: ewe_adult, to: ewe_lamb, rate: born_to_adult * female * adult_recruitment, offspring: true}
    - {from: ewe_adult, to: ram_lamb, rate: born_to_adult * (1 - female) * adult_recruitment, offspring: true}

projection: {estimate: median}

analyses:
  dynamics:
    trend: time # 0 is the thesis's study year 1
    span: [0, 29]
    shown: [0, 14, 29]
    groups:
      ewe_lambs: ewe_lamb
      ewe_yearlings: ewe_yearling
      ewe_adults: ewe_adult
      ram_lambs: ram_lamb
      ram_yearlings: ram_yearling
      ram_adults: ram_adult
    rates:
      - ewe_lamb_survival
      - ewe_yearling_survival
      - ewe_adult_survival
      - ram_lamb_survival
      - ram_yearling_survival
      - ram_adult_survival
      - lamb_reproduction
      - yearling_reproduction
      - adult_reproduction
      - yearling_twinning
      - adult_twinning
      - lamb_recruitment
      - yearling_recruitment
      - adult_recruitment
    compare: [{variant: one_sex}, {variant: five_ewe_classes}]

variants:
  one_sex: # the same classes without rams; density is that of ewes
    rates: &no_rams {ram_lamb_survival: null, ram_yearling_survival: null, ram_adult_survival: null}
    year_effects:
      axes:
        pressure: {offset: ewe_density, thresholds: [ewe_lamb_survival, ewe_yearling_survival, ewe_adult_survival]}
    priors: # ewes are about two thirds of the sheep, so the range of thresholds moves down by 0.18
      "*.threshold.pressure": uniform(2.12, 2.62)
      ram_lamb_survival.intercept: null
    life_cycle:
      states: &no_ram_states {ram_lamb: null, ram_yearling: null, ram_adult: null}
      start: *no_ram_states
      density: {density: null, ewe_density: "log10(max(ewe_lamb + ewe_yearling + ewe_adult, 1))"}
      transitions:
        - {from: ewe_lamb, to: ewe_yearling, rate: ewe_lamb_survival}
        - {from: ewe_yearling, to: ewe_adult, rate: ewe_yearling_survival}
        - {from: ewe_adult, to: ewe_adult, rate: ewe_adult_survival}
        - {from: ewe_lamb, to: ewe_lamb, rate: born_to_lamb * female * lamb_recruitment, offspring: true}
        - {from: ewe_yearling, to: ewe_lamb, rate: born_to_yearling * female * yearling_recruitment, offspring: true}
        - {from: ewe_adult, to: ewe_lamb, rate: born_to_adult * female * adult_recruitment, offspring: true}
    analyses:
      dynamics:
        groups: &no_ram_groups {ram_lambs: null, ram_yearlings: null, ram_adults: null}
        rates: []

  five_ewe_classes: # from the ewes that were caught, 1985 to 2008
    # These records cannot tell the shared trend from each rate's own: the posterior has two modes. So only the
    # shared one is kept.
    rates:
      <<: *no_rams
      ewe_adult_survival: null
      adult_reproduction: null
      adult_twinning: null
      adult_recruitment: null
      ewe_lamb_survival:
        {family: binomial, response: ewe_lamb_survival, trials: ewe_lamb_survival_trials, terms: [], table: ewes}
      ewe_yearling_survival:
        {family: binomial, response: ewe_yearling_survival, trials: ewe_yearling_survival_trials, terms: [], table: ewes}
      ewe_prime_survival:
        {family: binomial, response: ewe_prime_survival, trials: ewe_prime_survival_trials, terms: [], table: ewes}
      ewe_mature_survival:
        {family: binomial, response: ewe_mature_survival, trials: ewe_mature_survival_trials, terms: [], table: ewes}
      ewe_senescent_survival:
        {family: binomial, response: ewe_senescent_survival, trials: ewe_senescent_survival_trials, terms: [], table: ewes}
      lamb_reproduction:
        {family: binomial, response: lamb_reproduction, trials: lamb_reproduction_trials, terms: [], table: ewes}
      yearling_reproduction:
        {family: binomial, response: yearling_reproduction, trials: yearling_reproduction_trials, terms: [], table: ewes}
      prime_reproduction:
        {family: binomial, response: prime_reproduction, trials: prime_reproduction_trials, terms: [], table: ewes}
      mature_reproduction:
        {family: binomial, response: mature_reproduction, trials: mature_reproduction_trials, terms: [], table: ewes}
      senescent_reproduction:
        {family: binomial, response: senescent_reproduction, trials: senescent_reproduction_trials, terms: [], table: ewes}
      yearling_twinning:
        {family: binomial, response: yearling_twinning, trials: yearling_twinning_trials, terms: [], table: ewes}
      prime_twinning:
        {family: binomial, response: prime_twinning, trials: prime_twinning_trials, terms: [], table: ewes}
      mature_twinning:
        {family: binomial, response: mature_twinning, trials: mature_twinning_trials, terms: [], table: ewes}
      senescent_twinning:
        {family: binomial, response: senescent_twinning, trials: senescent_twinning_trials, terms: [], table: ewes}
      yearling_recruitment:
        {family: binomial, response: yearling_recruitment, trials: yearling_recruitment_trials, table: ewes}
      lamb_recruitment:
        {family: binomial, response: lamb_recruitment, trials: lamb_recruitment_trials, table: ewes}
      prime_recruitment:
        {family: binomial, response: prime_recruitment, trials: prime_recruitment_trials, table: ewes}
      mature_recruitment:
        {family: binomial, response: mature_recruitment, trials: mature_recruitment_trials, table: ewes}
    year_effects:
      axes:
        pressure:
          offset: ewe_density
          thresholds:
            [ewe_lamb_survival, ewe_yearling_survival, ewe_prime_survival, ewe_mature_survival]
        fecundity:
          rates:
            [lamb_reproduction, prime_reproduction, mature_reproduction, senescent_reproduction, prime_twinning,
             mature_twinning, senescent_twinning]
        lambing:
          rates: [prime_recruitment, lamb_recruitment, yearling_recruitment, mature_recruitment]
    priors:
      "*.threshold.pressure": uniform(2.12, 2.62)
      ram_lamb_survival.intercept: null
      "*_survival.time": null
      ewe_senescent_survival.intercept: normal(0, 100)
      # Some years have one or two lambs of lamb mothers. Under the thesis's wide prior a second mode appears, in
      # which this axis serves that one rate, with log odds of 3 or more.
      "*.loading.lambing": uniform(0, 2)
    life_cycle:
      states:
        ewe_lamb: null
        ewe_yearling: null
        ewe_adult: null
        ram_lamb: null
        ram_yearling: null
        ram_adult: null
        ewe_0: discrete
        ewe_1: discrete
        ewe_2: discrete
        ewe_3: discrete
        ewe_4: discrete
        ewe_5: discrete
        ewe_6: discrete
        ewe_7: discrete
        ewe_8: discrete
        ewe_9: discrete
        ewe_10: discrete
      start: {ewe_lamb: null, ewe_yearling: null, ewe_adult: null, ram_lamb: null, ram_yearling: null, ram_adult: null,
        ewe_0: 70, ewe_1: 40, ewe_2: 140}
      density:
        density: null
        ewe_density: log10(max(ewe_0 + ewe_1 + ewe_2 + ewe_3 + ewe_4 + ewe_5 + ewe_6 + ewe_7 + ewe_8 + ewe_9 + ewe_10, 1))
      derived:
        born_to_adult: null
        born_to_prime: ewe_prime_survival * prime_reproduction * (1 + prime_twinning)
        born_to_mature: ewe_mature_survival * mature_reproduction * (1 + mature_twinning)
        born_to_senescent: ewe_senescent_survival * senescent_reproduction * (1 + senescent_twinning)
      transitions:
        - {from: ewe_0, to: ewe_1, rate: ewe_lamb_survival}
        - {from: ewe_1, to: ewe_2, rate: ewe_yearling_survival}
        - {from: ewe_2, to: ewe_3, rate: ewe_prime_survival}
        - {from: ewe_3, to: ewe_4, rate: ewe_prime_survival}
        - {from: ewe_4, to: ewe_5, rate: ewe_prime_survival}
        - {from: ewe_5, to: ewe_6, rate: ewe_prime_survival}
        - {from: ewe_6, to: ewe_7, rate: ewe_prime_survival}
        - {from: ewe_7, to: ewe_8, rate: ewe_mature_survival}
        - {from: ewe_8, to: ewe_9, rate: ewe_mature_survival}
        - {from: ewe_9, to: ewe_10, rate: ewe_mature_survival}
        - {from: ewe_10, to: ewe_10, rate: ewe_senescent_survival}
        - {from: ewe_0, to: ewe_0, rate: born_to_lamb * female * lamb_recruitment, offspring: true}
        - {from: ewe_1, to: ewe_0, rate: born_to_yearling * female * yearling_recruitment, offspring: true}
        - {from: ewe_2, to: ewe_0, rate: born_to_prime * female * prime_recruitment, offspring: true}
        - {from: ewe_3, to: ewe_0, rate: born_to_prime * female * prime_recruitment, offspring: true}
        - {from: ewe_4, to: ewe_0, rate: born_to_prime * female * prime_recruitment, offspring: true}
        - {from: ewe_5, to: ewe_0, rate: born_to_prime * female * prime_recruitment, offspring: true}
        - {from: ewe_6, to: ewe_0, rate: born_to_prime * female * prime_recruitment, offspring: true}
        - {from: ewe_7, to: ewe_0, rate: born_to_mature * female * mature_recruitment, offspring: true}
        - {from: ewe_8, to: ewe_0, rate: born_to_mature * female * mature_recruitment, offspring: true}
        - {from: ewe_9, to: ewe_0, rate: born_to_mature * female * mature_recruitment, offspring: true}
        - {from: ewe_10, to: ewe_0, rate: born_to_senescent * female * mature_recruitment, offspring: true}
    analyses:
      dynamics:
        groups:
          <<: *no_ram_groups
          ewe_lambs: ewe_0
          ewe_yearlings: ewe_1
          ewe_adults: ewe_2 + ewe_3 + ewe_4 + ewe_5 + ewe_6 + ewe_7 + ewe_8 + ewe_9 + ewe_10
        rates: []
