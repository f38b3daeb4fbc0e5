"""Only what is peculiar to one published study."""
