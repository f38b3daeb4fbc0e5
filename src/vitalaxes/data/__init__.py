"""Download, verify and read records."""
