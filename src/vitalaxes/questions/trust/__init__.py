"""Do the records bear the model out?"""
