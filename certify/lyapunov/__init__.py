"""Bounds for all horizons: the search for a quadratic potential that decreases at every step."""
