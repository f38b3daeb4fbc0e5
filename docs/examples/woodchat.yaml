# The woodchat shrikes of B. Ullrich (Schaub and Kery 2022, section 11.4), read straight from their R list.
format_version: 1
name: woodchat
title: Woodchat shrikes, 1964 to 1992
question: How well do young and adult shrikes survive, and how much does the population owe to immigration?

data:
  tables:
    counts: {file: ipmbook-birds/woodchat11.rda, sheet: woodchat11.count, first_year: 1964}
    histories:
      file: ipmbook-birds/woodchat11.rda
      sheet: [woodchat11.ch, woodchat11.age]
      undated: true
      columns: {age: age - 1} # the file has 1 for a nestling and 2 for an adult
    nests: {file: ipmbook-birds/woodchat11.rda, sheet: woodchat11.f}

integrated:
  ages: 2
  counts: {table: counts, column: count}
  histories: {table: histories, columns: "{year}", age: age}
  without_effort: [1973, 1978, 1979, 1980, 1981, 1984, 1985, 1986, 1987, 1988]
  productivity: {table: nests, young: f, mothers: null, at_least: d}
  forecast_years: 10
