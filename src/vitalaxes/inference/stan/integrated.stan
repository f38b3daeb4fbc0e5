// Counts, marked females and nests together, with a census just before breeding (Gamelon et al. 2017).
// Numbers are continuous, with the means and variances of the binomial and Poisson events behind them.
functions {
#include functions/marked_animals.stan
}
data {
  int n_years;
  int n_ages;
  int n_survivals;
  int n_rates;  // survivals, and then productivities
  // Classes are nestlings and then the ages of breeders.
  array[n_ages + 1] int survival_of;
  array[n_ages + 1] int older;
  array[n_ages + 1] int recapture_of;
  array[n_ages] int productivity_of;  // among the productivities
  matrix[n_ages, n_ages] advance;
  vector[n_ages] first_age;
  real fledglings;  // 1 if the young must survive a year before they recruit
  real female_share;

  int n_counts;
  array[n_counts] int counted_year;
  vector[n_counts] counted;
  real count_error;  // 0 for Poisson
  vector[n_years - 1] newcomers;
  vector[n_years - 1] newcomers_known;
  // Marked animals, in groups that were looked for in the same years.
  int n_efforts;
  array[n_efforts] matrix[n_ages + 1, n_years - 1] seen;
  array[n_efforts] matrix[n_ages + 1, n_years - 1] missed;
  array[n_efforts] matrix[n_ages + 1, n_years - 1] last;
  array[n_efforts] row_vector[n_years - 1] effort;  // 0 where nobody looked for them at the step's end
  matrix[n_rates - n_survivals, n_years - 1] mothers;
  matrix[n_rates - n_survivals, n_years - 1] young;
  // Broods whose number of young is only a lower bound, tallied by kind.
  int n_bounded;
  array[n_bounded] int bounded_rate;
  array[n_bounded] int bounded_step;
  vector[n_bounded] bounded_mothers;
  vector[n_bounded] bounded_young;
  vector[n_bounded] bounded_broods;

  // Each map takes free coefficients to rates; a row of zeros turns the effect off.
  row_vector[n_years - 1] climate;
  int n_slopes;
  int n_constants;
  matrix[n_rates, n_slopes] climate_map;
  matrix[n_rates, n_slopes] density_map;
  matrix[n_rates, n_constants] ricker_map;
  matrix[n_rates, n_constants] holt_map;
  matrix[n_rates, 2] kind_map;
  matrix[n_rates, 2] shared_map;
  int immigration_form;  // 0 closed, 1 constant, 2 log-linear, 3 logistic

  real typical;  // the mean count
  vector[n_rates] centre;  // of the intercepts' priors
  vector[n_ages] start;
}
transformed data {
  // What the nests alone say of each year's log productivity, and how precisely. They say nothing of survival.
  matrix[n_rates, n_years - 1] nest_precision = append_row(rep_matrix(0, n_survivals, n_years - 1), young);
  matrix[n_rates, n_years - 1] nest_estimate
    = append_row(rep_matrix(0, n_survivals, n_years - 1), log(young + 0.5) - log(mothers + 0.1));
}
parameters {
  vector[n_rates] level;
  vector[n_slopes] slope;
  vector<lower=-1, upper=1>[n_constants] constant;
  vector<lower=0>[2] shared_sd;
  vector<lower=0>[2] own_sd;
  matrix[2, n_years - 1] shared_raw;
  matrix[n_rates, n_years - 1] own_raw;
  vector[2] recapture_level;
  real<lower=0> recapture_sd;
  row_vector[n_years - 1] recapture_score;
  vector[4] arrival;
  real<lower=0> arrival_sd;
  row_vector[n_years - 1] arrival_score;
  vector[n_ages] start_score;
  matrix[n_ages, n_years - 1] fate_score;
}
transformed parameters {
  matrix[n_rates, n_years - 1] predictor;
  matrix[n_ages, n_years] residents;
  vector[n_years] immigrants = rep_vector(0, n_years);
  real score_density;  // the year scores' log prior, with the Jacobian from their raw values
  {
    // Many nests pin a year's productivity down, and its scores would then lie on a thin ridge with their SDs. So each
    // score is sampled about its rough mean and SD given the nests. That changes the coordinates, and not the model.
    matrix[n_rates, n_years - 1] fixed = rep_matrix(centre + level, n_years - 1) + (climate_map * slope) * climate;
    matrix[n_rates, 2] loading = diag_post_multiply(shared_map, shared_sd);
    vector[n_rates] rate_sd = kind_map * own_sd;
    matrix[n_rates, n_years - 1] own_precision = 1 + diag_pre_multiply(square(rate_sd), nest_precision);
    matrix[n_rates, n_years - 1] weight = nest_precision ./ own_precision;
    matrix[2, n_years - 1] shared_precision = 1 + square(loading') * weight;
    matrix[2, n_years - 1] shared_score
      = (loading' * (weight .* (nest_estimate - fixed))) ./ shared_precision + shared_raw ./ sqrt(shared_precision);
    matrix[n_rates, n_years - 1] with_shared = fixed + loading * shared_score;
    matrix[n_rates, n_years - 1] own_score
      = diag_pre_multiply(rate_sd, weight .* (nest_estimate - with_shared)) + own_raw ./ sqrt(own_precision);
    score_density = -0.5 * (sum(square(shared_score) + log(shared_precision)) + sum(square(own_score) + log(own_precision)));

    matrix[n_rates, n_years - 1] before_density
      = with_shared + diag_pre_multiply(rate_sd, own_score) - rep_matrix(density_map * slope, n_years - 1);
    matrix[n_rates, n_years - 1] per_female
      = diag_pre_multiply(density_map * slope / typical,
                          exp(-(ricker_map * constant) * climate) ./ (1 + (holt_map * constant) * climate));
    vector[n_ages] numbers = start .* exp(start_score * 0.5);
    residents[ : , 1] = numbers;
    for (t in 1:(n_years - 1)) {
      vector[n_rates] here = col(before_density, t) + col(per_female, t) * sum(numbers);
      vector[n_ages + 1] survival = inv_logit(here[survival_of]);
      vector[n_rates - n_survivals] productivity = exp(tail(here, n_rates - n_survivals));
      vector[n_ages] survivors = numbers .* tail(survival, n_ages);
      vector[n_ages] recruits = first_age * (dot_product(numbers, productivity[productivity_of]) * female_share
                                             * (1 + fledglings * (survival[1] - 1)));
      // The small number keeps a class from vanishing, where its log would have no gradient.
      numbers = moment_matched(advance * survivors + recruits + 0.01,
                               advance * (survivors .* (1 - tail(survival, n_ages))) + recruits + 0.001,
                               col(fate_score, t));
      predictor[ : , t] = here;
      residents[ : , t + 1] = numbers;
      if (immigration_form > 0) {
        real expected = 0.2 * typical * exp(arrival[1]);
        real shift = arrival[2] * climate[t] + arrival[3] * (sum(numbers) / typical - 0.5);
        if (immigration_form == 2) {
          expected *= exp(shift);
        } else if (immigration_form == 3) {
          expected *= 2 * inv_logit(arrival[4] + shift);
        }
        vector[1] arrived = moment_matched([expected]', [expected + square(arrival_sd * 0.2 * typical)]',
                                           [arrival_score[t]]');
        immigrants[t + 1] = arrived[1];
        numbers += first_age * arrived[1];
      }
    }
  }
}
model {
  vector[n_years] total = (rep_row_vector(1, n_ages) * residents)' + immigrants;
  matrix[2, n_years - 1] recapture
    = inv_logit(rep_matrix(recapture_level, n_years - 1) + rep_matrix(recapture_sd * recapture_score, 2));
  matrix[n_rates - n_survivals, n_years - 1] log_productivity = predictor[(n_survivals + 1):n_rates];
  for (g in 1:n_efforts) {
    target += marked_animals(inv_logit(predictor[survival_of]), recapture[recapture_of], effort[g], seen[g], missed[g],
                             last[g], older);
  }
  target += sum(young .* log_productivity - mothers .* exp(log_productivity));
  for (b in 1:n_bounded) {
    // The chance that a Poisson count is at least y is the regularised incomplete gamma function.
    target += bounded_broods[b]
              * log(gamma_p(bounded_young[b], bounded_mothers[b] * exp(log_productivity[bounded_rate[b], bounded_step[b]])));
  }
  if (count_error > 0) {
    target += -0.5 * dot_self(log(counted) - log(total[counted_year])) / square(count_error);
  } else {
    target += dot_product(counted, log(total[counted_year])) - sum(total[counted_year]);
  }
  if (immigration_form > 0) {
    target += dot_product(newcomers, log(tail(immigrants, n_years - 1)))
              - dot_product(newcomers_known, tail(immigrants, n_years - 1));
  }

  level ~ normal(0, 1.5);
  slope ~ normal(0, 1.5);
  constant ~ normal(0, 0.5);
  shared_sd ~ normal(0, 0.75);
  own_sd ~ normal(0, 0.5);
  recapture_level ~ normal(0, 1.7);
  recapture_sd ~ normal(0, 0.75);
  arrival ~ normal(0, [1, 1, 2, 1.5]');
  arrival_sd ~ normal(0, 0.75);
  target += score_density;
  recapture_score ~ std_normal();
  arrival_score ~ std_normal();
  start_score ~ std_normal();
  to_vector(fate_score) ~ std_normal();
}
