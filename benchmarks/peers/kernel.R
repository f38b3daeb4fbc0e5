# The simple model with its kernel rebuilt by outer() each year. Prints CPU seconds a year.
step <- (4.70 - 0.89) / 100
z <- 0.89 + (seq_len(100) - 0.5) * step
kernel <- function(next_z, z, e) {
  survival <- plogis(3.44 - 0.62 * z + e[1])
  lambs <- survival * plogis(-7.37 + 2.88 * z + e[3]) * 0.5 * plogis(1.36)
  survival * dnorm(next_z, 2.38 + 0.24 * z + e[2], 0.14) + lambs * dnorm(next_z, 1.22 + 0.41 * z + e[4], 0.20)
}
project <- function(years) {
  numbers <- rep(0.01, 100)
  for (year in seq_len(years)) {
    numbers <- (step * outer(z, z, kernel, e = rnorm(4, 0, c(1.05, 0.04, 0.46, 0.07)))) %*% numbers
    numbers <- numbers / sum(numbers)
  }
}
cat(min(replicate(5, sum(system.time(project(300))[1:2]))) / 300)
