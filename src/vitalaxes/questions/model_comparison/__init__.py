"""Which variant best predicts a year that it has not seen?"""
