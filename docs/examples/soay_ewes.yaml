# The individual Soay ewes of Ellner, Childs and Rees (2016), read straight from their R file.
format_version: 1
name: soay_ewes
title: Soay ewes on St Kilda
question: Does the population grow in a run of years like the last, and which rates matter most?
size_label: Log summer mass (kg)
size_scale: log

data:
  tables:
    ewes:
      file: soay-ipmbook/Soay_data.rda
      sheet: demogData
      year: obsY
      id: idF
      where: knowFate == 1 and ageY >= 0 and obsY <= 2008
    lambs: # born in spring, so they belong to the year before
      file: soay-ipmbook/Soay_data.rda
      sheet: demogData
      where: knowFate == 1 and ageY == -1 and isRecMum == 0 and obsY > 1985
      columns: {year: obsY - 1}

rates:
  survival: {family: bernoulli, response: isSurv, size: capWgt, terms: [size]}
  growth: {family: gaussian, response: capWgtp1, size: capWgt, terms: [size]}
  breeding: {family: bernoulli, response: isReprop1, size: capWgt, terms: [size], where: isSurv == 1}
  twinning: {family: bernoulli, response: isTwnp1, size: capWgt, terms: [size], year_effect: false}
  lamb_survival: {family: bernoulli, response: isSurv, table: lambs}
  lamb_size: {family: gaussian, response: capWgtp1, size: capWgtMum, terms: [size], table: lambs}
year_effects:
  drift: true # the average year may have changed; growth is for where it now stands

life_cycle:
  states: {ewe: continuous}
  transitions:
    - {from: ewe, to: ewe, rate: survival, size: growth}
    - {from: ewe, to: ewe, rate: survival * breeding * (1 + twinning) * 0.5 * lamb_survival, size: lamb_size, offspring: true}

analyses:
  growth: {}
  sensitivity: {}
  life_history: {breeding: [breeding]}
