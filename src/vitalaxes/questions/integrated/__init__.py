"""What do counts, marked animals and nests say together?"""
