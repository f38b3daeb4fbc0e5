# Three-tip sagebrush in mapped quadrats, Idaho (Ellner, Childs and Rees 2016).
# As `vitalaxes init` writes it, but for the lines marked edit. docs/trust.md has its results.
format_version: 1
name: "sagebrush" # results go to results/sagebrush/
title: Three-tip sagebrush in Idaho # edit
question: Will this population persist, and which rates matter most?
size_label: "Log area"

data:
  tables:
    records: # the meaning of each column is a guess
      file: "idaho/ARTR_survD.csv"
      year: "year"
      layout: "yearly"
      id: ["quad", "trackid"]
      fate: "survives"
      new: seedling # edit: this leaves out the other new plants, and so raises an alarm
      reused: "never"
      columns:
        size: "log(area)"
    # Recruits cannot be traced to a parent, so each year's are set against that year's individuals.
    cohorts:
      from: records
      year: "year"
      where: next_census == 1
      columns: {parents: 1 - recruit} # edit: every plant is a parent, as in the plain model
      sum_by_year: [recruit, "parents"]

rates: # each varies between years, unless it says otherwise
  survival: {family: bernoulli, response: survived, terms: [size]} # edit: no crowding, as in the plain model
  growth: {family: gaussian, response: next_size, terms: [size]} # edit: a line with one SD, as in the plain model
  establishment: {family: poisson, response: recruit, trials: "parents", table: cohorts, follows: parents}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false} # edit: likewise
year_effects:
  drift: true # the average year may have changed; forecasts start from where it now stands
  axes:
    quality: {anchor: survival} # high in years of good survival; add drivers: [rain] for a yearly column

life_cycle:
  states: {individual: continuous}
  transitions:
    - {from: individual, to: individual, rate: survival, size: growth}
    - {from: individual, to: individual, rate: establishment, size: recruit_size, offspring: true}

analyses:
  growth: {} # the growth rate as things now stand
  viability: {start: last_census, threshold: 20, years: 50, chance_fates: true}
  hindcast: {} # how would the model have forecast the last years, had it not seen them?
  good_years: {} # which rates made the good and the bad years?
  sensitivity: {} # which rates matter most
  axis_shift: {} # what if years get worse, or more variable?
  life_history: {} # lifespan, generation time and transients

# How many axes of good and bad years do the records support? Each model predicts years that it has not seen.
cross_validate: [main, unstructured, independent]
variants:
  unstructured: {year_effects: {structure: unstructured}}
  independent: {year_effects: {structure: independent}}
