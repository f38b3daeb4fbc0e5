# Every key is described in docs/study-file.md. After each edit: vitalaxes check <this file>
format_version: 1
name: "perennial" # results go to results/perennial/
title: A perennial plant (simulated example)
question: Will this population persist, and which rates matter most?
size_label: Log height (cm)

data:
  simulated: true # delete this line once the records are real
  tables:
    plants:
      file: "perennial_simulated_records.csv"
      layout: yearly # a row for each plant and year; survived, next_size and recruit are built from them
      id: [plot, tag]
      alive: status # alive or dead; blank for a plant that was not found
      columns: {size: log(height)}
    # Seedlings cannot be traced to a parent, so each year's are set against that year's stems.
    cohorts: {from: plants, where: next_census == 1, sum_by_year: [recruit, stems]}

rates: # each varies between years, unless it says otherwise
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  stems: {family: poisson, response: stems, terms: [size]}
  establishment: {family: poisson, response: recruit, trials: stems, table: cohorts}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
year_effects:
  axes:
    quality: {anchor: survival} # high in years of good survival; add drivers: [rain] for a yearly column

life_cycle:
  states: {plant: continuous}
  transitions:
    - {from: plant, to: plant, rate: survival, size: growth}
    - {from: plant, to: plant, rate: stems * establishment, size: recruit_size, offspring: true}

analyses:
  growth: {} # the long-run growth rate
  viability: {numbers: [500], threshold: 20, years: 50} # the risk of falling from 500 to below 20 within 50 years
  sensitivity: {} # which rates matter most
  axis_shift: {} # what if years get worse, or more variable?
  life_history: {} # lifespan, generation time and transients

# How many axes of good and bad years do the records support? Each model predicts years that it has not seen.
cross_validate: [main, two_axes, unstructured, independent]
variants:
  two_axes: {year_effects: {axes: {second: {anchor: stems}}}}
  unstructured: {year_effects: {structure: unstructured}}
  independent: {year_effects: {structure: independent}}
