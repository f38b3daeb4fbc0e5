# Heliconia acuminata near Manaus, Brazil (Bruna et al. 2023).
# As `vitalaxes init` writes it, but for the lines marked edit. docs/trust.md has its results.
format_version: 1
name: "heliconia" # results go to results/heliconia/
title: Heliconia acuminata in forest and fragments # edit
question: Do plants in forest fragments do worse than in continuous forest, and through which rate? # edit
size_label: Square root of height (cm) # edit

data:
  tables:
    records: # the meaning of each column is a guess
      file: "heliconia/HDP_survey.csv"
      year: "year"
      layout: "yearly"
      id: ["plot_id", "plant_id"]
      alive: "census_status"
      new: null # edit: every newcomer is a recruit, since one that was overlooked was never counted as a seedling
      unused: ["recorded_sdlg"]
      blanks: {"infl": "zero"}
      absent: dead # edit
      where: year >= 2001 # edit: searching was incomplete before
      join: {plots: plot_id} # edit: for the habitat
      columns:
        size: "sqrt(ht)"
    # Recruits cannot be traced to a parent, so each year's are set against that year's infl.
    cohorts:
      from: records
      year: "year"
      where: next_census == 1
      sum_by_year: [recruit, "infl"]
    plots: {file: "heliconia/HDP_plots.csv"} # edit

factors: # edit: here and in each rate's terms
  habitat: {forest: forest, fragment: [one, ten]}
rates: # each varies between years, unless it says otherwise
  # edit: the plots differ in flowering too, and have good and bad years of their own
  survival:
    {family: bernoulli, response: survived, smooth: {size: 5}, terms: [habitat], random: [plot_id, plot_id:year]}
  growth:
    family: gaussian
    response: next_size
    smooth: {size: 5}
    terms: [habitat]
    log_sd: [size, 'max(size, 4.2)']
    random: [plot_id, plot_id:year]
  # A Poisson fit keeps each year's total, which the recruits are set against.
  fecundity: {family: poisson, response: "infl", smooth: {size: 5}, terms: [habitat], random: [plot_id, plot_id:year]}
  establishment: {family: poisson, response: recruit, trials: "infl", terms: [habitat], table: cohorts, follows: fecundity}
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
  growth: {for_each: [habitat], compare: [{at: {plot_id: new}}]} # edit: by habitat, and in a plot never visited
  comparison: {reference: {at: {habitat: forest}}, compare: [{at: {habitat: fragment}}]} # edit
  viability: {start: last_census, threshold: 20, years: 50, chance_fates: true}
  hindcast: {} # how would the model have forecast the last years, had it not seen them?
  good_years: {} # which rates made the good and the bad years?
  sensitivity: {} # which rates matter most
  axis_shift: {} # what if years get worse, or more variable?
  life_history: {} # lifespan, generation time and transients
# edit: no cross_validate, which cannot score effects of plot by year
