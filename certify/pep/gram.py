"""Lower bounds for interpolating classes: an exact Gram matrix that obeys every rule."""

from collections.abc import Iterable
from fractions import Fraction

from ..kernel.forms import Form, Vector
from ..kernel.reader import Json
from ..sdp import exact
from ..sdp.exact import (
    CONSTANT,
    Affine,
    Inconsistent,
    add_scaled,
    evaluate,
    null_space,
    to_flint,
    to_fraction,
)
from ..sdp.interior import NoSolution
from ..sdp.optimise import Result, estimate, feasible_point, minimise
from ..sdp.program import Block, Program
from ..search.invariance import invariances
from .dual import Dual, Setting

_MOST_PAIRS = 36_000  # the kernel has to check them all within its limit on work
_LARGEST_BY_DEFAULT = 22  # the rank of the Gram matrix that is searched


class _Primal:
    """Gram = K·X·Kᵀ for the given columns K, with X and the unknown numbers as variables."""

    def __init__(self, setting: Setting, columns: list[dict[str, Fraction]]) -> None:
        self.setting = setting
        self.images: dict[str, Affine] = {}
        for number, column in enumerate(columns):
            for name, entry in column.items():
                self.images.setdefault(name, {})[number] = to_flint(entry)
        rank = len(columns)
        pairs = [(i, j) for j in range(rank) for i in range(j + 1)]
        self.variables: dict[object, int] = {pair: number for number, pair in enumerate(pairs)}
        self._terms: dict[tuple[str, ...], Affine] = {(): {CONSTANT: exact.ONE}}
        self._placeholders: dict[tuple[str, ...], Affine] = {}
        sizes = {
            i: -setting.magnitudes.get(next(iter(column)), 0.0) for i, column in enumerate(columns)
        }
        self.blocks = [Block({pair: {self.variables[pair]: exact.ONE} for pair in pairs}, sizes)]
        self.equations: list[Affine] = []
        source = setting.source
        for candidate in source.assumptions():
            self._impose(
                candidate.shape, [[self.affine(form) for form in row] for row in candidate.rows]
            )
        for choice in source.choices():
            fact = source.facts.rule(*choice)
            self._impose(fact.shape, [[self._rule(form) for form in row] for row in fact.rows])
        self.level = self._variable("the least metric")
        for metric in setting.metrics:
            self._impose(">=", [[self.affine(source.reduce(metric)) | {self.level: -exact.ONE}]])

    def _variable(self, key: object) -> int:
        return self.variables.setdefault(key, len(self.variables))

    def _impose(self, shape: str, rows: list[list[Affine]]) -> None:
        if shape == "==":
            self.equations.append(rows[0][0])
        else:
            entries = {(j, i): a for i, row in enumerate(rows) for j, a in enumerate(row) if a}
            self.blocks.append(Block(entries))

    def term(self, key: tuple[str, ...]) -> Affine:
        if key not in self._terms:
            total: Affine = {} if len(key) == 2 else {self._variable(key): exact.ONE}
            for i, a in self.images.get(key[0], {}).items() if len(key) == 2 else ():
                right = self.images.get(key[1], {})
                add_scaled(
                    total, a, {self.variables[min(i, j), max(i, j)]: b for j, b in right.items()}
                )
            self._terms[key] = total
        return self._terms[key]

    def affine(self, form: Form) -> Affine:
        total: Affine = {}
        for key, coefficient in form.items():
            add_scaled(total, to_flint(coefficient), self.term(key))  # type: ignore[arg-type]
        return total

    def _rule(self, form: Form) -> Affine:
        source = self.setting.source
        total: Affine = {}
        for key, coefficient in form.items():
            if key not in self._placeholders:
                self._placeholders[key] = self.affine(
                    source.reduce(source.facts.expand(Form({key: Fraction(1)})))
                )
            add_scaled(total, to_flint(coefficient), self._placeholders[key])  # type: ignore[arg-type]
        return total

    def record(self, result: Result, names: Iterable[str]) -> Json:
        source = self.setting.source

        def value(key: tuple[str, ...]) -> str:
            return str(evaluate(self.affine(source.reduce(Form({key: Fraction(1)}))), result.point))

        names = [
            name
            for name in names
            if source.reduce_vector(Vector({name: Fraction(1)})).keys() & self.images.keys()
        ]
        matrix = [
            [value(tuple(sorted((a, b)))) for b in names[: i + 1]] for i, a in enumerate(names)
        ]
        numbers = {key[0]: value(key) for key in list(self._terms) if len(key) == 1}
        return {"vectors": names, "matrix": matrix, "numbers": numbers}


def gram_lower_bound(
    setting: Setting, dual: Dual, upper: Result, always: bool
) -> tuple[Fraction, Json] | None:
    """The upper bound itself if it is exactly optimal, or else a short number just below it."""
    run, names = setting.source.facts.run, dual.obligation.unknowns
    if dual.obligation.matrix is None or not all(
        oracle.interpolates for oracle in run.oracles.values()
    ):
        return None
    pairs = sum(len(samples) ** 2 for samples in setting.source.facts.samples.values())
    if pairs > (_MOST_PAIRS if always else _MOST_PAIRS // 3):
        return None
    unknowns = [
        name for name, v in run.values.items() if isinstance(v, Vector) and v.keys() == {name}
    ]
    dropped = {name for name, _ in setting.source.vanishing}
    free = [name for name in unknowns if name not in dropped]
    forms = [form for use in dual.obligation.uses for row in use.candidate.rows for form in row]
    # Where only differences matter, one point may be put at the origin.
    idle = invariances([*forms, *map(setting.source.reduce, setting.metrics)], free)
    position = {name: i for i, name in enumerate(free) if name not in idle}

    def search(rows: list[Affine], value: Fraction | None) -> tuple[Fraction, Json] | None:
        columns = null_space(rows, list(position.values()))
        if len(columns) > _LARGEST_BY_DEFAULT and not always:
            return None
        primal = _Primal(
            setting, [{free[i]: to_fraction(c) for i, c in v.items()} for v in columns.values()]
        )
        try:
            if value is None:
                program = Program(primal.blocks, {primal.level: -exact.ONE}).restricted(
                    equations=primal.equations
                )
                result = minimise(estimate(program, setting.solver), setting.solver)
                return -result.bound, primal.record(result, unknowns)
            equations = [*primal.equations, *_complementary(primal, dual, upper)]
            equations.append(
                {primal.level: exact.ONE} | ({CONSTANT: -to_flint(value)} if value else {})
            )
            result = feasible_point(
                Program(primal.blocks, {}).restricted(equations=equations), setting.solver
            )
            return value, primal.record(result, unknowns)
        except (Inconsistent, NoSolution):
            return None

    if not upper.tolerance:  # a worst case lies in the null space of the remainder
        remainder = exact.symmetric_rows(
            dual.builder.blocks[dual.obligation.matrix].at(upper.point)
        )
        rows = [
            {position[names[j]]: c for j, c in row.items() if names[j] in position}
            for row in remainder.values()
        ]
        if found := search(rows, upper.bound):
            return found
    return search([], None)


def _complementary(primal: _Primal, dual: Dual, upper: Result) -> list[Affine]:
    """A hypothesis that an optimal proof uses holds with equality in every worst case."""
    return [
        primal.affine(use.candidate.rows[0][0])
        for use in dual.obligation.uses
        if use.candidate.shape == ">=" and upper.point.get(use.variables[0, 0][0])
    ]
