"""The lives of individuals: their tags, fates, visits and recruits."""
