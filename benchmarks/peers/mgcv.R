# One Eryngium climate model. Prints the CPU seconds of the fit, and then its linear predictor.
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
family <- switch(arguments[2], gaussian = gaussian(), bernoulli = binomial(), negative_binomial = nb())
time <- system.time(fit <- gam(model, family, data, method = "REML"))
cat(time[["user.self"]] + time[["sys.self"]], fit$linear.predictors)
