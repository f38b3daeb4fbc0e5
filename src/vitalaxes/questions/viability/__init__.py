"""What is the risk of extinction?"""
