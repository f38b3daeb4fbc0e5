/**
 * Log likelihoods, up to constants, of sizes whose spread has predictors of its own. rates/sizes.py defines the
 * families. A row stands for `count` individuals.
 */

/**
 * @param gap the mean, less the value that the row's residuals are taken from
 * @param residuals, squares sums over the row's individuals
 */
real varying_normal_rows(vector gap, vector log_sd, vector count, vector residuals, vector squares) {
  return -dot_product(count, log_sd) - 0.5 * dot_product(exp(-2 * log_sd), gap .* (count .* gap - 2 * residuals) + squares);
}

real student_t_rows(vector residual, vector log_scale, real log_df, vector count) {
  real df = exp(log_df);
  return sum(count) * (lgamma(0.5 * (df + 1)) - lgamma(0.5 * df) - 0.5 * log_df) - dot_product(count, log_scale)
         - 0.5 * (df + 1) * dot_product(count, log(1 + square(residual .* exp(-log_scale)) / df));
}

real johnson_su_rows(vector residual, vector log_sd, vector skew, real log_tau, vector count) {
  real tau = exp(log_tau);
  real excess = expm1(inv_square(tau));
  vector[rows(count)] lean = sinh(skew / tau);
  vector[rows(count)] log_scale = log_sd - 0.5 * log(0.5 * excess * ((excess + 1) * (1 + 2 * square(lean)) + 1));
  vector[rows(count)] score = residual .* exp(-log_scale) + sqrt(excess + 1) * lean;
  return sum(count) * log_tau
         - dot_product(count, log_scale + 0.5 * (log(1 + square(score)) + square(tau * asinh(score) - skew)));
}

/**
 * @param log_cv log of the SD over the mean
 * @param total, total_log sums of the row's values and of their logs
 */
real gamma_rows(vector log_mean, vector log_cv, vector count, vector total, vector total_log) {
  vector[rows(count)] shape = exp(-2 * log_cv);
  return dot_product(shape, total_log - total .* exp(-log_mean) - count .* (2 * log_cv + log_mean))
         - dot_product(count, lgamma(shape));
}
