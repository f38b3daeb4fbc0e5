"""How would the model have done, had it forecast the last years?"""
