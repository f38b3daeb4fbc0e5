# Parameters of the SIMULATED records that take the place of the hoopoe field data.
# Survival and immigration are rounded from Schaub and Kery (2022, chapter 14). The rest is assumed.
years: [2002, 2017]
females: 60
recapture: 0.75
survival: {intercept: [-1.97, -0.56, -0.56], shared_sd: 0.2, own_sd: 0.1} # fledglings, and then breeders by age
productivity: {intercept: [1.7, 1.85], shared_sd: 0.15, own_sd: 0.05}
immigration: {scale: 40, intercept: 0, year_sd: 4}
