# Gamelon et al. (2017). The field records are not public, so the study runs on simulated ones.
format_version: 1
name: dipper
title: Climate and density in the white-throated dipper
question: Do mild winters matter more when the river is crowded, and what does that mean for the population by 2050?

data:
  dataset: dipper
  tables: {counts: {}, histories: {undated: true}, nests: {}, winters: {}, ensemble: {}}

integrated:
  ages: 4
  survival_by_age: true
  counts: {table: counts, immigrants: immigrants}
  histories: {table: histories}
  productivity: {table: nests, age: age, stage: recruits}
  climate: {table: winters, columns: [temperature, precipitation, nao], reference: [1921, 2015], ensemble: ensemble}
  forecast_years: 37
