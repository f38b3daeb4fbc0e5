# The red-backed shrikes of Jakober and Stauber (Schaub and Kery 2022), read straight from their R file.
format_version: 1
name: shrikes
title: Red-backed shrikes, 1971 to 2006
question: How much does this population owe to immigration?

data:
  tables:
    yearly: {file: ipmbook-birds/redbacked.rda, sheet: redbacked, first_year: 1971}
    nestlings: {file: ipmbook-birds/redbacked.rda, sheet: redbacked.marr.j, undated: true}
    adults: {file: ipmbook-birds/redbacked.rda, sheet: redbacked.marr.a, undated: true}

integrated:
  ages: 2
  counts: {table: yearly, column: count}
  m_arrays: {0: nestlings, 1: adults}
  productivity: {table: yearly, young: J, mothers: B}
  forecast_years: 10
