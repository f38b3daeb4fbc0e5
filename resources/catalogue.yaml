# What the workflow can make. Functions are named as module:function within the package.

datasets:
  eryngium:
    files: [hindle-eryngium/DemographicData.rda, hindle-eryngium/SeedlingSurvival.csv]
    tidy: studies.eryngium.records:from_field
    standin: studies.eryngium.records:standin
    tables: [plants, censuses, seedlings]
    credit: >-
      Field records of Eryngium cuneifolium from Archbold Biological Station, Florida (Menges and
      Quintana-Ascencio 2004), as published with Hindle et al. (2023).
  carduus:
    standin: studies.thistles.records:carduus_standin
    tables: [rosettes]
    credit: The records of Rees et al. (2006) are not public.
  carlina:
    files: [carlina/CRLNAGRW.TXT, carlina/Carlina survive or died.txt, carlina/Carlina survive or flower.FRE]
    tidy: studies.thistles.records:carlina_from_field
    standin: studies.thistles.records:carlina_standin
    tables: [rosettes]
    credit: >-
      Field records of Carlina vulgaris, analysed by Rees and Ellner (2009) and published with Ellner, Childs and
      Rees (2016).
  soay:
    files:
      - hindle-soay/SoayData.rda
      - hindle-soay/PrecipData.rda
      - soay-ipmbook/Soay_data.rda
      - nao/nao_station_monthly.txt
      - stornoway-monthly/stornowaydata.txt
    tidy: studies.soay.records:from_field
    standin: studies.soay.standin:public_tables
    recipe: soay_classes
    tables: [counts, ewes, precipitation, nao, stornoway]
    credit: >-
      Field records of the St Kilda Soay Sheep Project, as published with Hindle et al. (2019) and with Ellner, Childs
      and Rees (2016). Hurrell's station-based NAO index is from NCAR. Stornoway weather is from the UK Met Office,
      under the Open Government Licence 3.0.
  soay_classes:
    standin: studies.soay.standin:all_classes
    tables: [counts]
    credit: The counts of all 26 sub-models are not public.
  eryngium_climate:
    files:
      - hindle-eryngium/DemographicData.rda
      - hindle-eryngium/SeedlingSurvival.csv
      - hindle-eryngium/ObservedClimate.rda
      - hindle-eryngium/PredictedClimate_Present.rda
      - hindle-eryngium/PredictedClimate_Future.rda
      - hindle-soay/PrecipData.rda
    tidy: studies.eryngium_climate.records:from_field
    standin: studies.eryngium_climate.records:standin
    recipe: eryngium
    tables: [plants, censuses, weather, climate_model, stornoway]
    credit: >-
      Field records and weather from Archbold Biological Station, Florida (Menges and Quintana-Ascencio 2004), and
      downscaled MRI-AGCM3.2 output (Mizuta et al. 2012), as published with Hindle et al. (2023). Stornoway rain is from
      the UK Met Office, as published with Hindle et al. (2019).
  soay_ewes:
    files: [soay-ipmbook/Soay_data.rda]
    tidy: studies.soay_hgam.records:from_field
    standin: studies.soay_hgam.records:standin
    tables: [ewes, lambs, counts]
    credit: Field records of the St Kilda Soay Sheep Project, as published with Ellner, Childs and Rees (2016).
  compadre:
    files: [compadre/COMPADRE_v.5.0.1.RData]
    tidy: studies.life_histories.compadre:from_field
    tables: [matrices, entries]
    credit: >-
      Published matrices from the COMPADRE Plant Matrix Database 5.0.1 (Salguero-Gomez et al. 2015). All other life
      histories are simulated.
  dipper:
    standin: studies.birds.standin:dipper
    tables: [counts, histories, nests, winters, ensemble]
    credit: The records of Gamelon et al. (2017) are not public.
  hoopoe:
    files: [ipmbook-birds/hoopoe.rda]
    tidy: studies.birds.records:hoopoe_from_field
    standin: studies.birds.standin:hoopoe
    tables: [counts, histories, nests]
    credit: >-
      Field records of the Swiss Ornithological Institute and the University of Bern, as published with Schaub and Kery
      (2022).

credits:
  heliconia: Field records of the Heliconia Demography Project (Bruna et al. 2023).
  cholla: Field records of T. E. X. Miller at Sevilleta (Environmental Data Initiative, knb-lter-sev.323.1).
  idaho: Mapped quadrats in Idaho, as published with Ellner, Childs and Rees (2016).
  ipmbook-birds/woodchat11.rda: Field records of B. Ullrich, as published with Schaub and Kery (2022).
  ipmbook-birds/redbacked.rda: Field records of Jakober and Stauber, as published with Schaub and Kery (2022).
  soay-ipmbook: Field records of the St Kilda Soay Sheep Project, as published with Ellner, Childs and Rees (2016).

steps: # workflow/products.py says which a study gets
  trust:
    run: analysis.trust.checks:check_life_cycle
    fits: [main]
    reads: [records]
    analyses: [growth, intervals, perturbation, viability, sensitivity, axis_shift, invasion]
    counts: projection
    samples: true
    seed_of: growth
    tables: [trust, census_check]
  class_counts:
    run: analysis.class_counts:count_tables
    fits: all
    reads: [records]
    analyses: [dynamics]
    tables: [class_rates, rate_curves, weather, one_step, observed_numbers, observed_wavelet]
  smooths:
    run: analysis.smooth_summaries:describe
    fits: all
    tables: [smooth_fits, smooth_choices, smooth_curves, weather_curves]
  downscaling: {run: analysis.smooth_summaries:downscaling, reads: [records], tables: [downscaling]}
  integrated_fit:
    run: analysis.integrated.fits:first_step
    reads: [records]
    saves: [main]
    tables: [integrated_diagnostics, integrated_records, integrated_parameters, yearly_rates, yearly_numbers]
  integrated_trust: {run: analysis.trust.checks:check_integrated, fits: [main], reads: [records], tables: [trust]}
  integrated_forms:
    run: analysis.integrated.fits:joint_step
    fits: [main]
    reads: [records]
    saves: [joint]
    tables: [density_forms, joint_diagnostics, joint_parameters]
  integrated_forecast: {run: analysis.integrated.projections:forecast, fits: [main], counts: viability, tables: [forecast]}
  integrated_climate:
    run: analysis.integrated.projections:with_climate
    fits: [main, joint]
    reads: [records]
    counts: viability
    tables: [hindcast, hindcast_skill, forecast, strengths, density_curves, climate_series]

analyses:
  viability: {run: analysis.viability:viability, counts: viability, tables: [viability, viability_over_time, viability_mesh]}
  sensitivity:
    run: analysis.sensitivity:sensitivity
    counts: sensitivity
    tables: [sensitivity, sensitivity_totals, stable_sizes, sensitivity_mesh]
  life_history:
    run: analysis.lifespans:life_history
    counts: sensitivity
    tables: [life_history, age_curves, life_history_mesh]
  axis_shift: {run: analysis.cases:axis_shift, tables: [axis_shift, axis_shift_mesh]}
  dynamics:
    run: analysis.dynamics:dynamics
    counts: dynamics
    tables:
      [dynamics_steady, dynamics_bifurcation, dynamics_series, dynamics_spectra, dynamics_variance, dynamics_rates]
  invasion:
    run: analysis.evolution:invasion
    counts: invasion
    tables: [invasion, invasion_fitness, invasion_mesh]
  growth: {run: analysis.cases:growth, tables: [growth, growth_mesh]}
  intervals: {run: analysis.disturbance:intervals, tables: [intervals, intervals_viable, intervals_mesh]}
  recovery: {run: analysis.disturbance:recovery, tables: [recovery, recovery_mesh]}
  perturbation:
    run: analysis.disturbance:perturbation
    tables: [perturbation, perturbation_threshold, perturbation_mesh]
  simulation: # has rules of its own
    tables: [simulation_fits, simulation_parameters, simulation_accuracy, simulation_parameter_accuracy, structure]

figures: # a user's study gets each one whose tables it has
  growth:
    draw: figures.disturbance:growth
    tables: [growth]
    caption: Long-run stochastic growth. Above zero the population grows.
  census_check:
    draw: figures.trust:census_check
    tables: [census_check]
    caption: >-
      What the whole life cycle predicts from each year's individuals and fitted year effects, beside what was counted a
      year later in the same plots. The intervals include the chance fates of individuals.
  risk_over_time:
    draw: figures.viability:over_time
    tables: [viability_over_time]
    caption: >-
      The chance of having fallen below the threshold by each year. With posterior draws, the line is the mean over them,
      and the band holds 95% of them, each with its own Monte Carlo error; otherwise the band is that error alone.
  risk_by_interval:
    draw: figures.viability:by_interval
    tables: [viability]
    caption: Risk and mean smallest population against the interval between disturbances, with 95% intervals.
  elasticities:
    draw: figures.life_history:elasticity_totals
    tables: [sensitivity_totals]
    caption: >-
      The percentage change in stochastic growth for a 1% rise in each rate's mean, or in its SD between years. For a
      mean size, 1% is on the scale on which size is modelled, so it cannot be set beside the other rates.
  elasticity_by_size:
    draw: figures.life_history:elasticity_by_size
    tables: [sensitivity]
    caption: The sizes at which each rate matters to stochastic growth.
  axis_shift:
    draw: figures.life_history:axis_shift
    tables: [axis_shift]
    caption: Growth if the years became better or worse on average, or more or less variable.
  age_curves:
    draw: figures.life_history:age_curves
    tables: [age_curves]
    caption: Survivorship and fecundity of a cohort. The bands cover runs of years and posterior draws.
  yearly_numbers: &yearly_numbers
    draw: figures.integrated:yearly_numbers
    tables: [yearly_numbers]
    caption: Breeding females in each year, by age and origin.
  yearly_rates: &yearly_rates
    draw: figures.integrated:yearly_rates
    tables: [yearly_rates]
    caption: Apparent survival, and young for each mother, in each year. A number in a rate's name is the age.
  density_curves: &density_curves
    draw: figures.integrated:density_curves
    tables: [density_curves]
    caption: >-
      Rates against density, from cold years to mild. Solid lines are the joint fit, and dotted ones the best model with
      no interaction. Points are the yearly estimates, coloured by their climate.
  strengths: &strengths
    draw: figures.integrated:strengths
    tables: [strengths]
    caption: The strength of density dependence and of climate, at the equilibrium of each constant climate.
  hindcast: &hindcast
    draw: figures.integrated:projection
    tables: [hindcast]
    caption: Numbers projected from the second year with the recorded climate alone, beside those estimated.
  forecast: &forecast
    draw: figures.integrated:projection
    tables: [forecast]
    caption: The forecast. Its bands hold parameter, environmental and demographic uncertainty.
  climate_series: &climate_series
    draw: figures.integrated:climate
    tables: [climate_series]
    caption: The standardised climate of the records, and of any ensemble.
  smooth_curves: &smooth_curves
    draw: figures.smooths:curves
    tables: [smooth_curves]
    caption: >-
      Each rate at an average site, in an average year, with other variables at their medians. The observed means are
      over all individuals; larger points have more.
  weather_curves:
    draw: figures.smooths:weather_curves
    tables: [weather_curves, smooth_fits]
    caption: Effect of the weather at each step of its window.
  downscaling:
    draw: figures.smooths:downscaling
    tables: [downscaling]
    caption: >-
      Kolmogorov-Smirnov distance from the observed weather of the later years, after calibrating on the earlier 60%.
      Lower is better.
  persistence:
    draw: figures.disturbance:intervals
    tables: [intervals]
    caption: >-
      Growth under constant intervals between disturbances, and the posterior probability that it is above
      zero, with a band of two Monte Carlo errors.
  recovery:
    draw: figures.disturbance:recovery
    tables: [recovery]
    caption: Growth in each year after a disturbance. Means, with 50% bands.
  perturbation:
    draw: figures.disturbance:perturbation
    tables: [perturbation]
    caption: Growth as one parameter is scaled.
  growth_ratios: &growth_ratios
    draw: figures.simulation:growth_ratios
    tables: [simulation_fits]
    caption: Estimated over true stochastic growth, for each structure of year effects, in up to 25 replicates.
  growth_accuracy:
    draw: figures.simulation:growth_accuracy
    tables: [simulation_accuracy]
    caption: >-
      Accuracy of the posterior median of growth, and width and coverage of its intervals, with one Monte Carlo
      error. Dotted lines are the ideal.
  parameter_accuracy:
    draw: figures.simulation:parameter_accuracy
    tables: [simulation_parameters]
    caption: Estimated against true parameters, on the link scale. Each point is one parameter in one replicate.
  parameters:
    draw: figures.fits:parameters
    tables: [parameters]
    caption: Posterior of each parameter.
  fitness_profiles:
    draw: figures.evolution:fitness_profiles
    tables: [invasion_fitness]
    caption: >-
      Fitness of invaders when the stable strategy (dotted) is resident, for the point estimate or one posterior draw.
      Bands are two Monte Carlo errors.
  rates: &rates
    draw: figures.fits:rates
    tables: [rates]
    also: [predictive_checks]
    caption: The fitted rates, from poor to good values of the first axis. Bands on the size curves are 50% intervals.
  model_comparison:
    draw: figures.fits:model_comparison
    tables: [model_comparison]
    caption: How well each model predicts a year that it has not seen, with one standard error of the difference.
  lag_curves:
    draw: figures.weather:lag_curves
    tables: [lag_curves]
    caption: Effect of the weather at each lag on its axis, as posterior means.
  rates_by_year: &rates_by_year
    draw: figures.class_counts:rates_by_year
    tables: [class_rates]
    caption: Observed and fitted rates through the years.
  rates_by_offset: &rates_by_offset
    draw: figures.class_counts:rates_by_offset
    tables: [class_rates, rate_curves]
    caption: Rates in an average year in the middle of the study, and the observed rates. Larger points have more trials.
  cycles: &cycles
    draw: figures.dynamics:cycles
    tables: [observed_numbers, observed_wavelet, dynamics_series]
    caption: >-
      The counts and their wavelet power, detrended. Dashed lines enclose p < 0.05 against white noise, and the faded
      edges are the cone of influence. Below are simulated series.
  steady_states: &steady_states
    draw: figures.dynamics:steady_states
    tables: [one_step, dynamics_steady]
    caption: >-
      (a) Numbers predicted from the year before, with that year's fitted axes. (b, c) Steady states without noise, from
      posterior medians. Two points above one value are a two-year cycle.
  rising_variance: &rising_variance
    draw: figures.dynamics:rising_variance
    tables: [dynamics_variance]
    caption: >-
      Mean and coefficient of variation of numbers as the SD of the first axis rises over 500 years. A model without
      males has fewer animals in its total. Bands are two Monte Carlo errors.
  rising_rates: &rising_rates
    draw: figures.dynamics:rising_rates
    tables: [dynamics_rates]
    caption: Rates over the simulated populations as the SD of the first axis rises.
  spectra: &spectra
    draw: figures.dynamics:spectra
    tables: [dynamics_spectra]
    caption: Mean wavelet power of long simulated series, with noise in the first axis only.
  axes:
    draw: figures.fits:axes_by_year
    tables: [axes]
    caption: The latent axes through the years. The dashed line is the part that their drivers account for.
  variance_shares:
    draw: figures.fits:variance_shares
    tables: [variance_shares]
    caption: How much of each rate's variation between years the latent axes explain.
  residual_covariances:
    draw: figures.fits:residual_covariances
    tables: [residual_covariances]
    caption: Covariance of the year effects that is left after any axes.
  predictive_checks:
    draw: figures.fits:predictive_checks
    tables: [predictive_checks]
    caption: >-
      The records beside records simulated from the fit: by size class in the fitted years, and by year with
      new year effects.

studies:
  eryngium:
    # Its 100 populations are of one estimate. Each draw gets the 10,000 years of the simulation study, and more.
    thesis_counts: {projection: {trajectories: 16}}
    findings: studies.eryngium.findings:findings
    steps:
      tables:
        run: studies.eryngium.tables:tables
        fits: [main, density_dependent]
        needs: [recovery]
        reads: [dataset]
        analyses: [recovery]
        tables:
          [observed, chosen_scenario, scenario_scores, rates_after_fire, fertility_records, quality_cycle, yearly_decline]
    shown: [intervals_viable, yearly_decline, scenario_scores]
    general_figures: [persistence, variance_shares, predictive_checks]
    figures:
      fig_2_5:
        draw: figures.fits:parameters
        tables: [parameters]
        caption: Posterior of the factor model, with time since fire as the driver of quality.
      fig_2_6:
        draw: studies.eryngium.figures:fire_management
        tables: [chosen_scenario, observed, intervals, perturbation]
        caption: >-
          (a) Projected and observed growth of the rosettes after a fire. (b) Long-run growth under constant fire
          intervals. (c) Growth under two random regimes as the decline of quality after fire is scaled. (d) The
          same by the thesis's method, whose bands show only the spread between trajectories.
      viable_intervals:
        draw: figures.disturbance:interval_cases
        tables: [intervals]
        caption: >-
          How the viable intervals depend on the estimate, the intercept priors, the model of stems and seed
          mortality. Bands are two Monte Carlo errors.
      fig_2_S4:
        draw: figures.fits:axes_by_year
        tables: [axes]
        options: {against: time_since_fire, variants: [main, density_dependent]}
        caption: Quality in each year, and its fitted decline with time since fire (dashed).
      fig_2_S5:
        draw: figures.fits:residual_covariances
        tables: [residual_covariances]
        options: {variants: [uncorrelated, main, independent]}
        caption: >-
          Covariance of residual year effects without and with the correlation of flowering and stems, and in
          separate mixed models with no axis.
      fig_2_S6:
        draw: studies.eryngium.figures:rates_after_fire
        tables: [rates_after_fire]
        caption: Vital rates in an average year, by time since fire. Bands on the size curves are 50% intervals.
      fig_2_S7:
        draw: studies.eryngium.figures:fertility_records
        tables: [fertility_records]
        caption: >-
          Flower heads per stem (seeds per stem are not public) and seedling survival, for each site and year.
          Larger points rest on more plants. The line is the seedling survival that the model uses.
      fig_2_S8:
        draw: studies.eryngium.figures:quality_over_a_cycle
        tables: [quality_cycle]
        caption: Distribution of quality with a fire every 22 years.
      fig_2_S9:
        draw: figures.disturbance:recovery
        tables: [recovery, observed]
        options: {measure: scaled_number}
        caption: Rosettes after a fire in the twelve fertility scenarios, and in four populations. Means, with 50% bands.
      fig_2_S10:
        draw: figures.disturbance:recovery
        tables: [recovery, observed]
        options: {measure: growth_rate}
        caption: Growth of the rosette population after a fire, in the same scenarios. Means, with 50% bands.
      fig_2_S11:
        draw: figures.disturbance:recovery
        tables: [recovery, observed]
        options: {measure: mean_size}
        caption: Mean rosette size after a fire, in the same scenarios. Means, with 50% bands.
      fig_2_S12:
        draw: studies.eryngium.figures:seedling_sizes
        tables: [observed, parameters]
        caption: Mean seedling size in each site and year, and the model's recruit size with its 95% interval.
      fig_2_S14:
        draw: figures.fits:parameters
        tables: [parameters]
        options: {variants: [density_dependent, informative]}
        caption: Posterior with weak priors, and with the axis assumed to explain half of each rate's year variance.
      fig_2_S16:
        draw: figures.fits:parameters
        tables: [parameters]
        options: {variants: [density_dependent, main]}
        caption: Posterior with and without the number of recruits as a fifth rate.

  simulation:
    findings: studies.simulation.findings:findings
    credit: >-
      Every record is simulated, from models of Soay sheep whose parameters are printed in Hindle (2017,
      appendix A1).
    shown: [simulation_accuracy, simulation_parameter_accuracy]
    options: {main: simple}
    general_figures: [growth_accuracy, parameter_accuracy]
    figures:
      fig_2_1:
        draw: figures.diagrams:structure
        tables: [structure]
        caption: >-
          The two models. Each rate has its own year effect e. They covary through one axis Q, or through a full
          covariance matrix.
      fig_2_2: *growth_ratios
    optional_figures:
      calibration:
        draw: figures.simulation:rank_histograms
        tables: [calibration]
        caption: Ranks of parameters drawn from their priors among posterior draws, with the 99% band of a uniform count.

  carduus:
    thesis_counts: {invasion: {draws: 100}} # as at `standard`: the thesis projects no posterior draws
    findings: studies.thistles.findings:carduus
    general_figures: [variance_shares, predictive_checks]
    figures:
      fig_2_3:
        draw: figures.fits:parameters
        tables: [parameters]
        caption: Posterior of the four-rate factor model.
      fig_2_4:
        draw: studies.thistles.figures:changing_environments
        tables: [invasion]
        caption: >-
          The joint ESS as the mean (a, b) and SD (c, d) of quality change, from posterior means. Dotted lines are the
          fitted environment. Bands are two Monte Carlo errors. A triangle is a trait on its bound, and a cross is a
          search that found no stable strategy.
      ess_by_rate:
        draw: figures.evolution:by_rate
        tables: [invasion]
        options: &threshold_and_germination
          case: split
          by: quality.mean
          quantities:
            threshold_size: ESS threshold flowering size (log area)
            germination: ESS germination probability
        caption: The ESS when the mean of quality acts on all rates, and on each alone. Seed mortality is 0.2.
      ess_assumptions:
        draw: figures.evolution:sensitivity
        tables: [invasion]
        options: {<<: *threshold_and_germination, case: assumptions}
        caption: >-
          The ESS from the printed and assumed values (lines), and with each assumed value halved or doubled. Bars are
          two Monte Carlo errors.
      fig_2_S1:
        draw: figures.fits:residual_covariances
        tables: [residual_covariances]
        options: {variants: [main, independent]}
        caption: Covariance of residual year effects in the factor model, and in separate mixed models with no axis.
      fig_2_S2: *rates
      fig_2_S3:
        draw: figures.evolution:landscapes
        tables: [invasion_fitness]
        options: {case: landscapes, by: quality.mean}
        caption: Fitness of invaders, with the ESS (black) resident. Seed mortality is 0.2.
      fig_2_S13:
        draw: figures.fits:parameters
        tables: [parameters]
        options: {variants: [main, informative]}
        caption: Posterior with weak priors, and with the axis assumed to explain half of each rate's year variance.
      fig_2_S15:
        draw: studies.thistles.figures:seed_mortality
        tables: [invasion, invasion_fitness]
        caption: The joint ESS at each seed mortality, from posterior means, and the strategies that are nearly as fit.

  carlina:
    findings: studies.thistles.findings:carlina
    steps:
      sizes: {run: studies.thistles.tables:flowering_sizes, reads: [dataset], tables: [flowering_sizes]}
    shown: [invasion]
    general_figures: [fitness_profiles, parameters, rates, axes, predictive_checks]
    figures:
      carlina_flowering:
        draw: studies.thistles.figures:flowering_size
        tables: [invasion, flowering_sizes]
        caption: The evolutionarily stable size at flowering, over posterior draws, beside the observed one.

  soay:
    thesis_counts: &six_thousand_draws {sampling: {warmup: 1000, draws: 1500}}
    findings: studies.soay.findings:weather
    steps:
      tables: {run: studies.soay.tables:tables, fits: [main], reads: [dataset], tables: [trend_pairs, population]}
    shown: [model_comparison, explained]
    options: {offset_label: Log10 number of sheep}
    general_figures: [model_comparison]
    figures:
      fig_4_2: *rates_by_year
      fig_4_3: *rates_by_offset
      fig_4_4:
        draw: figures.class_counts:observed_against_fitted
        tables: [class_rates]
        options: {variants: [main, one_axis]}
        caption: Observed and fitted rates, with two axes (main) and with one.
      fig_4_5:
        draw: figures.weather:lag_curves
        tables: [lag_curves]
        options: {variants: [precipitation_flm, nao_flm, temperature_flm, wind_flm]}
        caption: >-
          Effect of the weather at each lag on pressure, as posterior means. Above zero is worse for the sheep; the
          thesis plots the opposite sign.
      sliding_windows:
        draw: figures.weather:lag_curves
        tables: [lag_curves]
        options: {variants: [precipitation_search, nao_search], beside: [precipitation_flm, nao_flm]}
        caption: One unknown run of lags, averaged over the runs by their posterior, beside the smooth curve (dashed).
      fig_4_S2:
        draw: figures.fits:parameter_groups
        tables: [parameters]
        options: {variants: [all_thresholds, main], endings: {.threshold.pressure: Threshold (log10 sheep)}}
        caption: Thresholds when every rate has one, and in the main model.
      fig_4_S3: {draw: studies.soay.figures:population, tables: [population], caption: The counted population.}
      fig_4_S4:
        draw: studies.soay.figures:trend_pairs
        tables: [trend_pairs]
        caption: Posterior draws of the shared trend against each rate's own.
      fig_4_S5:
        draw: figures.weather:weather
        tables: [weather]
        options:
          units:
            temperature: Minimum temperature (°C)
            precipitation: Precipitation (centred at source)
            nao: NAO index
            wind: Wind speed
        caption: Mean and SD over the years at each lag. The models use departures from these means.
      fig_4_A1:
        draw: figures.fits:parameter_groups
        tables: [parameters]
        options: {variants: [fecundity_residuals], endings: {.year_sd: SD of the rate's own year effect (log odds)}}
        caption: Variation in fecundity that one axis leaves.
      fig_4_A2:
        draw: figures.fits:parameter_groups
        tables: [parameters]
        options: {endings: {.loading.pressure: Loading on pressure, .loading.fecundity: Loading on fecundity}}
        caption: Loadings on the two axes, in log odds per unit of the axis.
      fig_4_A3:
        draw: studies.soay.figures:second_axis
        tables: [axes, population]
        caption: The second axis against year, density and the share of rams among animals of known fate.
      fig_4_A4:
        draw: figures.weather:lag_curves
        tables: [lag_curves]
        options:
          variants: [precipitation_and_wind, precipitation_and_temperature]
          beside: [precipitation_flm, temperature_flm, wind_flm]
        caption: Two weather curves in one model, and each alone (dashed). Wind is there only if it was supplied.
      fig_4_A5:
        draw: studies.soay.figures:with_winter_nao
        tables: [lag_curves, parameters]
        caption: Local weather together with winter NAO.
      fig_4_A6:
        draw: figures.weather:lag_curves
        tables: [lag_curves]
        options: {variants: [fecundity_temperature, fecundity_precipitation, fecundity_nao, fecundity_wind]}
        caption: Effect of the weather up to the rut on the second axis.

  soay_dynamics:
    thesis_counts: *six_thousand_draws
    findings: studies.soay.findings:dynamics
    companions: [soay_all_classes]
    shown: [dynamics_bifurcation]
    options: {offset_label: Log10 number of sheep}
    figures:
      fig_5_1: *cycles
      fig_5_2: *rates_by_offset
      fig_5_3: &three_loadings
        draw: figures.fits:parameter_groups
        tables: [parameters]
        options:
          endings:
            .loading.pressure: Loading on pressure
            .loading.fecundity: Loading on fecundity
            .loading.lambing: Loading on lambing
        caption: Which rates each of the three axes drives, and how strongly.
      fig_5_4: *steady_states
      fig_5_5: *rising_variance
      fig_5_6:
        <<: *rising_rates
        options: {rates: [ewe_lamb_survival, ewe_adult_survival, ram_lamb_survival, ram_adult_survival]}
      fig_5_7: *spectra
      fig_5_S1:
        draw: figures.class_counts:observed_against_fitted
        tables: [class_rates]
        caption: Observed rates against those fitted with each year's own axes.
      fig_5_S4: *rising_rates
      fig_5_A1:
        draw: figures.dynamics:rising_variance
        tables: [dynamics_variance]
        options: {compare: rising}
        caption: As the SD of each axis rises alone, and of all three together.
      fig_5_A2:
        draw: figures.dynamics:demographic_series
        tables: [dynamics_series]
        caption: The same years without and with demographic stochasticity.
      fig_5_A3:
        draw: figures.dynamics:rising_variance
        tables: [dynamics_variance]
        options: {compare: demographic}
        caption: As the SD of the first axis rises, without and with demographic stochasticity.
      five_class_rates:
        draw: figures.class_counts:rates_by_offset
        tables: [class_rates, rate_curves]
        options: {variant: five_ewe_classes, offset_label: Log10 number of ewes}
        caption: The five-class ewe model, fitted to the animals that were caught.

  soay_all_classes:
    thesis_counts: *six_thousand_draws
    findings: studies.soay.findings:none
    shown: [dynamics_bifurcation]
    options: {offset_label: Log10 number of sheep}
    general_figures: [rates_by_offset, cycles, steady_states, rising_variance, rising_rates, spectra]
    figures:
      fig_5_S2: *three_loadings
  eryngium_climate:
    findings: studies.eryngium_climate.findings:findings
    steps:
      tables:
        run: studies.eryngium_climate.tables:tables
        fits: [main]
        needs: [recovery]
        reads: [records, dataset]
        analyses: [recovery]
        tables: [seasons, rate_trends, fire_chances, sample_sizes, observed, scenario_scores]
      signals:
        run: studies.eryngium_climate.signals:simulate
        reads: [dataset]
        counts: replicates
        data: simulated
        tables: [signal_curves, signal_accuracy]
    shown: [signal_accuracy, scenario_scores]
    general_figures: [risk_over_time]
    figures:
      fig_3_1:
        draw: studies.eryngium_climate.figures:seasons
        tables: [seasons]
        caption: Mean and SD between years of the downscaled climate, for each five years from 1990 to 2099.
      fig_3_2: {<<: *smooth_curves, options: {variable: time_since_fire}}
      fig_3_3:
        draw: studies.eryngium_climate.figures:climate_effects
        tables: [weather_curves, rate_trends]
        caption: >-
          Left: the effect of the chosen weather in each fortnight. Right: each rate under the downscaled climate, for a
          plant of size 2.45, ten years after fire.
      fig_3_4:
        draw: studies.eryngium_climate.figures:viability
        tables: [viability]
        caption: >-
          Risk within 85 years, and mean smallest population, by (a, b) seeds at the start, (c, d) regularity of fires and
          (e, f) site. Bars are 95% intervals of Monte Carlo error. The dotted line is a risk of 5%.
      parameter_uncertainty:
        draw: figures.viability:by_interval
        tables: [viability]
        options: {where: "main and case <= 1 and climate != 'observed'"}
        caption: The same with parameter uncertainty. Its bars hold 95% of the posterior draws, each with its own Monte Carlo error.
      fig_3_S1:
        draw: studies.eryngium_climate.figures:fire_chances
        tables: [fire_chances]
        caption: The Weibull fire regimes.
      fig_3_S2: {<<: *smooth_curves, options: {variable: size}}
      fig_3_S3:
        draw: studies.eryngium_climate.figures:sample_sizes
        tables: [sample_sizes]
        caption: The records thin out as time since fire grows.
      fig_3_A3:
        draw: figures.viability:by_interval
        tables: [viability]
        options: {where: "main and case == 0 and climate != 'future'", by: climate}
        caption: Under the observed weather of 1990 to 2014, and under the downscaled model's weather of those years (past).
      fig_3_A4:
        draw: studies.eryngium_climate.figures:signals
        tables: [signal_curves]
        options: {basis: cs}
        caption: Effects of rain recovered from SIMULATED survival with the shrinkage basis. Wilder curves leave the panels.
      fig_3_A5:
        draw: studies.eryngium_climate.figures:signals
        tables: [signal_curves]
        options: {basis: cr}
        caption: The same SIMULATED records, with the ordinary cubic regression basis.
      fig_3_A6:
        draw: studies.eryngium_climate.figures:seed_banks
        tables: [recovery, observed]
        caption: Growth and mean size of the rosettes after a fire, in the thesis's two seed-bank scenarios.
      fig_3_A7:
        draw: figures.viability:by_interval
        tables: [viability]
        options: {where: "main and case in [0, 2] and climate != 'observed'"}
        caption: Risk and smallest population in the two seed-bank scenarios.
  soay_hgam:
    findings: studies.soay_hgam.findings:findings
    steps:
      tables:
        run: studies.soay_hgam.tables:tables
        needs: [smooth_choices, life_history, growth]
        tables: [table_4_1, table_4_2, table_4_3, table_4_4]
      supplement:
        run: studies.soay_hgam.tables:supplement
        fits: all
        reads: [dataset]
        analyses: [life_history]
        tables: [yearly_curves, yearly_growth, by_birth_size]
    shown: [table_4_1, table_4_2, table_4_3, table_4_4]
    general_figures: [smooth_curves]
    figures:
      rolph_fig_4_2:
        draw: studies.soay_hgam.figures:structure
        tables: [stable_sizes]
        caption: The size distribution through resampled years, as its mean and one SD either side.
      rolph_fig_4_3:
        draw: studies.soay_hgam.figures:ages
        tables: [age_curves]
        caption: Survivorship and fecundity of cohorts of lambs. Lines are means, and bands cover the runs of years.
      rolph_fig_4_4:
        draw: studies.soay_hgam.figures:elasticities
        tables: [sensitivity]
        options: {measure: elasticity}
        caption: Elasticity of stochastic growth to each vital rate at each size.
      rolph_fig_4_5:
        draw: studies.soay_hgam.figures:elasticities
        tables: [sensitivity]
        options: {measure: elasticity_to_sd}
        caption: Elasticity of stochastic growth to each rate's SD between years.
      rolph_fig_S4_1:
        draw: studies.soay_hgam.figures:yearly_curves
        tables: [yearly_curves, stable_sizes]
        options: {states: [all]}
        caption: Each year's vital rates with all sheep in one state. Lines fade where the stable population is thin.
      rolph_fig_S4_2:
        draw: studies.soay_hgam.figures:yearly_curves
        tables: [yearly_curves, stable_sizes]
        options: {states: [lamb, ewe]}
        caption: The same with lambs and ewes apart.
      rolph_fig_S4_3:
        draw: studies.soay_hgam.figures:curve_differences
        tables: [yearly_curves, stable_sizes]
        caption: How far each year's line lies from its curve. Sizes are in kg, and the other rates are chances or numbers.
      rolph_fig_S4_4:
        draw: studies.soay_hgam.figures:yearly_growth
        tables: [yearly_growth]
        caption: Growth through the fitted years in their order, beside that of the counts. A stand-in has no counts.
      rolph_fig_S4_5:
        draw: studies.soay_hgam.figures:by_birth_size
        tables: [by_birth_size]
        options: {measure: survivorship, label: Share alive}
        caption: Survival to four ages, by a lamb's mass.
      rolph_fig_S4_6:
        draw: studies.soay_hgam.figures:by_birth_size
        tables: [by_birth_size]
        options: {measure: fecundity, label: Female lambs per survivor}
        caption: Fecundity at four ages, by a lamb's mass.
      rolph_fig_S4_7:
        draw: studies.soay_hgam.figures:by_birth_size
        tables: [by_birth_size]
        options: {measure: lifespan_variance, label: Variance of lifespan (years²)}
        caption: Variance of lifespan, by a lamb's mass.
      rolph_fig_S4_8:
        draw: studies.soay_hgam.figures:by_birth_size
        tables: [by_birth_size]
        options: {measure: chance_of_breeding, label: Chance of ever breeding}
        caption: The chance of breeding at least once, by a lamb's mass.
      rolph_fig_S4_9:
        draw: studies.soay_hgam.figures:elasticities
        tables: [sensitivity]
        options: {measure: elasticity_to_mean}
        caption: Elasticity of stochastic growth to each rate's mean over the years.
      rolph_fig_S4_10:
        draw: studies.soay_hgam.figures:elasticities
        tables: [sensitivity]
        options: {measure: sensitivity}
        caption: Sensitivity of log stochastic growth to each vital rate at each size.
  life_histories:
    findings: studies.life_histories.findings:findings
    steps:
      compadre:
        run: studies.life_histories.compadre:tables
        reads: [dataset]
        only_with_records: true
        tables:
          [compadre_metrics, compadre_undefined, compadre_filters, compadre_subset, compadre_structures, compadre_durations]
      compadre_axes:
        run: studies.life_histories.trait_axes:compadre_axes
        needs: [compadre_subset]
        counts: replicates
        only_with_records: true
        tables: [compadre_scores, compadre_loadings]
      sample:
        run: studies.life_histories.sampler:sample
        counts: replicates
        data: simulated
        tables: [strategies, sampler_diagnostics]
      trait_axes:
        run: studies.life_histories.trait_axes:trait_axes
        needs: [strategies]
        also: [compadre_structures]
        data: simulated
        tables: [simulated_metrics, simulated_scores, simulated_loadings]
      transients:
        run: studies.life_histories.transients:transients
        needs: [strategies]
        data: simulated
        tables:
          [
            transient_metrics, transient_scores, transient_loadings, discretisation_errors,
            latent_skill, latent_predictions, latent_correlations, table_3_1, table_3_2,
          ]
    shown: [compadre_filters, compadre_undefined, sampler_diagnostics, table_3_1, table_3_2]
    figures:
      rolph_fig_2_1:
        draw: studies.life_histories.figures:durations
        tables: [compadre_durations]
        caption: Growth of each untreated, yearly mean matrix in COMPADRE, against the length of its study.
      rolph_fig_2_3:
        draw: studies.life_histories.figures:pairs
        tables: [simulated_metrics]
        also: [compadre_subset]
        caption: >-
          The nine metrics. T is generation time, H the entropy of survivorship, La age at maturity, Phi mean
          reproduction, S iteroparity, R0 the net reproductive rate, and Lw mature life expectancy.
      rolph_fig_2_4:
        draw: studies.life_histories.figures:trait_axes
        tables: [simulated_scores, simulated_loadings]
        also: [compadre_scores, compadre_loadings]
        caption: Principal components of the nine metrics. The simulated log growth has mean 0 and SD 0.2.
      rolph_fig_2_5:
        draw: studies.life_histories.figures:sweeps
        tables: [simulated_loadings]
        also: [compadre_loadings]
        caption: How the axes change with the SD and the mean of log growth. COMPADRE's intervals are from a bootstrap.
      rolph_fig_3_3:
        draw: studies.life_histories.figures:transient_axes
        tables: [transient_scores, transient_loadings]
        options: {which: Transients}
        caption: Principal components of the six transient indices.
      rolph_fig_3_4:
        draw: studies.life_histories.figures:transient_axes
        tables: [transient_scores, transient_loadings]
        options: {which: Life history}
        caption: Principal components of the six life-history metrics.
      rolph_fig_3_5:
        draw: studies.life_histories.figures:latent_variables
        tables: [latent_correlations]
        caption: The latent variables (LV) of a partial least squares regression of transients on life history.
      rolph_fig_3_6:
        draw: studies.life_histories.figures:skill
        tables: [latent_skill]
        caption: How well the continuous models' transients are predicted, from those models and from their matrices.
      rolph_fig_S3_1:
        draw: studies.life_histories.figures:transient_pairs
        tables: [transient_metrics, transient_scores]
        caption: The six life-history metrics against each other, and against the two axes of the transient indices.
      rolph_fig_S3_2:
        draw: studies.life_histories.figures:skill
        tables: [latent_skill]
        options: {measure: rmsep}
        caption: The error of those predictions. Indices of amplification are on a log10 scale.
      rolph_fig_S3_3:
        draw: studies.life_histories.figures:discretisation
        tables: [discretisation_errors]
        caption: What cutting a continuous model into a matrix does to each metric. Bars hold 50% and 95% of life histories.
      rolph_fig_S3_4:
        draw: studies.life_histories.figures:predictions
        tables: [latent_predictions]
        caption: >-
          Cross-validated predictions from two latent variables, with their least-squares line. The dotted line is a
          perfect prediction.
  dipper:
    thesis_counts: *six_thousand_draws # the paper keeps 2,000
    findings: studies.birds.findings:dipper
    shown: [hindcast_skill]
    figures:
      gamelon_fig_2: {<<: *density_curves, options: {rates: [productivity_1, survival_1, immigrants]}}
      gamelon_fig_3: *strengths
      gamelon_fig_4: *forecast
      gamelon_fig_S1: *yearly_rates
      gamelon_fig_S2:
        <<: *density_curves
        options: {rates: [productivity_2, productivity_3, productivity_4, survival_2, survival_3, survival_4]}
      gamelon_fig_S3: *yearly_numbers
      gamelon_fig_S4: *climate_series
      gamelon_fig_S5: *hindcast
  hoopoe:
    findings: studies.birds.findings:hoopoe
    general_figures: [yearly_numbers, yearly_rates, forecast]
