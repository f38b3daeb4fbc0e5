"""Marked animals, counts and nests, for an integrated model."""
