"""The Soay sheep studies of Hindle (2017, chapters 4 and 5) and Hindle et al. (2019)."""
