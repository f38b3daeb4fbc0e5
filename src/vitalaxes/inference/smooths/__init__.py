"""Smooth vital rates, by REML or GCV."""
