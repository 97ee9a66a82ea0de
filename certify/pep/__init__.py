"""Finite-horizon bounds: the dual of a performance-estimation problem, made exact."""
