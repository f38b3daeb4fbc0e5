"""What the commands show: the progress and the end of a run, and tables."""
