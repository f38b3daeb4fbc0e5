"""One style, and plots that take tidy tables."""
