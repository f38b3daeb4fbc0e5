"""Does the population settle or cycle, and what does more variance do?"""
