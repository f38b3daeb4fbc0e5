"""The simulation study of Hindle (2017, chapter 2) and Hindle et al. (2018, section 2)."""
