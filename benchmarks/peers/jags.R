# The model of rows.stan in JAGS. Arguments: a CSV of rate, year, size and response, and a CSV for the draws.
# Prints CPU seconds.
suppressMessages(library(rjags))
load.module("glm", quiet = TRUE)
files <- commandArgs(TRUE)
rows <- read.csv(files[1])
model <- "model {
  for (t in 1:n_years) {
    quality[t] ~ dnorm(0, 1)
    for (r in 1:4) { residual[r, t] ~ dnorm(0, pow(year_sd[r], -2)) }
  }
  for (r in 1:4) {
    intercept[r] ~ dnorm(0, 1e-4)
    slope[r] ~ dnorm(0, 1e-4)
    year_sd[r] ~ dunif(0, 10)
  }
  loading[1] ~ dunif(0, 10)
  for (r in 2:4) { loading[r] ~ dnorm(0, 0.01) }
  for (k in 1:2) { sigma[k] ~ dunif(0, 10) }
  for (i in 1:length(y)) {
    predictor[i] <- intercept[rate[i]] + slope[rate[i]] * size[i] + loading[rate[i]] * quality[year[i]] +
      residual[rate[i], year[i]]
  }
  for (i in binary) { y[i] ~ dbern(ilogit(predictor[i])) }
  for (i in normal) { y[i] ~ dnorm(predictor[i], pow(sigma[rate[i] / 2], -2)) }
}"
data <- with(rows, list(
  y = response, rate = rate, year = year, size = size, n_years = max(year),
  binary = which(rate %% 2 == 1), normal = which(rate %% 2 == 0)
))
starts <- lapply(1:2, function(chain) {
  list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, year_sd = rep(0.3, 4), loading = rep(0.1, 4))
})
time <- system.time({
  sampler <- jags.model(textConnection(model), data, starts, n.chains = 2, n.adapt = 500, quiet = TRUE)
  draws <- coda.samples(sampler, c("intercept", "slope", "loading", "year_sd", "sigma"), 3000, progress.bar = "none")
})
write.csv(as.matrix(draws), files[2], row.names = FALSE)
cat(sum(time[1:2]))
