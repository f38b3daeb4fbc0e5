"""How near does a downscaled climate model come to the observed weather?"""
