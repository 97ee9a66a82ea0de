"""Numbers as people give them, made exact; and the simplest rational in an interval."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .errors import InputError
from .kernel import Refusal, limits
from .kernel.errors import quoted
from .kernel.scope import rational

FLOAT_NOISE = Fraction(1, 10**14)  # relative; some dozens of rounded operations
_SIMPLE = 10**11  # numerator times denominator


def exact(value: Any) -> Fraction:
    """int, Fraction, Decimal, text, and sympy or flint rationals as they are; a float by rule."""
    if isinstance(value, str):
        return typed(value)
    if isinstance(value, bool):
        raise InputError(f"{value} is not a number")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return typed(str(value))
    if type(value).__name__ in ("fmpq", "fmpz"):
        return Fraction(int(value.numerator), int(value.denominator))
    if is_inexact(value):
        try:
            return from_float(float(value))
        except TypeError:
            pass
    raise InputError(f"{quoted(repr(value))} is not a real number")


def is_inexact(value: Any) -> bool:
    """A float, or a sympy number such as sqrt(2)."""
    real = isinstance(value, numbers.Real) or getattr(value, "is_number", False) is True
    return real and not isinstance(value, numbers.Rational)


def typed(text: str) -> Fraction:
    if re.search(r"\d\s*,\s*\d", text):
        raise InputError(f"{quoted(text)} has a comma; write decimals with a point, as in 0.2")
    try:
        with limits.metered():
            return rational(text.replace("\u2044", "/").replace("\u2013", "-"))
    except Refusal as refusal:
        raise InputError(
            f"{quoted(text)} is not a number such as 1/5, 0.2 or 2e-1 ({refusal})"
        ) from None


def from_float(value: float, beside: float = 0.0) -> Fraction:
    """A simple fraction within 1e-14 (relative) if there is one; else 12 decimal places.

    Fixed places make a and 1 - a round together. Below 0.001 ten significant digits are kept,
    and above 10 thirteen. `beside` is the size of what the value was computed from.
    """
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    given = Fraction(value)
    noise = max(abs(given), Fraction(beside) / 4) * FLOAT_NOISE
    simple = simplest_between(given - noise, given + noise)
    if abs(simple.numerator) * simple.denominator <= _SIMPLE:
        return simple
    size = math.floor(math.log10(abs(value)))
    return round(given, 9 - size if size < -3 else 12 - max(size, 0))


def changed(value: float, result: Fraction) -> bool:
    """Whether from_float moved the value by more than rounding."""
    return abs(result - Fraction(value)) > abs(result) * Fraction(1, 10**15)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator in [low, high], by continued fractions."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest_between(-high, -low)
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:
        ceiling = -(-a // b)
        if ceiling * d <= c:
            return Fraction(ceiling * p + p_before, ceiling * q + q_before)
        floor = ceiling - 1
        p, q, p_before, q_before = floor * p + p_before, floor * q + q_before, p, q
        a, b, c, d = d, c - floor * d, b, a - floor * b


def shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    """The least number in [low, high] among those with the fewest decimal digits."""
    if low <= 0 <= high or low == high:
        return Fraction(0) if low != high else low
    largest = max(abs(low), abs(high))
    bits = largest.numerator.bit_length() - largest.denominator.bit_length()
    unit = Fraction(10) ** (bits * 302 // 1000 + 1)
    while math.ceil(low / unit) * unit > high:
        unit /= 10
    return math.ceil(low / unit) * unit


def decimal_text(value: Fraction, digits: int = 10) -> str:
    """For display beside an exact value, at any magnitude."""
    from decimal import Context

    number = Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{number:.{digits}g}"
