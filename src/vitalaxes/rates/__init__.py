"""Families, parameters, and a vital rate as a function of state."""
