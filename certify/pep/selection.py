"""Which hypotheses to weigh. Any subset gives a valid bound, and a small one is much faster."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..sdp.conic import Array, Scaled
from ..sdp.exact import Inconsistent
from ..sdp.optimise import Estimate, estimate
from ..sdp.program import Block, Program
from ..sdp.solver import solve
from ..search.candidates import Choice
from .dual import Dual, Setting

_LARGEST_DENSE = 90  # unknown vectors
_ROUNDS = 25
_STALLS = 3  # rounds without progress
_SAME = Fraction(1, 10**7)
_SUSPECT = Fraction(2, 10**5)  # a difference that noise does not explain
_VIOLATED = 1e-6
_FEW_HYPOTHESES = 700  # up to here, solving with all of them is as quick as choosing


class Selection(NamedTuple):
    """`estimate` is None if the dual is infeasible. If the bound ends above `expected`, try the
    next.
    """

    dual: Dual
    estimate: Estimate | None
    expected: Fraction | None = None
    caveat: str = ""


def selections(
    setting: Setting, attained: Fraction | None, progress: Callable[[str], None]
) -> Iterator[Selection]:
    """Duals to try in turn, the cheapest first."""
    source = setting.source
    near = Dual(setting, source.choices(reach=1))
    progress(f"solving with {len(near.choices)} hypotheses")
    first = _estimated(near, setting)
    value = first.value if first and first.solution.usable else None
    if (
        first
        and value is not None
        and attained is not None
        and value - attained <= _SAME * first.size
    ):
        yield Selection(near, first, attained)
    few = sum(len(s) ** 2 for s in source.facts.samples.values()) <= _FEW_HYPOTHESES
    dense_is_possible = len(near.obligation.unknowns) <= _LARGEST_DENSE
    if not few and near.obligation.matrix is not None:
        grown, expected, complete = _grown(setting, near, value, progress)
        if expected is not None or not dense_is_possible:
            caveat = (
                ""
                if complete
                else "not every pair of points was weighed, so a smaller bound may be provable"
            )
            yield Selection(
                grown,
                first if grown is near else _estimated(grown, setting),
                expected and expected + abs(expected) * _SUSPECT,
                caveat,
            )
    if not (few or dense_is_possible):
        return
    every = source.choices()
    if len(every) == len(near.choices):
        yield Selection(near, first)
        return
    progress(f"solving with all {len(every)} hypotheses")
    full = Dual(setting, every)
    best = _estimated(full, setting)
    if (
        first
        and value is not None
        and best
        and best.solution.usable
        and value - best.value <= _SAME * best.size
    ):
        yield Selection(near, first, best.value)
    yield Selection(full, best)


def _estimated(dual: Dual, setting: Setting) -> Estimate | None:
    try:
        return estimate(dual.program(), setting.solver)
    except Inconsistent:
        return None


def _grown(
    setting: Setting, dual: Dual, best_value: Fraction | None, progress: Callable[[str], None]
) -> tuple[Dual, Fraction | None, bool]:
    """Add the hypotheses that the worst case found so far violates, until there are none."""
    best, stalls, noise = dual, 0, _SAME
    for round_number in range(_ROUNDS):
        worst_case = _worst_case(dual)
        if worst_case is None:
            break
        value = worst_case.value
        if value and best_value is not None and not round_number:  # two solves of one problem
            noise = min(max(noise, 2 * abs(1 - best_value / value)), _SUSPECT)
        elif value is not None and (best_value is None or value < best_value - noise * abs(value)):
            best, best_value, stalls = dual, value, 0
        elif value is not None:
            stalls += 1
        violated = _violated(setting, dual, worst_case)
        if not violated:
            return best if value is not None else dual, best_value, True
        if stalls == _STALLS:
            break
        dual = Dual(setting, dual.choices + violated)
        progress(f"solving with {len(dual.choices)} hypotheses")
    return best, best_value, False


class _WorstCase(NamedTuple):
    """`value` is None for an unbounded direction. A violation below `harmless` cannot move it."""

    value: Fraction | None
    gram: Array
    numbers: dict[str, float]
    harmless: float


def _worst_case(dual: Dual) -> _WorstCase | None:
    """The primal solution, or an unbounded direction. The equations'
    multipliers are its numbers.
    """
    builder, obligation = dual.builder, dual.obligation
    zeros = len(builder.equations)
    scaled = Scaled(
        Program([*map(Block.scalar, builder.equations), *builder.blocks], dual.objective)
    )
    solution = solve(scaled.conic, zeros=zeros)
    if not (solution.usable or solution.status == "infeasible") or obligation.matrix is None:
        return None
    units = np.exp2(scaled.coordinate_shift - scaled.coordinate_shift.max())
    gram = np.zeros((len(obligation.unknowns),) * 2)
    for (start, size, _), matrix in zip(scaled.conic.spans, solution.matrix_duals, strict=True):
        if scaled.labels[start][0] == zeros + obligation.matrix:
            gram = matrix * np.outer(units[start : start + size], units[start : start + size])
    numbers = {
        key[0]: solution.scalar_duals[i] * units[i] ** 2 for key, i in obligation.equations.items()
    }
    # The value of the constant 1 is the multiplier of the one block in which `upper` occurs.
    for i, (number, _) in enumerate(scaled.labels[: scaled.conic.scalars]):
        if dual.objective.keys() & next(iter(scaled.program.blocks[number].entries.values())):
            numbers[""] = solution.scalar_duals[i] * units[i] ** 2
    if not solution.usable:
        return _WorstCase(None, gram, numbers, np.inf)
    found = Estimate(scaled, solution)
    point = scaled.exact_point([Fraction(value) for value in solution.x])
    rules = (use for use in obligation.uses if "rule" in use.candidate.term)
    heaviest = max((abs(point.get(use.variables[0, 0][0], 0)) for use in rules), default=0)
    harmless = (
        float(found.size) * numbers.get("", 0.0) * 2 * _VIOLATED / max(float(heaviest), 1e-300)
    )
    return _WorstCase(found.value, gram, numbers, harmless)


def _violated(setting: Setting, dual: Dual, worst_case: _WorstCase) -> list[Choice]:
    """For each rule and point, the pair that is violated most. All pairs are evaluated at once."""
    source, position = setting.source, {name: i for i, name in enumerate(dual.obligation.unknowns)}
    _, gram, numbers, harmless = worst_case
    used = set(dual.choices)
    found: list[Choice] = []
    for oracle, samples in source.facts.samples.items():
        points = list(samples)
        tables = {kind: np.zeros((len(points), len(position))) for kind in "xg"}
        for row, sample in enumerate(samples.values()):
            for kind, vector in (("x", sample.point), ("g", sample.value)):
                for name, coefficient in source.reduce_vector(vector).items():
                    if name in position and isinstance(coefficient, Fraction):
                        tables[kind][row, position[name]] = coefficient
        if "support" not in source.facts.run.oracles[oracle].constants:
            tables["x"] -= tables["x"][:1]  # far from the origin, the terms would only cancel
        products = {a + b: tables[a] @ gram @ tables[b].T for a, b in ("gg", "gx", "xx")}
        levels = np.array([numbers.get(f"{oracle}({point})", 0.0) for point in points])
        for name, symmetric in source.rules_of(oracle):
            rule, formula = source.facts.run.oracles[oracle].rules[name]
            if (rule.shape, rule.points, rule.stationary) != (">=", 2, False) or not points:
                continue
            terms = [float(c) * _term(key, products, levels, numbers) for key, c in formula.items()]  # type: ignore[arg-type]
            value = sum(terms, np.zeros((len(points),) * 2))
            gross = sum(
                np.abs(term) for key, term in zip(formula, terms, strict=True) if len(key) != 1
            )
            excess = -value / (min(np.max(gross) * _VIOLATED, harmless) + 1e-300)
            for axis in (0, 1):
                for here, there in enumerate(np.argmax(excess, axis=axis)):
                    i, j = (here, there) if axis else (there, here)
                    i, j = sorted((i, j)) if symmetric else (i, j)
                    choice = (oracle, name, (points[i], points[j]))
                    if excess[i, j] > 1 and i != j and choice not in used:
                        used.add(choice)
                        found.append(choice)
    return found


def _term(
    key: tuple[str, ...], products: dict[str, Array], levels: Array, numbers: dict[str, float]
) -> Array:
    """One term of a rule at every pair: rows are sample 1, columns sample 2."""

    def spread(values: Array, sample: str) -> Array:
        return (
            values[:, None] + np.zeros(len(values))
            if sample == "1"
            else values[None, :] + np.zeros((len(values), 1))
        )

    if len(key) < 2:
        return (
            spread(levels, key[0][1]) if key else np.full((len(levels),) * 2, numbers.get("", 0.0))
        )
    table = products[key[0][0] + key[1][0]]
    if key[0][1] == key[1][1]:
        return spread(np.diag(table), key[0][1])
    return table if key[0][1] == "1" else table.T
