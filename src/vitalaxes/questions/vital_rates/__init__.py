"""What did the fit find, and does it describe the records?"""
