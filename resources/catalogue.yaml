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

analyses:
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
    caption: The fitted rates, from poor to good values of the first axis. Bands on the size curves are 50% intervals.
  model_comparison:
    draw: figures.class_counts:model_comparison
    tables: [model_comparison]
    caption: How well each model predicts a year that it has not seen, with one standard error of the difference.
  lag_curves:
    draw: figures.class_counts:lag_curves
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
    findings: studies.eryngium.findings:findings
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
    tables: [flowering_sizes]
    shown: [invasion]
    general_figures: [fitness_profiles, parameters, rates, axes, predictive_checks]
    figures:
      carlina_flowering:
        draw: studies.thistles.figures:flowering_size
        tables: [invasion, flowering_sizes]
        caption: The evolutionarily stable size at flowering, over posterior draws, beside the observed one.

  soay:
    findings: studies.soay.findings:weather
    tables: [trend_pairs, population]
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
        draw: figures.class_counts:lag_curves
        tables: [lag_curves]
        options: {variants: [precipitation_flm, nao_flm, temperature_flm, wind_flm]}
        caption: >-
          Effect of the weather at each lag on pressure, as posterior means. Above zero is worse for the sheep; the
          thesis plots the opposite sign.
      sliding_windows:
        draw: figures.class_counts:lag_curves
        tables: [lag_curves]
        options: {variants: [precipitation_search, nao_search], beside: [precipitation_flm, nao_flm]}
        caption: One unknown run of lags, averaged over the runs by their posterior, beside the smooth curve (dashed).
      fig_4_S2:
        draw: figures.class_counts:parameter_groups
        tables: [parameters]
        options: {variants: [all_thresholds, main], endings: {.threshold.pressure: Threshold (log10 sheep)}}
        caption: Thresholds when every rate has one, and in the main model.
      fig_4_S3: {draw: studies.soay.figures:population, tables: [population], caption: The counted population.}
      fig_4_S4:
        draw: studies.soay.figures:trend_pairs
        tables: [trend_pairs]
        caption: Posterior draws of the shared trend against each rate's own.
      fig_4_S5:
        draw: figures.class_counts:weather
        tables: [weather]
        options:
          units:
            temperature: Minimum temperature (°C)
            precipitation: Precipitation (centred at source)
            nao: NAO index
            wind: Wind speed
        caption: Mean and SD over the years at each lag. The models use departures from these means.
      fig_4_A1:
        draw: figures.class_counts:parameter_groups
        tables: [parameters]
        options: {variants: [fecundity_residuals], endings: {.year_sd: SD of the rate's own year effect (log odds)}}
        caption: Variation in fecundity that one axis leaves.
      fig_4_A2:
        draw: figures.class_counts:parameter_groups
        tables: [parameters]
        options: {endings: {.loading.pressure: Loading on pressure, .loading.fecundity: Loading on fecundity}}
        caption: Loadings on the two axes, in log odds per unit of the axis.
      fig_4_A3:
        draw: studies.soay.figures:second_axis
        tables: [axes, population]
        caption: The second axis against year, density and the share of rams among animals of known fate.
      fig_4_A4:
        draw: figures.class_counts:lag_curves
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
        draw: figures.class_counts:lag_curves
        tables: [lag_curves]
        options: {variants: [fecundity_temperature, fecundity_precipitation, fecundity_nao, fecundity_wind]}
        caption: Effect of the weather up to the rut on the second axis.

  soay_dynamics:
    findings: studies.soay.findings:dynamics
    companions: [soay_all_classes]
    shown: [dynamics_bifurcation]
    options: {offset_label: Log10 number of sheep}
    figures:
      fig_5_1: *cycles
      fig_5_2: *rates_by_offset
      fig_5_3:
        draw: figures.class_counts:parameter_groups
        tables: [parameters]
        options:
          endings:
            .loading.pressure: Loading on pressure
            .loading.fecundity: Loading on fecundity
            .loading.lambing: Loading on lambing
        caption: Which rates each of the three axes drives, and how strongly.
      fig_5_4: *steady_states
      fig_5_5: *rising_variance
      fig_5_6: *rising_rates
      fig_5_7: *spectra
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
    findings: studies.soay.findings:none
    shown: [dynamics_bifurcation]
    options: {offset_label: Log10 number of sheep}
    general_figures: [rates_by_offset, cycles, steady_states, rising_variance, rising_rates, spectra]
