format_version: 1
name: cholla
data:
  tables:
    records:
      file: cholla/cylindriopuntia_imbricata_data.csv
      year: year_t
      next_year: year_t1
      new: newplant
      where: year_t >= 2009
      fate: survival_t1
      columns: {size: log(height_t), next_size: log(height_t1)}
    cohorts: {from: records, year: year_t, where: next_census == 1, sum_by_year: [recruit, goodbuds_t, parents], columns: {parents: 1 - recruit}}
rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  fecundity: {family: negative_binomial, response: goodbuds_t, terms: [size]}
  establishment: {family: poisson, response: recruit, trials: goodbuds_t, table: cohorts}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
life_cycle:
  states: {individual: continuous}
  transitions:
    - {from: individual, to: individual, rate: survival, size: growth}
    - {from: individual, to: individual, rate: fecundity * establishment, size: recruit_size, offspring: true}
analyses: {growth: {}}
