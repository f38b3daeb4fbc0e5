"""How do the fitted rates of classes compare with their counts?"""
