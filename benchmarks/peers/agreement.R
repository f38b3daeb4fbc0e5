# Fit one model, and print its linear predictor at new rows, its standard errors, and any SDs.
# Arguments: rows.csv, new.csv, and an R call that uses `rows`.
suppressMessages({library(lme4); library(mgcv)})
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1], stringsAsFactors = TRUE)
new <- read.csv(arguments[2])
rows$year <- factor(rows$year)
model <- suppressMessages(eval(parse(text = arguments[3])))
if (inherits(model, "gam")) {
  new$year <- rows$year[1]
  predicted <- as.matrix(predict(model, new))
  cat(predicted[, 1], "\n")
  if (ncol(predicted) > 1) cat(predicted[, 2], "\n") else cat("\n")
  cat("\n")
} else {
  cat(predict(model, new, re.form = NA), "\n\n")
  parts <- as.data.frame(VarCorr(model))
  cat(paste0(sub("\\.[0-9]$", "", parts$grp), ifelse(grepl("size", parts$var1), ".size", ""), "=", parts$sdcor), "\n")
}
