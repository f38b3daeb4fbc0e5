"""Will the population grow in the long run?"""
