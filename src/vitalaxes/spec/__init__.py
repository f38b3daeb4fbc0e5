"""Study files and configuration: the one source of defaults, schemas and the reference."""
