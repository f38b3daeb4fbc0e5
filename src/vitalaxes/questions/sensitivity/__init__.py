"""Which rates, at which sizes, matter most to growth?"""
