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

analyses:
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
