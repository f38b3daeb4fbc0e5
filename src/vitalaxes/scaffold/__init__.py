"""What `vitalaxes init` writes: a study file, with example records or mapped to the user's own."""
