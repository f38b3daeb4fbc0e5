"""How do individuals live, and how far can numbers stray from the long run?"""
