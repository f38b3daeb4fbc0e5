"""Fire management under climate change (Hindle 2017, chapter 3)."""
