# The true values behind the templates' SIMULATED records. They describe no real species.
# first_sizes is the mean, SD and number of the first sizes.
perennial:
  first_sizes: [2.3, 0.5, 200]
  rates:
    survival: &chance {family: bernoulli, terms: [size]}
    growth: &size {family: gaussian, terms: [size]}
    stems: {family: poisson, terms: [size]}
    establishment: {family: poisson}
    recruit_size: {family: gaussian}
  year_effects: {axes: {quality: {rates: [survival, growth, stems, establishment]}}}
  given:
    {survival.intercept: -0.9, survival.size: 1.0, survival.loading.quality: 0.55, survival.year_sd: 0.25,
     growth.intercept: 0.85, growth.size: 0.7, growth.sd: 0.25, growth.loading.quality: 0.07, growth.year_sd: 0.04,
     stems.intercept: -2.2, stems.size: 1.1, stems.loading.quality: 0.2, stems.year_sd: 0.15,
     establishment.intercept: -1.95, establishment.loading.quality: 0.2, establishment.year_sd: 0.3,
     recruit_size.intercept: 1.4, recruit_size.sd: 0.3}
monocarp:
  first_sizes: [1.9, 0.65, 180]
  rates:
    {survival: *chance, growth: *size, flowering: *chance, seeds: {family: negative_binomial, terms: [size]},
     recruit_size: {family: gaussian}}
  year_effects: {axes: {quality: {rates: [survival, growth, flowering]}}}
  given:
    {survival.intercept: -0.5, survival.size: 0.8, survival.loading.quality: 0.6, survival.year_sd: 0.25,
     growth.intercept: 1.0, growth.size: 0.7, growth.sd: 0.3, growth.loading.quality: 0.1, growth.year_sd: 0.06,
     flowering.intercept: -9, flowering.size: 3.2, flowering.loading.quality: 0.4, flowering.year_sd: 0.3,
     seeds.intercept: 1.2, seeds.size: 1.4, seeds.dispersion: 4, recruit_size.intercept: 1.0, recruit_size.sd: 0.35}
animal:
  first_sizes: [2.95, 0.25, 160]
  rates: {survival: *chance, growth: *size, breeding: *chance, young_size: *size}
  year_effects: {axes: {quality: {rates: [survival, growth, breeding, young_size]}}}
  given:
    {survival.intercept: -9.4, survival.size: 3.7, survival.loading.quality: 0.7, survival.year_sd: 0.3,
     growth.intercept: 1.4, growth.size: 0.56, growth.sd: 0.08, growth.loading.quality: 0.02, growth.year_sd: 0.015,
     breeding.intercept: -7.2, breeding.size: 2.6, breeding.loading.quality: 0.35, breeding.year_sd: 0.25,
     young_size.intercept: 0.4, young_size.size: 0.7, young_size.sd: 0.16, young_size.loading.quality: 0.03,
     young_size.year_sd: 0.03}
class_counts:
  marked: [60, 150] # young and adults a year
  rates: {young_survival: &counted {family: binomial}, adult_survival: *counted, breeding: *counted}
  year_effects: {axes: {quality: {rates: [young_survival, adult_survival, breeding]}}}
  given:
    {young_survival.intercept: 0.1, young_survival.loading.quality: 0.8, young_survival.year_sd: 0.3,
     adult_survival.intercept: 1.8, adult_survival.loading.quality: 0.5, adult_survival.year_sd: 0.25,
     breeding.intercept: 0.9, breeding.loading.quality: 0.3, breeding.year_sd: 0.25}

stages:
  stages: [seedling, juvenile, vegetative, flowering]
  plants: 320
  rates:
    survival: {family: bernoulli, terms: [size]}
    advance: {family: bernoulli, terms: [size]}
    regress: {family: bernoulli, terms: [size]}
    fruits: {family: poisson}
    establishment: {family: poisson}
  year_effects: {axes: {quality: {rates: [survival, advance, regress, establishment]}}}
  given:
    {survival.intercept: -0.6, survival.size: 0.8, survival.loading.quality: 0.4, survival.year_sd: 0.2,
     advance.intercept: 1.0, advance.size: -0.7, advance.loading.quality: 0.3, advance.year_sd: 0.15,
     regress.intercept: -4.0, regress.size: 0.8, regress.loading.quality: -0.3, regress.year_sd: 0.15,
     fruits.intercept: 1.6, fruits.year_sd: 0.2,
     establishment.intercept: -1.7, establishment.loading.quality: 0.3, establishment.year_sd: 0.3}
