"""Parameters as a statement declares them: ranges, square roots and abbreviations."""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from typing import Any

from .errors import Refusal
from .reader import fields
from .scalars import ONE, ZERO, Scalar, Symbol, factors_of, numerator_of, variable
from .syntax import Node, parse, parse_word, render

_ENDS = ("min", "above", "max", "below")


@dataclass(frozen=True)
class Parameter:
    name: str
    varying: bool
    parts: dict[str, Node]

    @classmethod
    def read(cls, record: Any) -> "Parameter":
        record = fields(record, ["name"], [*_ENDS, "sqrt", "equals", "varying"])
        parts = {key: parse(record[key]) for key in (*_ENDS, "sqrt", "equals") if key in record}
        lower, upper = parts.keys() & {"min", "above"}, parts.keys() & {"max", "below"}
        if len(parts.keys() - upper) != 1 or len(upper) > len(lower):
            raise Refusal("give min or above (and max or below, if any), or sqrt, or equals")
        varying = record.get("varying", False)
        if type(varying) is not bool or (varying and "sqrt" in parts):
            raise Refusal("varying is true or false, and a square root cannot vary")
        return cls(parse_word(record["name"]), varying, parts)

    def describe(self) -> str:
        name = self.name + "[k]" * self.varying
        text = {key: render(node) for key, node in self.parts.items()}
        if "equals" in text:
            return f"{name} = {text['equals']}"
        if "sqrt" in text:
            return f"{name} = sqrt({text['sqrt']})"
        low = f"[{text['min']}" if "min" in text else f"({text['above']}"
        high = f"{text['max']}]" if "max" in text else f"{text.get('below', 'oo')})"
        return f"{name} in {low}, {high}" + ", chosen freely for each k" * self.varying


def ranged_symbol(name: str, ends: dict[str, Fraction]) -> Symbol:
    low = ends["min"] if "min" in ends else ends["above"]
    high = ends.get("max", ends.get("below"))
    symbol = Symbol(name, low, high, "above" in ends, "below" in ends)
    if high is not None and not contains(symbol, (low + high) / 2):
        raise Refusal(f"the range of {name} is empty")
    return symbol


def contains(symbol: Symbol, value: Fraction) -> bool:
    if value < symbol.low or (value == symbol.low and symbol.low_open):
        return False
    if symbol.high is None:
        return True
    return value < symbol.high or (value == symbol.high and not symbol.high_open)


def middle(symbol: Symbol) -> Fraction:
    return symbol.low + ONE if symbol.high is None else (symbol.low + symbol.high) / 2


def square_root(name: str, radicand: Scalar) -> Scalar:
    """The positive root of a positive radicand: a symbol whose square is the radicand."""
    square = numerator_of(radicand)
    if factors_of(radicand) or any(s.square for monomial in square for s, _ in monomial):
        raise Refusal("a radicand must be a polynomial without square roots")
    if not isinstance(radicand, Fraction):
        return variable(Symbol(name, ZERO, low_open=True, square=square))
    scale = radicand.denominator * 10**30
    floor = isqrt(radicand.numerator * radicand.denominator * 10**60)
    low = Fraction(floor, scale)
    if low * low == radicand:
        return low
    return variable(Symbol(name, low, Fraction(floor + 1, scale), square=square))
