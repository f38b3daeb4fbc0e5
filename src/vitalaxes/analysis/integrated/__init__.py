"""What is asked of an integrated population model."""
