"""Fit a model to its records. There is a folder for each kind of fit, and fitter.py is what they all offer."""
