"""Which hypotheses to weigh. Any subset gives a valid bound, and a small one is much faster."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..sdp.conic import Array, Scaled
from ..sdp.exact import Inconsistent
from ..sdp.optimise import Estimate, estimate
from ..sdp.program import Block, Program
from ..sdp.solver import solve
from ..search.candidates import Choice
from .dual import Dual, Setting

FEW_SAMPLES = 18  # up to here, solving with every pair is as quick as choosing
_LARGEST_DENSE = 90  # unknown vectors
_ROUNDS = 12
_SAME = Fraction(1, 10**8)
_VIOLATED = 2e-8

Selection = tuple[Dual, Estimate | None, str]


def selections(
    setting: Setting, attained: Fraction | None, progress: Callable[[str], None]
) -> Iterator[Selection]:
    """Duals to try in turn, each with its estimate (None if infeasible) and a caveat, if any."""
    source = setting.source
    near = Dual(setting, source.choices(reach=1))
    progress(f"solving with {len(near.choices)} hypotheses")
    first = _estimated(near, setting)
    value = first.value if first and first.solution.usable else None
    if first and value is not None and attained is not None and value - attained <= 10 * _SAME * first.size:
        yield near, first, ""
    few = max(map(len, source.facts.samples.values()), default=0) <= FEW_SAMPLES
    dense_is_possible = len(near.obligation.unknowns) <= _LARGEST_DENSE
    if not few and near.obligation.matrix is not None:
        grown, complete = _grown(setting, near, dense_is_possible, progress)
        if complete or not dense_is_possible:
            caveat = "" if complete else "not every pair of points was tried, so a lower bound may exist"
            yield grown, first if grown is near else _estimated(grown, setting), caveat
    if not (few or dense_is_possible):
        return
    every = source.choices()
    if len(every) == len(near.choices):
        yield near, first, ""
        return
    progress(f"solving with all {len(every)} hypotheses")
    full = Dual(setting, every)
    best = _estimated(full, setting)
    if first and value is not None and best and best.solution.usable and value - best.value <= _SAME * best.size:
        yield near, first, ""
    yield full, best, ""


def _estimated(dual: Dual, setting: Setting) -> Estimate | None:
    try:
        return estimate(dual.program(), setting.solver)
    except Inconsistent:
        return None


def _grown(
    setting: Setting, dual: Dual, patient: bool, progress: Callable[[str], None]
) -> tuple[Dual, bool]:
    """Add the hypotheses that the worst case found so far violates, until there are none."""
    best, best_value, stalls = dual, None, 0
    for _ in range(_ROUNDS):
        worst_case = _worst_case(dual)
        if worst_case is None:
            break
        value, gram, numbers = worst_case
        if value is not None and (best_value is None or value < best_value - _SAME * abs(value)):
            best, best_value, stalls = dual, value, 0
        elif value is not None:
            stalls += 1
        violated = _violated(setting, dual, gram, numbers)
        if not violated:
            return best if value is not None else dual, True
        if stalls and not patient:
            break
        dual = Dual(setting, dual.choices + violated)
        progress(f"solving with {len(dual.choices)} hypotheses")
    return best, False


def _worst_case(dual: Dual) -> tuple[Fraction | None, Array, dict[str, float]] | None:
    """The primal solution, or an unbounded direction. The equations' multipliers are its numbers."""
    builder, obligation = dual.builder, dual.obligation
    zeros = len(builder.equations)
    scaled = Scaled(Program([*map(Block.scalar, builder.equations), *builder.blocks], dual.objective))
    solution = solve(scaled.conic, zeros=zeros)
    if not (solution.usable or solution.status == "infeasible") or obligation.matrix is None:
        return None
    units = np.exp2(scaled.coordinate_shift - scaled.coordinate_shift.max())
    gram = np.zeros((len(obligation.unknowns),) * 2)
    for (start, size, _), matrix in zip(scaled.conic.spans, solution.matrix_duals, strict=True):
        if scaled.labels[start][0] == zeros + obligation.matrix:
            gram = matrix * np.outer(units[start : start + size], units[start : start + size])
    numbers = {key[0]: solution.scalar_duals[i] * units[i] ** 2 for key, i in obligation.equations.items()}
    # The value of the constant 1 is the multiplier of the one block in which `upper` occurs.
    for i, (number, _) in enumerate(scaled.labels[: scaled.conic.scalars]):
        if dual.objective.keys() & next(iter(scaled.program.blocks[number].entries.values())):
            numbers[""] = solution.scalar_duals[i] * units[i] ** 2
    return Estimate(scaled, solution).value if solution.usable else None, gram, numbers


def _violated(setting: Setting, dual: Dual, gram: Array, numbers: dict[str, float]) -> list[Choice]:
    """For each rule and point, the pair that is violated most. All pairs are evaluated at once."""
    source, position = setting.source, {name: i for i, name in enumerate(dual.obligation.unknowns)}
    used, found = set(dual.choices), []
    for oracle, samples in source.facts.samples.items():
        points = list(samples)
        tables = {kind: np.zeros((len(points), len(position))) for kind in "xg"}
        for row, sample in enumerate(samples.values()):
            for kind, vector in zip("xg", sample, strict=False):
                for name, coefficient in source.reduce_vector(vector).items():  # type: ignore[arg-type]
                    if name in position:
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
            gross = sum(np.abs(term) for key, term in zip(formula, terms, strict=True) if len(key) != 1)
            excess = -value / (np.max(gross) + 1e-300)
            for axis in (0, 1):
                for here, there in enumerate(np.argmax(excess, axis=axis)):
                    i, j = (here, there) if axis else (there, here)
                    i, j = sorted((i, j)) if symmetric else (i, j)
                    choice = (oracle, name, (points[i], points[j]))
                    if excess[i, j] > _VIOLATED and i != j and choice not in used:
                        used.add(choice)
                        found.append(choice)
    return found


def _term(key: tuple[str, ...], products: dict[str, Array], levels: Array, numbers: dict[str, float]) -> Array:
    """One term of a rule at every pair: rows are sample 1, columns sample 2."""

    def spread(values: Array, sample: str) -> Array:
        return values[:, None] + np.zeros(len(values)) if sample == "1" else values[None, :] + np.zeros((len(values), 1))

    if len(key) < 2:
        return spread(levels, key[0][1]) if key else np.full((len(levels),) * 2, numbers.get("", 0.0))
    table = products[key[0][0] + key[1][0]]
    if key[0][1] == key[1][1]:
        return spread(np.diag(table), key[0][1])
    return table if key[0][1] == "1" else table.T
