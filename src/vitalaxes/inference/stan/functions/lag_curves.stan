/**
 * Weather acts on an axis linearly, with normal coefficients, so these are integrated out. Each function gives the
 * log of how much more probable the axes' residuals are with the weather than without.
 */

/**
 * @param information X' W X, for the design X of the coefficients and the precision W of the residuals
 * @param score X' W residuals
 * @param prior_sd of each coefficient
 */
real smooth_log_evidence(matrix information, vector score, vector prior_sd) {
  matrix[rows(score), rows(score)] root = cholesky_decompose(add_diag(information .* (prior_sd * prior_sd'), 1));
  return 0.5 * dot_self(mdivide_left_tri_low(root, prior_sd .* score)) - sum(log(diagonal(root)));
}

/**
 * One of many equally likely windows acts. Each is scaled to unit length, and so has the same information.
 *
 * @param score of each window
 */
real search_log_evidence(real information, vector score, real prior_sd) {
  real shrinkage = 1 + information * square(prior_sd);
  return log_sum_exp((0.5 * square(prior_sd) / shrinkage) * square(score)) - log(rows(score)) - 0.5 * log(shrinkage);
}
