"""Which constant interval between disturbances lets the population grow?"""
