"""Weather series, and the windows of them that lead up to each census."""
