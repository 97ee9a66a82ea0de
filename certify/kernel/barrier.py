"""Kind `barrier`: no choice of positive splits lets a variable exceed `upper`.

A budget with one negative term says Σ m_j <= 1 for monomials m_j. For weights w_j > 0 with sum W
the inequality of the means gives Π (m_j W/w_j)^w_j <= 1. In the product over all budgets every
variable but the objective cancels, which leaves a bound on the objective.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from . import limits
from .errors import Refusal, within
from .lines import indent
from .parameters import Parameter
from .reader import Json, array, fields, mapping
from .scalars import ONE, ZERO, Ratio, accumulate, charge, factors_of, numerator_of
from .scope import Scope, rational
from .syntax import Node, parse, parse_word, render
from .verdict import Verdict

_LOG_TERMS = 32
_LOG_GRID = 2**96


def check_barrier(statement: Json, proof: Json, check_master: Callable[[Any], Verdict]) -> Verdict:
    with within("statement"):
        fields(statement, ["variables", "budgets", "claim"])
        names = [parse_word(name) for name in array(statement["variables"])]
        limits.at_most(len(names), limits.PARAMETERS, "the number of variables")
        positive = {name: Parameter(name, False, {"above": Node("number", "0")}) for name in names}
        budgets = {
            parse_word(k): parse(v) for k, v in sorted(mapping(statement["budgets"]).items())
        }
        claim = fields(statement["claim"], ["maximise", "upper"], ["lower"])
        objective, upper = parse_word(claim["maximise"]), rational(claim["upper"])
        lower = rational(claim["lower"]) if "lower" in claim else None
        if objective not in positive or upper <= 0 or len(budgets) != len(statement["budgets"]):
            raise Refusal("the claim needs a variable, a positive bound and distinct budget names")
        scope = Scope(positive)
        for budget in budgets.values():
            scope.scalar(budget)
    with within("proof"):
        fields(proof, ["weights", *["splits"] * (lower is not None)], ["master"])
    with within("proof of the upper bound"):
        exponents: dict[str, Fraction] = {}
        logarithm = ZERO
        for name, terms in mapping(proof["weights"]).items():
            if name not in budgets:
                raise Refusal("a weight names a budget that the statement does not have")
            with within(f"budget {name}"):
                logarithm += _mean_inequality(scope, budgets[name], terms, exponents)
                charge(logarithm)
        if exponents.keys() != {objective} or exponents[objective] < 0:
            raise Refusal(f"the weights must cancel every variable but {objective}")
        if logarithm + exponents[objective] * log_below(upper) < 0:
            raise Refusal(f"the weights do not give a bound as low as {upper}")

    summary = f"{objective} <= {upper}"
    text = [f"For all positive {', '.join(names)} that make each of the budgets"]
    text += indent([f"{name}: {render(budget)}" for name, budget in budgets.items()])
    text.append(f"at most 0, {summary}.")
    if lower is not None:
        with within("proof of the lower bound"):
            others = [name for name in positive if name != objective]
            splits = {
                name: rational(v) for name, v in sorted(fields(proof["splits"], others).items())
            }
            at_splits = Scope(positive, witness={**splits, objective: lower})
            for name in positive:
                at_splits.scalar(Node("name", name))
            for name, budget in budgets.items():
                if not at_splits.sign_of(-at_splits.scalar(budget)):
                    raise Refusal(f"the budget {name} is positive at these splits")
        shown = "".join(f", {name} = {value}" for name, value in splits.items())
        text.append(f"All are at most 0 at {objective} = {lower}{shown}.")
        summary = f"{lower} <= the largest {summary}"
    if "master" in proof:
        with within("the enclosed certificate"):
            master = check_master(proof["master"]).statement
        text += ["An enclosed certificate proves:", *indent(master.split("\n"))]
    return Verdict("barrier", "\n".join(text), summary, upper, lower)


def _mean_inequality(
    scope: Scope, budget: Node, terms: Any, exponents: dict[str, Fraction]
) -> Fraction:
    """Add one budget's exponents, and return a lower bound on the logarithm of its constant."""
    value = scope.scalar(budget)
    polynomial = numerator_of(value)
    credits = [(monomial, -c) for monomial, c in polynomial.items() if c < 0]
    if factors_of(value) or len(credits) != 1:
        raise Refusal("it must be a sum of monomials of which exactly one is negative")
    credit, credit_size = credits[0]
    weights = {}
    for text, weight in mapping(terms).items():
        term = scope.scalar(parse(text))
        monomial = next(iter(numerator_of(term)), None)
        single = not (isinstance(term, Ratio) and (term.factors or len(term.numerator) > 1))
        if (
            monomial is None
            or not single
            or monomial in weights
            or polynomial.get(monomial, 0) <= 0
        ):
            raise Refusal("each weight belongs to a different positive term of the budget")
        weights[monomial] = rational(weight)
        if weights[monomial] <= 0:
            raise Refusal("a weight is not positive")
    total = _sum(list(weights.values()))
    for monomial, weight in weights.items():
        for symbol, exponent in monomial:
            accumulate(exponents, symbol.name, weight * exponent)
        for symbol, exponent in credit:
            accumulate(exponents, symbol.name, -weight * exponent)
    return _sum(
        [w * log_below(polynomial[m] / credit_size * total / w) for m, w in weights.items()]
    )


def _sum(values: list[Fraction]) -> Fraction:
    total = ZERO
    for value in values:
        total += value
        charge(total)
    return total


def log_below(x: Fraction) -> Fraction:
    """A rational just below ln x, for x > 0."""
    limits.spend(1000)
    twos = x.numerator.bit_length() - x.denominator.bit_length() - 1
    mantissa = Fraction(int(x / Fraction(2) ** twos * _LOG_GRID), _LOG_GRID)  # in [1, 4)
    if mantissa >= 2:
        mantissa, twos = mantissa / 2, twos + 1
    # The series left out of ln 2 is below 3^(-2*_LOG_TERMS).
    log_two = _log_series(2 * ONE) + (Fraction(1, 9**_LOG_TERMS) if twos < 0 else 0)
    return Fraction((_log_series(mantissa) + twos * log_two) * _LOG_GRID // 1, _LOG_GRID)


def _log_series(x: Fraction) -> Fraction:
    """The start of ln x = 2 Σ z^(2n+1)/(2n+1), z = (x-1)/(x+1). No term is negative for x >= 1."""
    z = (x - 1) / (x + 1)
    return 2 * sum((z ** (2 * n + 1) / (2 * n + 1) for n in range(_LOG_TERMS)), ZERO)
