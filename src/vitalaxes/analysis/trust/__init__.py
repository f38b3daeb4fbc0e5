"""Whether the counts bear a model out: tables/trust.csv."""
