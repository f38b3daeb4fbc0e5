"""The fire case study of Hindle (2017, chapter 2)."""
