"""A folder for each question that a study can ask. CONTRIBUTING.md says what is in one."""
