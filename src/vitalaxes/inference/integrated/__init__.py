"""The integrated population model: counts, marked animals and nests."""
