"""Evolution of flowering in two monocarpic thistles (Hindle 2017, chapter 2, case study 1)."""
