"""From tables of cells to what is fitted."""
