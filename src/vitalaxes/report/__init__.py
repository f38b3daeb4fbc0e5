"""The replication table and the HTML report."""
