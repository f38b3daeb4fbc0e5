"""The rows and numbers that each vital rate is fitted to."""
