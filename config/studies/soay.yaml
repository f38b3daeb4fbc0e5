# Hindle (2017), chapter 4 and its appendices; Hindle et al. (2019).
format_version: 1
name: soay
title: Latent axes and weather in the Soay sheep of St Kilda
question: >-
  How many axes of environmental variation drive eleven vital rates, and which weather, in which seasons, lies
  behind them?

data:
  dataset: soay
  tables:
    counts: {}
    precipitation: {}
    nao: {}
    winter_nao: {}
    stornoway: {}
    # Wind is not public. Give a file with the columns date and wind, and its variants run too.
    wind: {file: null, optional: true, daily: true}

rates:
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

windows: # a year runs from one August count to the next, so its winter is at the end of the calendar year
  march_precipitation: {table: stornoway, value: rain, first: 15, length: 1}
  winter_nao: {table: winter_nao, value: nao, first: 12, length: 1} # the seasonal index, for December to March
  earlier_march: {table: stornoway, value: rain, first: 3, length: 1}
  monthly_winter_nao: {table: nao, value: nao, first: 12, length: 4}
  precipitation: {table: precipitation, value: precipitation, step: fortnight, by_year: true, length: 41}
  nao: {table: nao, value: nao, length: 19}
  temperature: {table: stornoway, value: min_temperature, length: 19, fill: 1}
  wind: {table: wind, value: wind, date: date, step: fortnight, length: 41, fill: 31}
  # Up to the rut, in November.
  early_precipitation: {table: precipitation, value: precipitation, step: fortnight, by_year: true, length: 24}
  early_nao: {table: nao, value: nao, length: 11}
  early_temperature: {table: stornoway, value: min_temperature, length: 11, fill: 1}
  early_wind: {table: wind, value: wind, date: date, step: fortnight, length: 24, fill: 31}

year_effects:
  structure: axes
  axes:
    pressure: # the thesis's e: log10 density, made worse or better by the year. Its loadings are negative.
      offset: density
      drivers: [time]
      thresholds:
        - ewe_lamb_survival
        - ewe_yearling_survival
        - ewe_adult_survival
        - ram_yearling_survival
        - ram_adult_survival
    fecundity:
      rates: [lamb_reproduction, adult_reproduction, adult_twinning]
  correlated_axes: [[pressure, fecundity]]

priors: # table S1
  "*.intercept": normal(0, 100)
  "*.time": normal(0, 1)
  "*.loading.pressure": normal(0, 100)
  "*.loading.fecundity": uniform(0, 100)
  "*_survival.time": uniform(-1, 1)
  "*_survival.loading.pressure": uniform(-50, 0)
  "ewe_*_survival.intercept": uniform(-5, 5)
  "ram_*_survival.intercept": uniform(-10, 10)
  ram_lamb_survival.intercept: normal(0, 100)
  ram_lamb_survival.time: normal(0, 1)
  ram_lamb_survival.loading.pressure: normal(0, 100)
  "*.threshold.pressure": uniform(2.4, 2.8)
  ewe_lamb_survival.threshold.pressure: uniform(2.2, 2.8)
  pressure.sd: uniform(0, 0.2)
  pressure.time: uniform(-0.05, 0.05)

cross_validate:
  - main
  - march_precipitation
  - winter_nao
  - precipitation_flm
  - nao_flm
  - wind_flm
  - precipitation_and_winter_nao
  - wind_and_winter_nao
  - precipitation_and_wind
  - fecundity_temperature
  - precipitation_search
  - nao_search
  - earlier_march
  - monthly_winter_nao

variants:
  one_axis:
    year_effects: {axes: {fecundity: null}, correlated_axes: []}
    priors: {"*.loading.fecundity": null}
  fecundity_residuals: # appendix A1
    year_effects:
      axes: {fecundity: null}
      correlated_axes: []
      residuals: [lamb_reproduction, yearling_reproduction, adult_reproduction, yearling_twinning, adult_twinning]
    priors: {"*.loading.fecundity": null}
  all_thresholds: # figure S2
    year_effects:
      axes:
        pressure:
          thresholds:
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
    priors: # the thesis prints none for this model
      "*.threshold.pressure": uniform(2.2, 2.8)
      "*.loading.pressure": normal(0, 10)
      ram_lamb_survival.loading.pressure: uniform(-50, 0)

  march_precipitation:
    year_effects: {axes: {pressure: {drivers: [time, march_precipitation]}}}
    priors: {pressure.march_precipitation: "uniform(-0.5, 0.5)"}
  winter_nao:
    year_effects: {axes: {pressure: {drivers: [time, winter_nao]}}}
    priors: {pressure.winter_nao: "uniform(-0.5, 0.5)"}
  precipitation_flm:
    year_effects: {axes: {pressure: {smooth: {precipitation: 8}}}}
  nao_flm:
    year_effects: {axes: {pressure: {smooth: {nao: 8}}}}
  temperature_flm:
    year_effects: {axes: {pressure: {smooth: {temperature: 8}}}}
  wind_flm:
    year_effects: {axes: {pressure: {smooth: {wind: 8}}}}

  # Appendix A2: two drivers together, and drivers of the second axis.
  precipitation_and_winter_nao:
    year_effects: {axes: {pressure: {drivers: [time, winter_nao], smooth: {precipitation: 8}}}}
    priors: {pressure.winter_nao: "uniform(-0.5, 0.5)"}
  wind_and_winter_nao:
    year_effects: {axes: {pressure: {drivers: [time, winter_nao], smooth: {wind: 8}}}}
    priors: {pressure.winter_nao: "uniform(-0.5, 0.5)"}
  precipitation_and_wind:
    year_effects: {axes: {pressure: {smooth: {precipitation: 8, wind: 8}}}}
  precipitation_and_temperature:
    year_effects: {axes: {pressure: {smooth: {precipitation: 8, temperature: 8}}}}
  fecundity_temperature:
    year_effects: {axes: {fecundity: {smooth: {early_temperature: 6}}}}
  fecundity_precipitation:
    year_effects: {axes: {fecundity: {smooth: {early_precipitation: 6}}}}
  fecundity_nao:
    year_effects: {axes: {fecundity: {smooth: {early_nao: 6}}}}
  fecundity_wind:
    year_effects: {axes: {fecundity: {smooth: {early_wind: 6}}}}

  # Beyond the thesis: the March before the count, the mean of the monthly NAO index, and sliding windows.
  earlier_march:
    year_effects: {axes: {pressure: {drivers: [time, earlier_march]}}}
    priors: {pressure.earlier_march: "uniform(-0.5, 0.5)"}
  monthly_winter_nao:
    year_effects: {axes: {pressure: {drivers: [time, monthly_winter_nao]}}}
    priors: {pressure.monthly_winter_nao: "uniform(-0.5, 0.5)"}
  precipitation_search:
    year_effects: {axes: {pressure: {search: precipitation}}}
  nao_search:
    year_effects: {axes: {pressure: {search: nao}}}
