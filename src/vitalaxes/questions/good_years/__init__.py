"""Which rates made the good and the bad years?"""
