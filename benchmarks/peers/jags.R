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
    level[r] ~ dnorm(0, 1e-4)
    intercept[r] <- level[r] - slope[r] * mean_size[r]
    slope[r] ~ dnorm(0, 1e-4)
    year_sd[r] ~ dunif(0, 10)
  }
  for (r in 1:4) {
    raw_loading[r] ~ dnorm(0, 0.01)
    loading[r] <- raw_loading[r] * (2 * step(raw_loading[1]) - 1)
  }
  for (k in 1:2) { sigma[k] ~ dunif(0, 10) }
  for (i in 1:length(y)) {
    predictor[i] <- level[rate[i]] + slope[rate[i]] * size[i] + raw_loading[rate[i]] * quality[year[i]] +
      residual[rate[i], year[i]]
  }
  for (i in binary) { y[i] ~ dbern(ilogit(predictor[i])) }
  for (i in normal) { y[i] ~ dnorm(predictor[i], pow(sigma[rate[i] / 2], -2)) }
}"
data <- with(rows, list(
  y = response, rate = rate, year = year, n_years = max(year),
  size = size - ave(size, rate), mean_size = as.vector(tapply(size, rate, mean)),
  binary = which(rate %% 2 == 1), normal = which(rate %% 2 == 0)
))
starts <- lapply(1:2, function(chain) {
  list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, year_sd = rep(0.3, 4), raw_loading = rep(0.1, 4))
})
time <- system.time({
  sampler <- jags.model(textConnection(model), data, starts, n.chains = 2, n.adapt = 500, quiet = TRUE)
  draws <- coda.samples(sampler, c("intercept", "slope", "loading", "year_sd", "sigma"), 3000, progress.bar = "none")
})
write.csv(as.matrix(draws), files[2], row.names = FALSE)
cat(sum(time[1:2]))
