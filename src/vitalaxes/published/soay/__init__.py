"""Weather and the Soay sheep (Hindle 2017, chapter 4; Hindle et al. 2019)."""
