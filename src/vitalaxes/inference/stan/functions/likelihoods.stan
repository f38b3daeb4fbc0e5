/**
 * Log likelihoods of weighted rows, up to constants. A row stands for `count` individuals whose responses
 * sum to `total`. The term sum(response x predictor) of the binomial, Poisson and negative binomial is
 * linear in the parameters: the program adds it from sufficient statistics, and it is left out here.
 */

/**
 * @param residual of each pseudo-row of the per-year QR decomposition
 * @param leftover the sum of squares that no coefficient can explain
 */
real gaussian_rows(vector residual, real leftover, real individuals, real sigma) {
  return -individuals * log(sigma) - 0.5 * (dot_self(residual) + leftover) / square(sigma);
}

/**
 * Bernoulli and binomial; `count` is the number of trials. log1p_exp() would slow a fit by a sixth, and
 * differs only at log odds above 709.
 */
real binomial_rows(vector predictor, vector count) {
  return -dot_product(count, log(1 + exp(predictor)));
}

real poisson_rows(vector predictor, vector count, int zero_truncated) {
  vector[rows(count)] expected = exp(predictor);
  real density = -dot_product(count, expected);
  if (zero_truncated) {
    density -= dot_product(count, log1m_exp(-expected));
  }
  return density;
}

/**
 * Variance is mean + mean^2 / dispersion.
 *
 * @param value each distinct response
 * @param frequency how often it occurs
 */
real negative_binomial_rows(vector predictor, vector count, vector total, vector value, vector frequency,
                            real dispersion, int zero_truncated) {
  vector[rows(count)] excess = log1p_exp(predictor - log(dispersion));
  real density = dot_product(frequency, lgamma(value + dispersion) - lgamma(dispersion))
                 - dot_product(frequency, value) * log(dispersion)
                 - dot_product(total + dispersion * count, excess);
  if (zero_truncated) {
    density -= dot_product(count, log1m_exp(-dispersion * excess));
  }
  return density;
}

/**
 * Poisson with a normal error in each individual's log mean. The error is integrated out by a Gauss-Hermite
 * rule, centred on the mode by Newton steps. All individuals of a row share one `response`.
 *
 * @param node, weight the rule for a standard normal
 */
real poisson_lognormal_rows(vector predictor, vector count, vector response, real sigma, vector node,
                            vector weight, int zero_truncated) {
  int n = rows(count);
  real precision = inv_square(sigma);
  vector[n] peak = (precision * predictor + (response + 0.5) .* log(response + 0.5))
                   ./ (precision + response + 0.5);
  for (iteration in 1 : 6) {
    vector[n] slope = response - exp(peak) - precision * (peak - predictor);
    vector[n] change = slope ./ (exp(peak) + precision);
    peak += change;
  }
  vector[n] width = inv_sqrt(exp(peak) + precision);
  vector[n] height = response .* peak - exp(peak) - 0.5 * precision * square(peak - predictor);
  vector[n] area = rep_vector(0, n);
  vector[n] above_zero = rep_vector(0, n);
  for (k in 1 : rows(node)) {
    vector[n] x = peak + node[k] * width;
    area += weight[k]
            * exp(response .* x - exp(x) - 0.5 * precision * square(x - predictor) - height
                  + 0.5 * square(node[k]));
    if (zero_truncated) {
      above_zero -= weight[k] * expm1(-exp(predictor + sigma * node[k]));
    }
  }
  real density = dot_product(count, height + log(area .* width / sigma));
  if (zero_truncated) {
    density -= dot_product(count, log(above_zero));
  }
  return density;
}
