"""The Stan programs, the two engines that run them, and the judgement of their draws."""
