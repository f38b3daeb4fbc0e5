// The simple factor model with a row for each individual, centred sizes and non-centred year effects.
// Rates, in order: survival, growth, reproduction, recruit size. Priors are those of Hindle (2017, table S1).
data {
  int n_years;
  array[4] int n;
  array[sum(n)] int year;
  vector[sum(n)] size_now;
  array[n[1]] int survived;
  vector[n[2]] next_size;
  array[n[3]] int reproduced;
  vector[n[4]] recruit_size;
}
transformed data {
  array[4] int first = {1, n[1] + 1, n[1] + n[2] + 1, n[1] + n[2] + n[3] + 1};
  vector[4] mean_size;
  vector[sum(n)] centred;
  for (r in 1 : 4) {
    mean_size[r] = mean(segment(size_now, first[r], n[r]));
    centred[first[r] : first[r] + n[r] - 1] = segment(size_now, first[r], n[r]) - mean_size[r];
  }
}
parameters {
  vector[4] level; // at the mean size
  vector[4] slope;
  real<lower=-10, upper=10> first_loading; // its sign is fixed afterwards, since a bound at zero would trap chains
  vector[3] other_loadings;
  vector<lower=0, upper=10>[4] year_sd;
  vector<lower=0, upper=10>[2] sigma;
  vector[n_years] quality;
  array[4] vector[n_years] noise;
}
transformed parameters {
  vector[4] raw_loading = append_row(first_loading, other_loadings);
  vector[4] intercept = level - slope .* mean_size;
}
model {
  intercept ~ normal(0, 100);
  slope ~ normal(0, 100);
  other_loadings ~ normal(0, 10);
  quality ~ std_normal();
  for (r in 1 : 4) {
    vector[n_years] yearly = level[r] + raw_loading[r] * quality + year_sd[r] * noise[r];
    vector[n[r]] predictor = yearly[segment(year, first[r], n[r])] + slope[r] * segment(centred, first[r], n[r]);
    noise[r] ~ std_normal();
    if (r == 1) {
      survived ~ bernoulli_logit(predictor);
    } else if (r == 2) {
      next_size ~ normal(predictor, sigma[1]);
    } else if (r == 3) {
      reproduced ~ bernoulli_logit(predictor);
    } else {
      recruit_size ~ normal(predictor, sigma[2]);
    }
  }
}
generated quantities {
  vector[4] loading = first_loading < 0 ? -raw_loading : raw_loading;
}
