"""Which strategy would evolve?"""
