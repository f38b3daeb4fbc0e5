"""How well would fits recover a known model?"""
