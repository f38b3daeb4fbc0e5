"""Analyses of any projection matrix or discretised kernel."""
