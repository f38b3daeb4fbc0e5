# The hoopoes of Schaub and Kery (2022, chapter 14), in the model of the dipper study.
format_version: 1
name: hoopoe
title: Survival, productivity and immigration of hoopoes
question: What keeps this Swiss population of hoopoes going?

data:
  dataset: hoopoe
  tables: {counts: {}, histories: {undated: true}, nests: {}}

integrated:
  ages: 2
  counts: {table: counts}
  histories: {table: histories}
  productivity: {table: nests, age: age}
  forecast_years: 10
