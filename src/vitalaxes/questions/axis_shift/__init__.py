"""What if the years became better, worse or more variable?"""
