# Hindle (2017), chapter 5, with all 26 sub-models. The counts are not public.
format_version: 1
name: soay_all_classes
title: The Soay sheep model with all 26 sub-models
question: What does the thesis's full age and sex model give, for those who have its counts?

data:
  dataset: soay_classes
  tables:
    # If you have the counts, give their path as the file; docs/soay.md has the columns.
    counts: {file: null}

rates:
  ewe_lamb_survival:
    {family: binomial, response: ewe_lamb_survival, trials: ewe_lamb_survival_trials, terms: [time]}
  ewe_yearling_survival:
    {family: binomial, response: ewe_yearling_survival, trials: ewe_yearling_survival_trials, terms: [time]}
  ewe_prime_survival:
    {family: binomial, response: ewe_prime_survival, trials: ewe_prime_survival_trials, terms: [time]}
  ewe_mature_survival:
    {family: binomial, response: ewe_mature_survival, trials: ewe_mature_survival_trials, terms: [time]}
  ewe_senescent_survival:
    {family: binomial, response: ewe_senescent_survival, trials: ewe_senescent_survival_trials, terms: [time]}
  ram_lamb_survival:
    {family: binomial, response: ram_lamb_survival, trials: ram_lamb_survival_trials, terms: [time]}
  ram_yearling_survival:
    {family: binomial, response: ram_yearling_survival, trials: ram_yearling_survival_trials, terms: [time]}
  ram_prime_survival:
    {family: binomial, response: ram_prime_survival, trials: ram_prime_survival_trials, terms: [time]}
  ram_mature_survival:
    {family: binomial, response: ram_mature_survival, trials: ram_mature_survival_trials, terms: [time]}
  lamb_reproduction:
    {family: binomial, response: lamb_reproduction, trials: lamb_reproduction_trials, terms: [time]}
  yearling_reproduction:
    {family: binomial, response: yearling_reproduction, trials: yearling_reproduction_trials, terms: [time]}
  prime_reproduction:
    {family: binomial, response: prime_reproduction, trials: prime_reproduction_trials, terms: [time]}
  mature_reproduction:
    {family: binomial, response: mature_reproduction, trials: mature_reproduction_trials, terms: [time]}
  senescent_reproduction:
    {family: binomial, response: senescent_reproduction, trials: senescent_reproduction_trials, terms: [time]}
  yearling_twinning:
    {family: binomial, response: yearling_twinning, trials: yearling_twinning_trials, terms: [time]}
  prime_twinning:
    {family: binomial, response: prime_twinning, trials: prime_twinning_trials, terms: [time]}
  mature_twinning:
    {family: binomial, response: mature_twinning, trials: mature_twinning_trials, terms: [time]}
  senescent_twinning:
    {family: binomial, response: senescent_twinning, trials: senescent_twinning_trials, terms: [time]}
  prime_ewe_recruitment:
    {family: binomial, response: prime_ewe_recruitment, trials: prime_ewe_recruitment_trials}
  prime_ram_recruitment:
    {family: binomial, response: prime_ram_recruitment, trials: prime_ram_recruitment_trials}
  lamb_ewe_recruitment:
    {family: binomial, response: lamb_ewe_recruitment, trials: lamb_ewe_recruitment_trials}
  lamb_ram_recruitment:
    {family: binomial, response: lamb_ram_recruitment, trials: lamb_ram_recruitment_trials}
  yearling_ewe_recruitment:
    {family: binomial, response: yearling_ewe_recruitment, trials: yearling_ewe_recruitment_trials}
  yearling_ram_recruitment:
    {family: binomial, response: yearling_ram_recruitment, trials: yearling_ram_recruitment_trials}
  mature_ewe_recruitment:
    {family: binomial, response: mature_ewe_recruitment, trials: mature_ewe_recruitment_trials}
  mature_ram_recruitment:
    {family: binomial, response: mature_ram_recruitment, trials: mature_ram_recruitment_trials}

year_effects:
  structure: axes
  axes:
    pressure:
      offset: density
      drivers: [time]
      thresholds:
        [ewe_lamb_survival, ewe_yearling_survival, ewe_prime_survival, ewe_mature_survival, ram_yearling_survival,
         ram_prime_survival, ram_mature_survival]
    fecundity:
      rates:
        [lamb_reproduction, prime_reproduction, mature_reproduction, senescent_reproduction, prime_twinning,
         mature_twinning, senescent_twinning]
    lambing:
      rates:
        [prime_ewe_recruitment, prime_ram_recruitment, lamb_ewe_recruitment, lamb_ram_recruitment,
         yearling_ewe_recruitment, yearling_ram_recruitment, mature_ewe_recruitment, mature_ram_recruitment]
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
  ewe_senescent_survival.intercept: normal(0, 100)

life_cycle: # figure 2a, by age in years
  states:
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
    ram_0: discrete
    ram_1: discrete
    ram_2: discrete
    ram_3: discrete
    ram_4: discrete
    ram_5: discrete
    ram_6: discrete
    ram_7: discrete
  start: {ewe_0: 70, ewe_1: 40, ewe_2: 140, ram_0: 70, ram_1: 30, ram_2: 50}
  constants: {time: 0, female: 0.5}
  density:
    ewes: ewe_0 + ewe_1 + ewe_2 + ewe_3 + ewe_4 + ewe_5 + ewe_6 + ewe_7 + ewe_8 + ewe_9 + ewe_10
    rams: ram_0 + ram_1 + ram_2 + ram_3 + ram_4 + ram_5 + ram_6 + ram_7
    density: log10(max(ewes + rams, 1))
  derived:
    born_to_lamb: ewe_lamb_survival * lamb_reproduction
    born_to_yearling: ewe_yearling_survival * yearling_reproduction * (1 + yearling_twinning)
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
    - {from: ram_0, to: ram_1, rate: ram_lamb_survival}
    - {from: ram_1, to: ram_2, rate: ram_yearling_survival}
    - {from: ram_2, to: ram_3, rate: ram_prime_survival}
    - {from: ram_3, to: ram_4, rate: ram_prime_survival}
    - {from: ram_4, to: ram_5, rate: ram_prime_survival}
    - {from: ram_5, to: ram_6, rate: ram_prime_survival}
    - {from: ram_6, to: ram_7, rate: ram_prime_survival}
    - {from: ram_7, to: ram_7, rate: ram_mature_survival}
    - {from: ewe_0, to: ewe_0, rate: born_to_lamb * female * lamb_ewe_recruitment, offspring: true}
    - {from: ewe_0, to: ram_0, rate: born_to_lamb * (1 - female) * lamb_ram_recruitment, offspring: true}
    - {from: ewe_1, to: ewe_0, rate: born_to_yearling * female * yearling_ewe_recruitment, offspring: true}
    - {from: ewe_1, to: ram_0, rate: born_to_yearling * (1 - female) * yearling_ram_recruitment, offspring: true}
    - {from: ewe_2, to: ewe_0, rate: born_to_prime * female * prime_ewe_recruitment, offspring: true}
    - {from: ewe_2, to: ram_0, rate: born_to_prime * (1 - female) * prime_ram_recruitment, offspring: true}
    - {from: ewe_3, to: ewe_0, rate: born_to_prime * female * prime_ewe_recruitment, offspring: true}
    - {from: ewe_3, to: ram_0, rate: born_to_prime * (1 - female) * prime_ram_recruitment, offspring: true}
    - {from: ewe_4, to: ewe_0, rate: born_to_prime * female * prime_ewe_recruitment, offspring: true}
    - {from: ewe_4, to: ram_0, rate: born_to_prime * (1 - female) * prime_ram_recruitment, offspring: true}
    - {from: ewe_5, to: ewe_0, rate: born_to_prime * female * prime_ewe_recruitment, offspring: true}
    - {from: ewe_5, to: ram_0, rate: born_to_prime * (1 - female) * prime_ram_recruitment, offspring: true}
    - {from: ewe_6, to: ewe_0, rate: born_to_prime * female * prime_ewe_recruitment, offspring: true}
    - {from: ewe_6, to: ram_0, rate: born_to_prime * (1 - female) * prime_ram_recruitment, offspring: true}
    - {from: ewe_7, to: ewe_0, rate: born_to_mature * female * mature_ewe_recruitment, offspring: true}
    - {from: ewe_7, to: ram_0, rate: born_to_mature * (1 - female) * mature_ram_recruitment, offspring: true}
    - {from: ewe_8, to: ewe_0, rate: born_to_mature * female * mature_ewe_recruitment, offspring: true}
    - {from: ewe_8, to: ram_0, rate: born_to_mature * (1 - female) * mature_ram_recruitment, offspring: true}
    - {from: ewe_9, to: ewe_0, rate: born_to_mature * female * mature_ewe_recruitment, offspring: true}
    - {from: ewe_9, to: ram_0, rate: born_to_mature * (1 - female) * mature_ram_recruitment, offspring: true}
    - {from: ewe_10, to: ewe_0, rate: born_to_senescent * female * mature_ewe_recruitment, offspring: true}
    - {from: ewe_10, to: ram_0, rate: born_to_senescent * (1 - female) * mature_ram_recruitment, offspring: true}

projection: {estimate: median}

analyses:
  dynamics:
    trend: time
    span: [0, 29]
    shown: [0, 14, 29]
    groups:
      ewe_lambs: ewe_0
      ewe_yearlings: ewe_1
      prime_ewes: ewe_2 + ewe_3 + ewe_4 + ewe_5 + ewe_6
      mature_ewes: ewe_7 + ewe_8 + ewe_9
      senescent_ewes: ewe_10
      ram_lambs: ram_0
      ram_yearlings: ram_1
      prime_rams: ram_2 + ram_3 + ram_4 + ram_5 + ram_6
      mature_rams: ram_7
    rates: [ewe_lamb_survival, ewe_prime_survival, ram_lamb_survival, ram_prime_survival]
