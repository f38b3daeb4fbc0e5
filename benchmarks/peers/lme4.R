# A mixed model for each rate alone. The argument is the CSV of jags.R. Prints the least CPU seconds of three tries.
suppressMessages(library(lme4))
rows <- read.csv(commandArgs(TRUE)[1])
model <- response ~ scale(size, scale = FALSE) + (1 | year)
fit_all <- function() {
  for (own in split(rows, rows$rate)) {
    if (own$rate[1] %% 2 == 1) glmer(model, own, binomial) else lmer(model, own)
  }
}
cat(min(replicate(3, sum(system.time(suppressMessages(fit_all()))[1:2]))))
