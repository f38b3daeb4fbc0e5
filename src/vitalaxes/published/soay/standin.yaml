# Parameters of the SIMULATED Soay sheep counts. The thesis prints none of its estimates, so all are assumed: round
# numbers of the size that fits to the public counts give. They say nothing about the real population.
start:
  ewe: [70, 40, 25, 22, 20, 18, 16, 14, 10, 8, 10]
  ram: [70, 30, 15, 12, 9, 6, 4, 4]

study:
  format_version: 1
  name: soay_standin
  rates:
    ewe_lamb_survival: {family: binomial, terms: [time]}
    ewe_yearling_survival: {family: binomial, terms: [time]}
    ewe_prime_survival: {family: binomial, terms: [time]}
    ewe_mature_survival: {family: binomial, terms: [time]}
    ewe_senescent_survival: {family: binomial, terms: [time]}
    ram_lamb_survival: {family: binomial, terms: [time]}
    ram_yearling_survival: {family: binomial, terms: [time]}
    ram_prime_survival: {family: binomial, terms: [time]}
    ram_mature_survival: {family: binomial, terms: [time]}
    lamb_reproduction: {family: binomial, terms: [time]}
    yearling_reproduction: {family: binomial, terms: [time]}
    prime_reproduction: {family: binomial, terms: [time]}
    mature_reproduction: {family: binomial, terms: [time]}
    senescent_reproduction: {family: binomial, terms: [time]}
    yearling_twinning: {family: binomial, terms: [time]}
    prime_twinning: {family: binomial, terms: [time]}
    mature_twinning: {family: binomial, terms: [time]}
    senescent_twinning: {family: binomial, terms: [time]}
    prime_ewe_recruitment: {family: binomial}
    prime_ram_recruitment: {family: binomial}
    lamb_ewe_recruitment: {family: binomial}
    lamb_ram_recruitment: {family: binomial}
    yearling_ewe_recruitment: {family: binomial}
    yearling_ram_recruitment: {family: binomial}
    mature_ewe_recruitment: {family: binomial}
    mature_ram_recruitment: {family: binomial}
  year_effects:
    structure: axes
    axes:
      pressure:
        offset: density
        drivers: [time]
        rates:
          [ewe_lamb_survival, ewe_yearling_survival, ewe_prime_survival, ewe_mature_survival, ewe_senescent_survival,
           ram_lamb_survival, ram_yearling_survival, ram_prime_survival, ram_mature_survival, lamb_reproduction,
           yearling_reproduction, prime_reproduction, mature_reproduction, senescent_reproduction, yearling_twinning,
           prime_twinning, mature_twinning, senescent_twinning, prime_ewe_recruitment, prime_ram_recruitment,
           lamb_ewe_recruitment, lamb_ram_recruitment, yearling_ewe_recruitment, yearling_ram_recruitment,
           mature_ewe_recruitment, mature_ram_recruitment]
        thresholds:
          [ewe_lamb_survival, ewe_yearling_survival, ewe_prime_survival, ewe_mature_survival, ram_yearling_survival,
           ram_prime_survival, ram_mature_survival]
      fecundity:
        rates:
          [lamb_reproduction, prime_reproduction, mature_reproduction, senescent_reproduction, prime_twinning,
           mature_twinning, senescent_twinning]
      lambing:
        rates:
          [prime_ewe_recruitment, prime_ram_recruitment, lamb_ewe_recruitment, lamb_ram_recruitment,
           yearling_ewe_recruitment, yearling_ram_recruitment, mature_ewe_recruitment, mature_ram_recruitment]
    correlated_axes: [[pressure, fecundity]]
  given:
    ewe_lamb_survival.intercept: 1.8
    ewe_lamb_survival.time: 0
    ewe_lamb_survival.loading.pressure: -14
    ewe_lamb_survival.threshold.pressure: 2.45
    ewe_yearling_survival.intercept: 2.5
    ewe_yearling_survival.time: 0
    ewe_yearling_survival.loading.pressure: -15
    ewe_yearling_survival.threshold.pressure: 2.55
    ewe_prime_survival.intercept: 3.3
    ewe_prime_survival.time: 0
    ewe_prime_survival.loading.pressure: -10
    ewe_prime_survival.threshold.pressure: 2.55
    ewe_mature_survival.intercept: 2.3
    ewe_mature_survival.time: 0
    ewe_mature_survival.loading.pressure: -12
    ewe_mature_survival.threshold.pressure: 2.55
    ewe_senescent_survival.intercept: 16.0
    ewe_senescent_survival.time: 0
    ewe_senescent_survival.loading.pressure: -6
    ram_lamb_survival.intercept: 35.7
    ram_lamb_survival.time: 0
    ram_lamb_survival.loading.pressure: -14
    ram_yearling_survival.intercept: 2.3
    ram_yearling_survival.time: 0
    ram_yearling_survival.loading.pressure: -20
    ram_yearling_survival.threshold.pressure: 2.55
    ram_prime_survival.intercept: 2.2
    ram_prime_survival.time: 0
    ram_prime_survival.loading.pressure: -15
    ram_prime_survival.threshold.pressure: 2.55
    ram_mature_survival.intercept: 1
    ram_mature_survival.time: 0
    ram_mature_survival.loading.pressure: -12
    ram_mature_survival.threshold.pressure: 2.55
    lamb_reproduction.intercept: 15.3
    lamb_reproduction.time: 0
    lamb_reproduction.loading.pressure: -6
    lamb_reproduction.loading.fecundity: 0.6
    yearling_reproduction.intercept: 6.6
    yearling_reproduction.time: 0
    yearling_reproduction.loading.pressure: -2
    prime_reproduction.intercept: 4.55
    prime_reproduction.time: 0
    prime_reproduction.loading.pressure: -1
    prime_reproduction.loading.fecundity: 0.3
    mature_reproduction.intercept: 4.25
    mature_reproduction.time: 0
    mature_reproduction.loading.pressure: -1
    mature_reproduction.loading.fecundity: 0.3
    senescent_reproduction.intercept: 3.55
    senescent_reproduction.time: 0
    senescent_reproduction.loading.pressure: -1
    senescent_reproduction.loading.fecundity: 0.3
    yearling_twinning.intercept: -0.45
    yearling_twinning.time: 0
    yearling_twinning.loading.pressure: -1
    prime_twinning.intercept: 2.22
    prime_twinning.time: 0
    prime_twinning.loading.pressure: -1.5
    prime_twinning.loading.fecundity: 0.3
    mature_twinning.intercept: 2.62
    mature_twinning.time: 0
    mature_twinning.loading.pressure: -1.5
    mature_twinning.loading.fecundity: 0.3
    senescent_twinning.intercept: 2.52
    senescent_twinning.time: 0
    senescent_twinning.loading.pressure: -1.5
    senescent_twinning.loading.fecundity: 0.3
    prime_ewe_recruitment.intercept: 9.65
    prime_ewe_recruitment.loading.pressure: -3
    prime_ewe_recruitment.loading.lambing: 0.6
    prime_ram_recruitment.intercept: 9.65
    prime_ram_recruitment.loading.pressure: -3
    prime_ram_recruitment.loading.lambing: 0.6
    lamb_ewe_recruitment.intercept: 7.65
    lamb_ewe_recruitment.loading.pressure: -3
    lamb_ewe_recruitment.loading.lambing: 0.6
    lamb_ram_recruitment.intercept: 7.65
    lamb_ram_recruitment.loading.pressure: -3
    lamb_ram_recruitment.loading.lambing: 0.6
    yearling_ewe_recruitment.intercept: 8.85
    yearling_ewe_recruitment.loading.pressure: -3
    yearling_ewe_recruitment.loading.lambing: 0.6
    yearling_ram_recruitment.intercept: 8.85
    yearling_ram_recruitment.loading.pressure: -3
    yearling_ram_recruitment.loading.lambing: 0.6
    mature_ewe_recruitment.intercept: 9.35
    mature_ewe_recruitment.loading.pressure: -3
    mature_ewe_recruitment.loading.lambing: 0.6
    mature_ram_recruitment.intercept: 9.35
    mature_ram_recruitment.loading.pressure: -3
    mature_ram_recruitment.loading.lambing: 0.6
    pressure.time: -0.004
    pressure.sd: 0.085
    correlation.pressure.fecundity: 0.5
