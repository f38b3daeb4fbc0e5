"""Cycles of the Soay sheep (Hindle 2017, chapter 5)."""
