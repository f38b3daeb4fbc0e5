"""Simulated and published life histories, and their transients (Rolph 2021, chapters 2 and 3)."""
