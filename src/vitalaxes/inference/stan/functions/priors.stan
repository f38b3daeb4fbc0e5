/**
 * Priors, switched by data. A prior is a row of eight numbers:
 *   1 lower bound    2 width    3 logit position of a first guess    4 gain
 *   5 mean    6 precision    7 mean of the log    8 precision of the log; or 7 and 8 the shapes of a beta
 * Unbounded priors get bounds far out in their tails. A precision of 0 turns its term off.
 */

/**
 * Map steps away from the first guess into the bounds. Near the guess the slope is 1.
 */
vector bounded(vector shift, matrix prior) {
  return prior[ : , 1] + prior[ : , 2] .* inv_logit(prior[ : , 3] + prior[ : , 4] .* shift);
}

/**
 * Log density of the steps, up to a constant: the uniform or normal prior, and the Jacobian of bounded().
 */
real shift_log_density(vector shift, matrix prior) {
  vector[rows(shift)] position = prior[ : , 3] + prior[ : , 4] .* shift;
  return sum(position - 2 * log1p_exp(position))
         - 0.5 * dot_product(prior[ : , 6], square(bounded(shift, prior) - prior[ : , 5]));
}

/**
 * What lognormal priors add to shift_log_density(), for positive values.
 */
real lognormal_log_density(vector value, matrix prior) {
  vector[rows(value)] log_value = log(value);
  return -sum(log_value) - 0.5 * dot_product(prior[ : , 8], square(log_value - prior[ : , 7]));
}

/**
 * What beta priors add to shift_log_density(). It works from the steps, so that a value next to 0 or 1 keeps its digits.
 */
real beta_log_density(vector shift, matrix prior) {
  vector[rows(shift)] position = prior[ : , 3] + prior[ : , 4] .* shift;
  return dot_product(1 - prior[ : , 7], log1p_exp(-position)) + dot_product(1 - prior[ : , 8], log1p_exp(position));
}

/**
 * Log density, up to a constant, of a rate's loadings and residual SD, when their root sum of squares is exponential
 * (Simpson et al. 2017) and every split of it is equally likely. The second term is the area of the sphere.
 */
real total_log_density(real total_sd, int axes, real prior_mean) {
  return -total_sd / prior_mean - axes * log(total_sd);
}

/**
 * Keep x within the prior's bounds, but leave it almost unchanged more than a few `softness` inside them.
 */
real clipped(real x, row_vector prior, real softness) {
  return prior[1] + softness * (log1p_exp((x - prior[1]) / softness) - log1p_exp((x - prior[1] - prior[2]) / softness));
}

/**
 * Sum of the log Jacobians of clipped(), up to a constant.
 */
real clipped_log_slope(vector x, matrix prior, vector softness) {
  return -sum(log1p_exp((prior[ : , 1] - x) ./ softness)) - sum(log1p_exp((x - prior[ : , 1] - prior[ : , 2]) ./ softness));
}
