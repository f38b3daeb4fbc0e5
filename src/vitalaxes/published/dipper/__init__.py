"""Dippers under climate and density (Gamelon et al. 2017)."""
