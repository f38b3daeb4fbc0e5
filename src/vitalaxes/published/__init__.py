"""A folder for each published study, with all that is peculiar to it. Its study file is in config/studies/."""
