format_version: 1
name: sagebrush
data:
  tables:
    records:
      file: idaho/ARTR_survD.csv
      layout: yearly
      id: [quad, trackid]
      new: seedling
      fate: survives
      columns: {size: log(area)}
    cohorts: {from: records, where: next_census == 1, sum_by_year: [recruit, parents], columns: {parents: 1 - recruit}}
rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  establishment: {family: poisson, response: recruit, trials: table: cohorts}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
life_cycle:
  states: {individual: continuous}
  transitions:
    - {from: individual, to: individual, rate: survival, size: growth}
    - {from: individual, to: individual, rate: establishment, size: recruit_size, offspring: true}
analyses: {growth: {}}
