/**
 * Covariance of year effects with the latent axes integrated out.
 *
 * @param loading rates x axes
 * @param residual_sd may be negative: only the sign of its correlation changes
 * @param correlation of the residuals of each pair of rates
 */
matrix factor_covariance(matrix loading, vector residual_sd, vector correlation,
                         array[] int first, array[] int second) {
  matrix[rows(residual_sd), rows(residual_sd)] covariance = diag_matrix(square(residual_sd));
  for (p in 1 : size(first)) {
    real shared = correlation[p] * residual_sd[first[p]] * residual_sd[second[p]];
    covariance[first[p], second[p]] = shared;
    covariance[second[p], first[p]] = shared;
  }
  if (cols(loading) > 0) {
    covariance += tcrossprod(loading);
  }
  return covariance;
}

/**
 * Standard normal innovations of one rate's year effects, written about their approximate posterior.
 *
 * A year's data are summarised as a normal observation of its effect. With no data the result is
 * `raw` itself (the non-centred form); with rich data, `raw` counts standard errors from the year's own
 * estimate (the centred form). It is only a change of variables, so a poor summary costs speed, never
 * accuracy. The log Jacobian is sum(log(narrowing)).
 *
 * @param pull slope of the approximate log likelihood in the innovation, where that is zero
 * @param narrowing approximate posterior SD of the innovation
 */
vector year_innovation(vector raw, vector pull, vector narrowing) {
  return (raw + pull .* narrowing) .* narrowing;
}

/**
 * A batch of random effects with one SD, written as year_innovation() writes the years.
 *
 * @param pull of the records when all that comes before the batch is zero; `coupling` gives what that takes from it
 * @param effects those of the rate up to the end of this batch, which is still zero
 * @return the log density of the prior and the Jacobian, and then the effects
 */
vector batch_effects(vector raw, real scale, vector precision, vector pull, matrix coupling, matrix rotation,
                     int rotated, vector coefficients, vector years, vector effects) {
  int n = rows(raw);
  int known = rows(coefficients) + rows(years) + rows(effects) - n;
  vector[known] earlier = head(append_row(append_row(coefficients, years), effects), known);
  vector[n] narrowing = inv_sqrt(1 + square(scale) * precision);
  vector[n] innovation = year_innovation(raw, scale * (pull - coupling[1 : n, 1 : known] * earlier), narrowing);
  vector[n] result = scale * innovation;
  if (rotated) {
    result = rotation[1 : n, 1 : n] * result;
  }
  return append_row(sum(log(narrowing)) - 0.5 * dot_self(innovation), result);
}

/**
 * What an autocorrelated axis adds to the log density of year effects that were written as independent.
 *
 * All that a year says of the axis is one score: share x the axis, plus noise of variance share x (1 - share).
 * A Kalman filter gives the scores' density, so the axis stays integrated out.
 *
 * @param score loadings' x inverse covariance x the year's effects, less their drivers' part
 * @param share loadings' x inverse covariance x loadings, which is below 1
 * @param gap censuses from each year to the next
 */
real autocorrelation_log_ratio(vector score, real share, real rho, array[] int gap) {
  real expected = 0;
  real uncertainty = 1;
  real total = 0;
  for (t in 1 : rows(score)) {
    real spread = share * uncertainty + 1 - share;
    real surprise = score[t] - share * expected;
    total += 0.5 * (square(score[t]) - square(surprise) / spread) / share - 0.5 * log(spread);
    expected += uncertainty * surprise / spread;
    uncertainty *= (1 - share) / spread;
    if (t < rows(score)) {
      for (census in 1 : gap[t]) {
        expected *= rho;
        uncertainty = square(rho) * uncertainty + 1 - square(rho);
      }
    }
  }
  return total;
}

/**
 * What drift adds to the log density of year effects that were written as independent, up to a constant.
 *
 * It is a mixture: no drift, drift in one rate, or drift in all, each at several strengths. Every part is normal with
 * more variance along a few slow patterns of the years, so the drift stays integrated out.
 *
 * @param root Cholesky factor of the year effects' covariance
 * @param pattern years x patterns, orthonormal
 * @param share patterns x strengths: the part of the variance along a pattern that is drift
 * @param log_weight (each rate, then all) x strengths: the prior odds against no drift, with the determinant
 */
real drift_log_ratio(array[] vector innovation, matrix root, matrix pattern, matrix share, matrix log_weight) {
  int n = rows(root);
  matrix[n, rows(pattern)] standard;
  matrix[n, n] direction = mdivide_left_tri_low(root, diag_matrix(rep_vector(1, n)));
  matrix[n, cols(pattern)] score;
  matrix[n + 1, cols(pattern)] squares;
  for (r in 1 : n) {
    standard[r] = innovation[r]';
  }
  score = standard * pattern;
  squares = append_row(diag_pre_multiply(inv(columns_dot_self(direction)), square(direction' * score)),
                       columns_dot_self(score));
  return log1p_exp(log_sum_exp(to_vector(log_weight + 0.5 * squares * share)));
}
