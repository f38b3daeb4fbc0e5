"""From a config to the jobs of a run, and what goes on around them."""
