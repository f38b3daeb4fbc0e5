# Tree cholla at Sevilleta, New Mexico (records of T. E. X. Miller).
# As `vitalaxes init` writes it, but for the lines marked edit. docs/trust.md has its results.
format_version: 1
name: "cholla" # results go to results/cholla/
title: Tree cholla at Sevilleta # edit
question: Will this population persist, and which rates matter most?
size_label: Height (cm) # edit

data:
  tables:
    records: # the meaning of each column is a guess
      file: "cholla/cylindriopuntia_imbricata_data.csv"
      year: "year_t"
      next_year: "year_t1"
      id: ["plot", "tagid"]
      shared_tags: true
      fate: "survival_t1"
      new: newplant # edit
      unused: ["newplant"]
      blanks: {"goodbuds_t": "unknown"}
      absent: dead # edit
      where: year_t >= 2009 # edit: in the earlier plots nobody searched for recruits
      columns:
        size: "sqrt(height_t)"
        next_size: "sqrt(height_t1)"
    # Recruits cannot be traced to a parent, so each year's are set against that year's goodbuds_t.
    cohorts:
      from: records
      year: "year_t"
      where: next_census == 1
      sum_by_year: [recruit, "goodbuds_t"]

rates: # each varies between years, unless it says otherwise
  survival: {family: bernoulli, response: survived, terms: [size], random: [plot]} # edit: plots
  growth: {family: gaussian, response: next_size, terms: [size], log_sd: ['max(size, 9.2)'], random: [plot]} # edit
  # A Poisson fit keeps each year's total, which the recruits are set against.
  fecundity: {family: poisson, response: "goodbuds_t", smooth: {size: 5}}
  establishment: {family: poisson, response: recruit, trials: "goodbuds_t", table: cohorts, follows: fecundity}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
year_effects:
  drift: true # the average year may have changed; forecasts start from where it now stands
  axes:
    quality: {anchor: survival} # high in years of good survival; add drivers: [rain] for a yearly column

life_cycle:
  states: {individual: continuous}
  transitions:
    - {from: individual, to: individual, rate: survival, size: growth}
    - {from: individual, to: individual, rate: fecundity * establishment, size: recruit_size, offspring: true}

analyses:
  growth: {} # the growth rate as things now stand
  viability: {start: last_census, threshold: 20, years: 50, chance_fates: true}
  hindcast: {} # how would the model have forecast the last years, had it not seen them?
  good_years: {} # which rates made the good and the bad years?
  sensitivity: {} # which rates matter most
  axis_shift: {} # what if years get worse, or more variable?
  life_history: {} # lifespan, generation time and transients
