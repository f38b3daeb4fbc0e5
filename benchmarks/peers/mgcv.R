# One Eryngium climate model, by gam or bam. Prints the BLAS, the least CPU seconds, and the linear predictor.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1])
weather <- as.matrix(rows[, (ncol(rows) - 25):ncol(rows)])
data <- c(rows[c("response", "size", "time_since_fire")], list(
  weather = weather, lag = col(weather), site = factor(rows$site), site_year = factor(paste(rows$site, rows$year))
))
model <- response ~ s(time_since_fire, bs = "cr", k = 7) + s(lag, by = weather, bs = "cr", k = 8) +
  s(site, bs = "re") + s(site_year, bs = "re")
if (arguments[3] == "True") model <- update(model, . ~ . + s(size, bs = "cr", k = 7))
family <- function() switch(arguments[2], gaussian = gaussian(), bernoulli = binomial(), negative_binomial = nb())
seconds <- Inf
for (round in seq_len(if (arguments[4] == "bam") 3 else 1)) {
  time <- system.time(fit <- switch(arguments[4],
    gam = gam(model, family(), data, method = "REML"),
    bam = bam(model, family(), data, discrete = TRUE)
  ))
  seconds <- min(seconds, sum(time[1:2]))
}
cat(basename(dirname(extSoftVersion()[["BLAS"]])), seconds, fit$linear.predictors)
