"""All that is about Y. Shehu, "A Parameter-Free Adaptive Reflected Gradient Method for Monotone
Variational Inequalities": its theorems, its claims and its experiments. Labels are the paper's own.
"""
