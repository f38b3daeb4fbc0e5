"""The dipper (Gamelon et al. 2017) and the hoopoe (Schaub and Kery 2022)."""
