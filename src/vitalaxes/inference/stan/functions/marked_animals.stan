/**
 * Cormack-Jolly-Seber log likelihood, from tallies by (class, step). An animal moves up a class at each step, and
 * stays in the last.
 *
 * effort: 1 where anyone looked at the end of the step, and otherwise 0
 * seen, missed: known to have survived the step, and seen or missed at its end
 * last: last seen at its start
 */
real marked_animals(matrix survival, matrix recapture, row_vector effort, matrix seen, matrix missed, matrix last,
                    array[] int older) {
  int steps = cols(survival);
  matrix[rows(survival), steps] unseen;
  vector[rows(survival)] never = rep_vector(1, rows(survival));
  for (back in 1:steps) {
    int t = steps + 1 - back;
    never = 1 - col(survival, t) .* (1 - (1 - effort[t] * col(recapture, t)) .* never[older]);
    unseen[ : , t] = never;
  }
  return sum((seen + missed) .* log(survival) + seen .* log(recapture) + diag_post_multiply(missed, effort) .* log1m(recapture)
             + last .* log(unseen));
}

/** A positive number with this mean and variance, from a standard normal score: the lognormal with those moments. */
vector moment_matched(vector average, vector spread, vector score) {
  vector[rows(average)] log_variance = log1p(spread ./ square(average));
  return average .* exp(sqrt(log_variance) .* score - 0.5 * log_variance);
}
