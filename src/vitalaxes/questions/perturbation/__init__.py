"""How far must one parameter change to turn growth around?"""
