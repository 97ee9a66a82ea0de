"""The largest steps, in units of 1/L, at which certificates are shipped."""

from fractions import Fraction

LARGEST_REFLECTED_STEP = Fraction(53, 100)  # with a projection
LARGEST_FILTERED_STEP = Fraction(1, 2)  # with any summable filter in [0, 1/4]
CONSTANT_FILTER_STEP = Fraction(2, 5)
