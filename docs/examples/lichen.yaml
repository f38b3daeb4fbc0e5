# The lichen Vulpicida pinastri in Alaska (Shriver, Cutler and Doak 2012), with the model of Miller and Ellner (2025).
# docs/models.md has its results.
format_version: 1
name: lichen
title: Vulpicida pinastri
question: Does the shape of the distribution of growth change the answer?
size_label: Square root of area

data:
  tables:
    thalli:
      file: "lichen/Vulpicida raw data.csv"
      year: YEAR # a spreadsheet turned 04-05 into 5-Apr, which is read as 2004
      site: site
      columns:
        size: t0
        next_size: t1

rates: # as published, none varies between years
  survival: {family: bernoulli, response: survival, terms: [sqrt(size), size], year_effect: false}
  growth:
    family: johnson_su
    response: next_size
    where: survival == 1
    terms: [size, size^2]
    log_sd: [size, size^2]
    skew: [size]
    year_effect: false
  recruit_size: {family: observed}
# Recruits were not recorded. As published, they go by circumference, and all start in the smallest class.
given: {recruit_size.value_1: -1, recruit_size.share_1: 1}

life_cycle:
  states: {thallus: continuous}
  transitions:
    - {from: thallus, to: thallus, rate: survival, size: growth}
    - {from: thallus, to: thallus, rate: "0.094 * sqrt(3.14159265) * max(size, 0)", size: recruit_size, offspring: true}
  mesh: {limits: [-1, 10], points: 200, held: [0.2, 7]}

analyses:
  growth:
    compare: [{variant: varying_sd}, {variant: constant_sd}]
  life_history:
    compare: [{variant: varying_sd}, {variant: constant_sd}]

variants:
  varying_sd: {rates: {growth: {family: gaussian, skew: []}}}
  constant_sd: {rates: {growth: {family: gaussian, skew: [], log_sd: []}}}
