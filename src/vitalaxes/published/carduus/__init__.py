"""Evolution of flowering in the musk thistle (Hindle 2017, chapter 2, case study 1)."""
