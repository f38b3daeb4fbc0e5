"""An integrated model of hoopoes (Schaub and Kery 2022)."""
