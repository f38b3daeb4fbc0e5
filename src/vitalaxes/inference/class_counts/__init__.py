"""Yearly counts of classes, with the latent axes as parameters."""
