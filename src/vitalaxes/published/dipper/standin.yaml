# Parameters of the SIMULATED dipper records; the field records are not public.
# "Printed" values are from Gamelon et al. (2017, table S2), at second hand. Lists are by age.
years: [1978, 2013]
females: 60 # assumed
recapture: 0.9 # assumed
survival: # printed, on the logit scale; the year effect is taken as an SD
  intercept: [0.456, 0.933, 0.623, 0.652]
  climate: 0.160
  density: [-0.008, -0.010, -0.009, -0.010]
  ricker: 0.57
  shared_sd: 0.287
  own_sd: 0.1 # assumed
productivity: # printed: daughters recruited, on the log scale
  intercept: [-2.246, -1.813, -1.793, -1.541]
  climate: 0.236
  density: -0.017
  ricker: [0.519, 0.403, 0.420, 0.340]
  shared_sd: 0.796
  own_sd: 0.1 # assumed
immigration: # printed (equation 6), with the signs turned to those of a logistic
  {scale: 41.145, intercept: -0.101, climate: 0.738, residents: 0.037, year_sd: 5} # the SD is assumed
winters: # assumed, but for the years and the number of members; warming is in SDs a year
  {reference: [1921, 2015], forecast_to: 2050, members: 40, warming: 0.02, warming_from: 1990}
