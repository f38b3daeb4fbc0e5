format_version: 1
name: heliconia
data:
  tables:
    records:
      file: heliconia/HDP_survey.csv
      layout: yearly
      id: [plot_id, plant_id]
      alive: census_status
      absent: dead
      blanks: {infl: zero}
      columns: {size: log(ht + 1)}
    cohorts: {from: records, where: next_census == 1, sum_by_year: [recruit, infl, parents], columns: {parents: 1 - recruit}}
rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  fecundity: {family: negative_binomial, response: infl, terms: [size]}
  establishment: {family: poisson, response: recruit, trials: infl, table: cohorts}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
life_cycle:
  states: {individual: continuous}
  transitions:
    - {from: individual, to: individual, rate: survival, size: growth}
    - {from: individual, to: individual, rate: fecundity * establishment, size: recruit_size, offspring: true}
analyses: {growth: {}}
