"""Evolution of flowering in the carline thistle (Rees and Ellner 2009)."""
