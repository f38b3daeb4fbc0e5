"""Propose how to read a census file, from its values as well as its names."""
