"""Yearly curves for the vital rates of Soay ewes (Rolph 2021, chapter 4)."""

MODELS = {"one_state_lines": "one state, lines", "one_state": "one state, curves"}
MODELS |= {"lines": "two states, lines", "main": "two states, curves"}
