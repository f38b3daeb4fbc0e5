"""Does one place, period or variant do better than another, and through which rates?"""
