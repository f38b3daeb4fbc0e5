"""Which action is best, and how large a change would reach a goal?"""
