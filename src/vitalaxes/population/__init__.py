"""Life cycles, environments and their projection."""
