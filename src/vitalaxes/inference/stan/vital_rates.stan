// All vital rates of a study, with multivariate normal year effects (Hindle et al. 2018, figure 1).
// The data are laid out by inference/joint/stan_data.py; docs/methods.md explains the parameterisation.
functions {
  #include functions/priors.stan
  #include functions/year_effects.stan
  #include functions/likelihoods.stan
  #include functions/size_likelihoods.stan
}
data {
  int<lower=1> n_years;
  int<lower=1> n_rates;
  int<lower=0, upper=n_rates> n_varying; // the first n_varying rates have year effects
  int<lower=1> n_coefficients;
  int<lower=0> n_spreads;
  int<lower=0> n_axes;
  int<lower=0> n_loadings;
  int<lower=0> n_drivers;
  int<lower=0> n_year_sds;
  int<lower=0> n_pairs;
  int<lower=0, upper=1> unstructured;

  // Rates. Families: 1 Gaussian, 2 binomial, 3 Poisson, 4 negative binomial, 5 Poisson-lognormal;
  // and with a shape, 6 Gaussian, 7 Student t, 8 Johnson SU, 9 gamma.
  array[n_rates] int<lower=1, upper=9> family;
  array[n_rates] int<lower=0, upper=1> zero_truncated;
  array[n_rates] int<lower=0, upper=n_spreads> spread_of;
  array[n_rates + 1] int<lower=1> first_coefficient;
  array[3 * n_rates + 1] int<lower=1> first_shape; // each rate's shape has three parts, which may be empty
  array[n_rates + 1] int<lower=1> first_row;
  array[n_rates + 1] int<lower=1> first_tally;

  // Weighted rows and sufficient statistics.
  int<lower=1> n_rows;
  int<lower=1> n_columns;
  matrix[n_rows, n_columns] design;
  array[n_rows] int<lower=1, upper=n_years> row_year;
  vector[n_rows] row_count;
  vector[n_rows] row_response;
  matrix[n_rows, 2] row_sums;
  int<lower=1> n_shape_columns;
  matrix[n_rows, n_shape_columns] shape_design;
  vector[n_rates] individuals;
  vector[n_rates] leftover_squares;
  vector[n_coefficients] response_by_term;
  array[n_rates] vector[n_years] response_by_year;
  vector[first_tally[n_rates + 1] - 1] tally_value;
  vector[first_tally[n_rates + 1] - 1] tally_frequency;
  int<lower=1> n_nodes;
  vector[n_nodes] normal_node;
  vector[n_nodes] normal_weight;

  // Structure of the year effects.
  array[n_loadings] int<lower=1> loading_rate;
  array[n_loadings] int<lower=1> loading_axis;
  array[n_drivers] int<lower=1> driver_axis;
  array[n_drivers] vector[n_years] driver_value;
  array[n_varying] int<lower=0> year_sd_of; // 0 where the SD is tied to a loading
  array[n_varying] int<lower=0> tied_loading;
  vector[n_varying] tied_ratio;
  array[n_pairs] int<lower=1> pair_first;
  array[n_pairs] int<lower=1> pair_second;
  real<lower=0> correlation_shape;
  int<lower=0, upper=n_axes> autocorrelated; // an axis, or none
  array[n_years - 1] int<lower=1> year_gap;

  // Drift, which is integrated out; see inference/joint/drift.py. There is none without patterns.
  int<lower=0> n_patterns;
  int<lower=1> n_strengths;
  matrix[n_years, max(n_patterns, 1)] drift_pattern;
  matrix[max(n_patterns, 1), n_strengths] drift_share;
  matrix[n_varying + 1, n_strengths] drift_log_weight;

  // Batches of further random effects, by rate; see inference/joint/batch_data.py. A slot gives every row of a rate
  // one effect, times a value.
  int<lower=0> n_batches;
  array[n_batches] int<lower=1> batch_rate;
  array[n_batches] int<lower=0, upper=1> batch_yearly;
  array[n_batches + 1] int<lower=1> first_level;
  array[n_rates + 1] int<lower=1> first_effect;
  array[n_rates] int<lower=0> n_lasting;
  array[n_rates + 1] int<lower=1> first_slot;
  array[first_slot[n_rates + 1] - 1] int<lower=1> slot_effect;
  vector[first_slot[n_rates + 1] - 1] slot_value;
  vector[first_effect[n_rates + 1] - 1] response_by_effect;

  // One vector holds coefficients, spreads, loadings, drivers, year SDs, shapes and the batches' SDs, in that order.
  matrix[n_coefficients + n_spreads + n_loadings + n_drivers + n_year_sds + first_shape[3 * n_rates + 1] - 1
         + n_batches, 8] prior;
  int<lower=0> n_lognormal;
  array[n_lognormal] int<lower=1> lognormal_index;
  int<lower=0> n_beta;
  array[n_beta] int<lower=1> beta_index;
  vector<lower=0>[n_varying] total_mean; // of the exponential prior on the total year SD; 0 where there is none

  // From a rough pilot fit. These shape the sampler's space and leave the posterior as it is.
  matrix[rows(prior), rows(prior)] shift_scale;
  array[n_varying] int<lower=0, upper=1> by_total;
  array[n_rates] vector[n_years] year_precision;
  array[n_rates] vector[n_years] year_pull;
  array[n_rates] matrix[n_years, n_columns] year_design;
  array[4] int<lower=1> batch_sizes;
  array[n_batches] int<lower=0, upper=1> batch_rotated;
  vector[rows(response_by_effect)] effect_precision;
  vector[rows(response_by_effect)] effect_pull;
  array[n_batches] matrix[batch_sizes[1], batch_sizes[2]] effect_coupling;
  array[n_batches] matrix[batch_sizes[3], batch_sizes[3]] effect_rotation;
  array[n_rates] matrix[n_years, batch_sizes[4]] year_coupling;
}
transformed data {
  int n_values = rows(prior);
  int before_loadings = n_coefficients + n_spreads;
  int before_drivers = before_loadings + n_loadings;
  int before_year_sds = before_drivers + n_drivers;
  int before_shapes = before_year_sds + n_year_sds;
  int before_batch_sds = n_values - n_batches;
  int n_effects = rows(response_by_effect);
  int n_correlated = unstructured ? n_varying : 1;
}
parameters {
  vector[n_values] raw;
  vector<lower=-1, upper=1>[n_pairs] pair_correlation;
  cholesky_factor_corr[n_correlated] correlation_factor;
  array[n_varying] vector[n_years] year_raw;
  vector[n_effects] effect_raw;
  vector<lower=-1, upper=1>[autocorrelated > 0] autocorrelation;
}
transformed parameters {
  vector[n_values] value;
  array[n_varying] vector[n_years] year_effect;
  vector[n_effects] effect = rep_vector(0, n_effects);
  real log_prior = 0;
  {
    vector[n_values] shift = shift_scale * raw;
    array[n_varying] vector[n_years] driven = rep_array(rep_vector(0, n_years), n_varying);
    // The data fix a rate's total year SD well, and its split between axes and residual poorly. So sample
    // the log of the total, and the ratios of loadings to residual SD.
    for (r in 1 : n_varying) {
      if (by_total[r]) {
        int j = before_year_sds + year_sd_of[r];
        real log_sd = log(shift_scale[j, j]) + raw[j] * inv_sqrt(n_years);
        real squares = 1;
        for (l in 1 : n_loadings) {
          if (loading_rate[l] == r) {
            squares += square(sinh(raw[before_loadings + l]));
          }
        }
        log_sd -= 0.5 * log(squares);
        shift[j] = exp(log_sd);
        log_prior += log_sd;
        for (l in 1 : n_loadings) {
          if (loading_rate[l] == r) {
            shift[before_loadings + l] = exp(log_sd) * sinh(raw[before_loadings + l]);
            log_prior += log_sd + log(cosh(raw[before_loadings + l]));
          }
        }
      }
    }
    if (n_drivers > 0) {
      // The data fix loading x driver much better than either. So stretch the drivers' long tails, sample
      // the loadings of the standardised axis, and sample the intercepts at the drivers' means.
      array[n_axes] vector[n_years] axis_mean = rep_array(rep_vector(0, n_years), n_axes);
      for (d in 1 : n_drivers) {
        int i = before_drivers + d;
        shift[i] = shift_scale[i, i] * sinh(raw[i]);
        log_prior += log(cosh(raw[i]));
        axis_mean[driver_axis[d]] += bounded(shift[i : i], prior[i : i])[1] * driver_value[d];
      }
      for (l in 1 : n_loadings) {
        int i = before_loadings + l;
        real shrink = inv_sqrt(1 + variance(axis_mean[loading_axis[l]]));
        shift[i] *= shrink;
        log_prior += log(shrink);
        driven[loading_rate[l]] += bounded(shift[i : i], prior[i : i])[1] * axis_mean[loading_axis[l]];
      }
      for (r in 1 : n_varying) {
        shift[first_coefficient[r]] -= mean(driven[r]);
      }
    }
    value = bounded(shift, prior);
    log_prior += shift_log_density(shift, prior);
    if (n_lognormal > 0) {
      log_prior += lognormal_log_density(value[lognormal_index], prior[lognormal_index]);
    }
    if (n_beta > 0) {
      log_prior += beta_log_density(shift[beta_index], prior[beta_index]);
    }

    for (b in 1 : n_batches) {
      if (!batch_yearly[b]) {
        int r = batch_rate[b];
        int i = first_level[b];
        int j = first_level[b + 1] - 1;
        vector[j - i + 2] drawn = batch_effects(effect_raw[i : j], value[before_batch_sds + b], effect_precision[i : j],
                                                effect_pull[i : j], effect_coupling[b], effect_rotation[b],
                                                batch_rotated[b], value[first_coefficient[r] : (first_coefficient[r + 1] - 1)],
                                                rep_vector(0, n_years), effect[first_effect[r] : j]);
        effect[i : j] = drawn[2 : (j - i + 2)];
        log_prior += drawn[1];
      }
    }

    if (n_varying > 0) {
      matrix[n_varying, n_axes] loading = rep_matrix(0, n_varying, n_axes);
      vector[n_varying] year_sd;
      matrix[n_varying, n_varying] root;
      array[n_varying] vector[n_years] innovation;
      array[n_varying] vector[n_years] own_pull;
      for (l in 1 : n_loadings) {
        loading[loading_rate[l], loading_axis[l]] = value[before_loadings + l];
      }
      for (r in 1 : n_varying) {
        if (year_sd_of[r] > 0) {
          year_sd[r] = value[before_year_sds + year_sd_of[r]];
        } else {
          year_sd[r] = tied_ratio[r] * value[before_loadings + tied_loading[r]];
        }
      }
      for (r in 1 : n_varying) {
        if (total_mean[r] > 0) {
          real total_variance = square(year_sd[r]);
          int axes = 0;
          for (l in 1 : n_loadings) {
            if (loading_rate[l] == r) {
              total_variance += square(value[before_loadings + l]);
              axes += 1;
            }
          }
          log_prior += total_log_density(sqrt(total_variance), axes, total_mean[r]);
        }
      }
      if (unstructured) {
        root = diag_pre_multiply(year_sd, correlation_factor);
      } else if (n_axes + n_pairs == 0) {
        root = diag_matrix(year_sd);
      } else {
        root = cholesky_decompose(factor_covariance(loading, year_sd, pair_correlation, pair_first,
                                                    pair_second));
      }
      for (r in 1 : n_varying) {
        int k = first_coefficient[r + 1] - first_coefficient[r];
        own_pull[r] = year_pull[r] - year_design[r, : , 1 : k] * segment(value, first_coefficient[r], k);
        if (n_lasting[r] > 0) {
          own_pull[r] -= year_coupling[r, : , 1 : n_lasting[r]] * segment(effect, first_effect[r], n_lasting[r]);
        }
      }
      for (r in 1 : n_varying) {
        vector[n_years] expected = driven[r];
        vector[n_years] precision = 1 + square(root[r, r]) * year_precision[r];
        vector[n_years] pull;
        vector[n_years] narrowing;
        if (unstructured + n_axes + n_pairs > 0) {
          for (earlier in 1 : (r - 1)) {
            expected += root[r, earlier] * innovation[earlier];
          }
        }
        pull = root[r, r] * (own_pull[r] - year_precision[r] .* expected);
        // As a pair's correlation nears 1, the records of its later rate pin the earlier one's effects down too.
        for (p in 1 : n_pairs) {
          if (min(pair_first[p], pair_second[p]) == r) {
            int later = max(pair_first[p], pair_second[p]);
            vector[n_years] weight = root[later, r]
                                     * inv(1 + dot_self(root[later, (r + 1) : later]) * year_precision[later]);
            vector[n_years] so_far = driven[later];
            for (earlier in 1 : (r - 1)) {
              so_far += root[later, earlier] * innovation[earlier];
            }
            precision += root[later, r] * weight .* year_precision[later];
            pull += weight .* (own_pull[later] - year_precision[later] .* so_far);
          }
        }
        narrowing = inv_sqrt(precision);
        innovation[r] = year_innovation(year_raw[r], pull, narrowing);
        year_effect[r] = expected + root[r, r] * innovation[r];
        log_prior += sum(log(narrowing)) - 0.5 * dot_self(innovation[r]);
      }
      if (autocorrelated > 0) {
        vector[n_varying] weight = mdivide_left_tri_low(root, loading[ : , autocorrelated]);
        vector[n_years] score = rep_vector(0, n_years);
        for (r in 1 : n_varying) {
          score += weight[r] * innovation[r];
        }
        log_prior += autocorrelation_log_ratio(score, dot_self(weight), autocorrelation[1], year_gap);
        log_prior += log1m(square(autocorrelation[1])); // beta(2, 2), stretched over -1 to 1
      }
      if (n_patterns > 0) {
        log_prior += drift_log_ratio(innovation, root, drift_pattern, drift_share, drift_log_weight);
      }
    }

    for (b in 1 : n_batches) {
      if (batch_yearly[b]) {
        int r = batch_rate[b];
        int i = first_level[b];
        int j = first_level[b + 1] - 1;
        vector[j - i + 2] drawn = batch_effects(effect_raw[i : j], value[before_batch_sds + b], effect_precision[i : j],
                                                effect_pull[i : j], effect_coupling[b], effect_rotation[b],
                                                batch_rotated[b], value[first_coefficient[r] : (first_coefficient[r + 1] - 1)],
                                                year_effect[r], effect[first_effect[r] : j]);
        effect[i : j] = drawn[2 : (j - i + 2)];
        log_prior += drawn[1];
      }
    }
  }
}
model {
  target += log_prior;
  if (unstructured) {
    correlation_factor ~ lkj_corr_cholesky(correlation_shape);
  }
  if (n_pairs > 0) {
    target += (correlation_shape - 1) * sum(log1m(square(pair_correlation)));
  }
  target += dot_product(response_by_term, value[1 : n_coefficients]);
  if (n_effects > 0) {
    target += dot_product(response_by_effect, effect);
  }
  for (r in 1 : n_rates) {
    int a = first_row[r];
    int b = first_row[r + 1] - 1;
    int k = first_coefficient[r + 1] - first_coefficient[r];
    int s = n_coefficients + spread_of[r];
    vector[b - a + 1] predictor = design[a : b, 1 : k] * segment(value, first_coefficient[r], k);
    if (r <= n_varying) {
      if (family[r] == 1) {
        predictor += design[a : b, 1] .* year_effect[r][row_year[a : b]];
      } else {
        predictor += year_effect[r][row_year[a : b]];
        target += dot_product(response_by_year[r], year_effect[r]);
      }
    }
    for (slot in 1 : (first_slot[r + 1] - first_slot[r]) %/% (b - a + 1)) {
      int i = first_slot[r] + (slot - 1) * (b - a + 1);
      predictor += slot_value[i : (i + b - a)] .* effect[slot_effect[i : (i + b - a)]];
    }
    if (family[r] >= 6) {
      // Columns of the log SD come first, and then any of the skew. The tails are one number, the last.
      int before = before_shapes + first_shape[3 * r - 2] - 1;
      int of_sd = first_shape[3 * r - 1] - first_shape[3 * r - 2];
      int in_all = first_shape[3 * r + 1] - first_shape[3 * r - 2];
      vector[b - a + 1] log_sd = shape_design[a : b, 1 : of_sd] * segment(value, before + 1, of_sd);
      if (family[r] == 6) {
        target += varying_normal_rows(predictor - row_response[a : b], log_sd, row_count[a : b], row_sums[a : b, 1],
                                      row_sums[a : b, 2]);
      } else if (family[r] == 7) {
        target += student_t_rows(row_response[a : b] - predictor, log_sd, value[before + in_all], row_count[a : b]);
      } else if (family[r] == 8) {
        target += johnson_su_rows(row_response[a : b] - predictor, log_sd,
                                  shape_design[a : b, (of_sd + 1) : (in_all - 1)]
                                  * segment(value, before + of_sd + 1, in_all - of_sd - 1),
                                  value[before + in_all], row_count[a : b]);
      } else {
        target += gamma_rows(predictor, log_sd, row_count[a : b], row_sums[a : b, 1], row_sums[a : b, 2]);
      }
    } else if (family[r] == 1) {
      target += gaussian_rows(row_response[a : b] - predictor, leftover_squares[r], individuals[r], value[s]);
    } else if (family[r] == 2) {
      target += binomial_rows(predictor, row_count[a : b]);
    } else if (family[r] == 3) {
      target += poisson_rows(predictor, row_count[a : b], zero_truncated[r]);
    } else if (family[r] == 4) {
      target += negative_binomial_rows(predictor, row_count[a : b], row_response[a : b],
                                       tally_value[first_tally[r] : (first_tally[r + 1] - 1)],
                                       tally_frequency[first_tally[r] : (first_tally[r + 1] - 1)],
                                       value[s], zero_truncated[r]);
    } else {
      target += poisson_lognormal_rows(predictor, row_count[a : b], row_response[a : b], value[s],
                                       normal_node, normal_weight, zero_truncated[r]);
    }
  }
}
