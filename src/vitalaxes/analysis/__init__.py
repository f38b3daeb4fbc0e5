"""Questions asked of a population model; every answer is a tidy table."""
