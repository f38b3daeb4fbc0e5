// Yearly class counts driven by latent axes that are sampled themselves, because rates may respond to them only
// beyond a threshold (Hindle et al. 2019). The data are laid out by inference/axes_data.py.
functions {
  #include functions/priors.stan
  #include functions/likelihoods.stan
  #include functions/lag_curves.stan
}
data {
  int<lower=1> n_years;
  int<lower=1> n_rates;
  int<lower=1> n_axes;
  array[n_rates] vector[n_years] successes;
  array[n_rates] vector[n_years] trials;

  // Every "_at" is a position in the vector `value`, or 0 where there is no such parameter.
  int<lower=1> n_values;
  int<lower=1> first_shared; // before it come the coefficients, loadings and thresholds of each rate
  matrix[n_values, 8] prior;
  int<lower=0> n_lognormal;
  array[n_lognormal] int<lower=1> lognormal_index;
  int<lower=1> n_columns;
  array[n_rates] matrix[n_years, n_columns] design;
  array[n_rates] int<lower=1> coefficients_at;
  array[n_rates] int<lower=1> n_terms;
  array[n_rates, n_axes] int<lower=0> loading_at;
  array[n_rates, n_axes] int<lower=0> threshold_at;
  array[n_rates] int<lower=0> year_sd_at;
  array[n_rates] int<lower=0> residual_of;
  int<lower=0> n_residuals;

  array[n_axes] vector[n_years] axis_offset;
  array[n_axes] int<lower=0> axis_sd_at;
  int<lower=0> n_drivers;
  array[n_drivers] int<lower=1> driver_at;
  array[n_drivers] int<lower=1> driver_axis;
  array[n_drivers] vector[n_years] driver_value;
  array[n_axes] int<lower=0> partner; // an earlier axis that this one is correlated with
  array[n_axes] int<lower=0> correlation_at;

  // Smooth lag curves: each column has the prior SD of its part.
  int<lower=0> n_smooth;
  matrix[n_years, n_smooth] smooth_design;
  array[n_smooth] int<lower=1> smooth_axis;
  array[n_smooth] int<lower=1> smooth_log_sd_at;

  // A search over windows: window w is the sum of lags window_start[w] to window_end[w] - 1.
  int<lower=0> n_windows;
  int<lower=0> search_axis;
  int<lower=0> n_lags;
  matrix[n_lags, n_years] cumulative_lags;
  array[n_windows] int<lower=1> window_start;
  array[n_windows] int<lower=1> window_end;
  vector[n_windows] window_scale;
  real<lower=0> search_sd;

  // From a rough first fit. These shape the sampler's space and leave the posterior as it is.
  vector[n_values] guess;
  vector[n_values] scale;
  vector[n_values] softness; // 0 where the prior has no bounds
  int<lower=0> n_clipped;
  array[n_clipped] int<lower=1> clipped_index;
  array[n_rates] vector[n_years] weight;
  array[n_rates] matrix[n_columns, n_years] regression;
  array[n_rates] matrix[n_columns, n_columns] coefficient_root;
  array[n_rates, n_axes] real<lower=0> loading_precision;
  array[n_drivers] vector[n_years] driver_regression;
  int<lower=1> n_trends;
  matrix[n_years, n_trends] trend;
  array[n_axes] int<lower=0, upper=1> framed;
  array[n_axes] matrix[n_years, n_trends + 1] frame;
  array[n_axes] vector[n_years] offset_shape;
  array[n_axes] vector[n_years] year_scale;
  vector[n_axes] frame_scale;
}
transformed data {
  matrix[n_smooth, n_smooth] smooth_products = rep_matrix(0, n_smooth, n_smooth);
  if (n_smooth > 0) {
    smooth_products = crossprod(smooth_design);
  }
}
parameters {
  vector[n_values] raw;
  array[n_axes] vector[n_years] axis_raw;
  array[n_residuals] vector[n_years] residual_raw;
}
transformed parameters {
  vector[n_values] value;
  array[n_axes] vector[n_years] axis;
  real log_density = 0;
  {
    // The counts cannot tell an axis from a shifted, tilted or stretched one with other loadings, thresholds and
    // coefficients. So those moves get coordinates of their own, and the rest is sampled relative to them.
    vector[n_values] free = guess + scale .* raw;
    vector[n_axes] log_stretch = rep_vector(0, n_axes);
    for (a in 1 : n_axes) {
      if (framed[a]) {
        vector[n_trends + 1] move = frame[a]' * axis_raw[a];
        log_stretch[a] = move[n_trends + 1] * frame_scale[a] * inv_sqrt(dot_self(offset_shape[a]));
        axis[a] = axis_offset[a] - offset_shape[a] + trend * (frame_scale[a] * move[1 : n_trends])
                  + exp(log_stretch[a]) * (offset_shape[a] + year_scale[a] .* (axis_raw[a] - frame[a] * move));
        log_density += (n_years - n_trends) * log_stretch[a];
      } else {
        axis[a] = axis_offset[a] + year_scale[a] .* axis_raw[a];
      }
    }
    for (d in 1 : n_drivers) {
      free[driver_at[d]] += dot_product(driver_regression[d], axis[driver_axis[d]] - axis_offset[driver_axis[d]]);
    }
    for (i in first_shared : n_values) {
      value[i] = softness[i] > 0 ? clipped(free[i], prior[i], softness[i]) : free[i];
    }
    for (r in 1 : n_rates) {
      int k = n_terms[r];
      int first = coefficients_at[r];
      vector[k] coefficients = segment(guess, first, k) + coefficient_root[r, 1 : k, 1 : k] * segment(raw, first, k);
      vector[n_years] predictor = rep_vector(0, n_years);
      for (a in 1 : n_axes) {
        int l = loading_at[r, a];
        int h = threshold_at[r, a];
        if (l > 0) {
          vector[n_years] felt = axis[a];
          if (h > 0) {
            free[h] = mean(axis[a]) + exp(log_stretch[a]) * (free[h] - mean(axis_offset[a]));
            value[h] = softness[h] > 0 ? clipped(free[h], prior[h], softness[h]) : free[h];
            log_density += log_stretch[a];
            felt = fmax(axis[a] - value[h], 0);
          }
          // A loading is sampled in standard errors, and the coefficients as if the axis had been regressed out.
          vector[k] overlap = regression[r, 1 : k] * felt;
          real standard_error = inv_sqrt(loading_precision[r, a]
                                         + dot_product(weight[r], square(felt - design[r, : , 1 : k] * overlap)));
          free[l] *= standard_error;
          value[l] = softness[l] > 0 ? clipped(free[l], prior[l], softness[l]) : free[l];
          log_density += log(standard_error);
          coefficients -= value[l] * overlap;
          predictor += value[l] * felt;
        }
      }
      for (j in 1 : k) {
        int i = first + j - 1;
        free[i] = coefficients[j];
        value[i] = softness[i] > 0 ? clipped(free[i], prior[i], softness[i]) : free[i];
      }
      predictor += design[r, : , 1 : k] * segment(value, first, k);
      if (residual_of[r] > 0) {
        predictor += value[year_sd_at[r]] * residual_raw[residual_of[r]];
      }
      log_density += dot_product(successes[r], predictor) + binomial_rows(predictor, trials[r]);
    }
    log_density -= 0.5 * dot_product(prior[ : , 6], square(value - prior[ : , 5]));
    if (n_clipped > 0) {
      log_density += clipped_log_slope(free[clipped_index], prior[clipped_index], softness[clipped_index]);
    }
    if (n_lognormal > 0) {
      log_density += lognormal_log_density(value[lognormal_index], prior[lognormal_index]);
    }
  }
}
model {
  array[n_axes] vector[n_years] noise;
  // root' root is the precision of one year's noise.
  matrix[n_axes, n_axes] root = rep_matrix(0, n_axes, n_axes);
  array[n_axes] vector[n_years] white;
  target += log_density;
  for (j in 1 : n_residuals) {
    residual_raw[j] ~ std_normal();
  }
  for (a in 1 : n_axes) {
    noise[a] = axis[a] - axis_offset[a];
    root[a, a] = 1;
    if (axis_sd_at[a] > 0) {
      root[a, a] = inv(value[axis_sd_at[a]]);
    }
  }
  for (d in 1 : n_drivers) {
    noise[driver_axis[d]] -= value[driver_at[d]] * driver_value[d];
  }
  for (a in 1 : n_axes) {
    if (partner[a] > 0) {
      real stretch = inv_sqrt(1 - square(value[correlation_at[a]]));
      root[a, partner[a]] = -stretch * value[correlation_at[a]] * root[partner[a], partner[a]];
      root[a, a] *= stretch;
      white[a] = root[a, a] * noise[a] + root[a, partner[a]] * noise[partner[a]];
    } else {
      white[a] = root[a, a] * noise[a];
    }
    target += n_years * log(root[a, a]) - 0.5 * dot_self(white[a]);
  }

  if (n_smooth + n_windows > 0) {
    matrix[n_axes, n_axes] precision = root' * root;
    array[n_axes] vector[n_years] weighted = rep_array(rep_vector(0, n_years), n_axes);
    for (a in 1 : n_axes) {
      for (b in 1 : n_axes) {
        weighted[a] += precision[a, b] * noise[b];
      }
    }
    if (n_smooth > 0) {
      vector[n_smooth] score;
      for (k in 1 : n_smooth) {
        score[k] = dot_product(smooth_design[ : , k], weighted[smooth_axis[k]]);
      }
      target += smooth_log_evidence(smooth_products .* precision[smooth_axis, smooth_axis], score,
                                    exp(value[smooth_log_sd_at]));
    } else {
      vector[n_lags] cumulative = cumulative_lags * weighted[search_axis];
      target += search_log_evidence(precision[search_axis, search_axis],
                                    (cumulative[window_end] - cumulative[window_start]) .* window_scale, search_sd);
    }
  }
}
