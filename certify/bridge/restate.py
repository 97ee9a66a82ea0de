"""A PEPit problem as the statement of a certificate."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

from ..errors import InputError
from ..kernel.classes import CLASSES
from ..kernel.reader import Json
from ..model.coefficients import linear_text
from ..model.recorder import Recorder
from .classes import NEED_A_STATIONARY_POINT, kernel_classes
from .rounding import Combination, Rounder

Terms = dict[Any, Fraction]  # the text of a term, or a PEPit leaf expression not yet expressed
_MAPS_POINTS_TO_POINTS = {"lipschitz", "nonexpansive"}


class Restatement:
    """`statement` and `metrics` are in the certificate's language."""

    def __init__(self, problem: Any) -> None:
        from PEPit import PEP, BlockPartition, Function

        if not isinstance(problem, PEP):
            raise InputError("expected a PEPit.PEP")
        everything = Function.list_of_functions
        if not all(any(f is g for g in everything) for f in problem.list_of_functions):
            raise InputError(
                "PEPit has forgotten this problem: read it before making the next PEP()"
            )
        if not problem.list_of_performance_metrics:
            raise InputError("the PEPit problem has no performance metric")
        self._names, self._rounder = Recorder(), Rounder()
        self._program: list[Json] = []
        self._leaves: dict[int, str] = {}
        self._points: dict[frozenset, str] = {}
        self._values: dict[Any, Terms] = {}
        self._late: list[Json] = []
        oracles = self._oracles([f for f in everything if f.get_is_leaf()])
        self._run(oracles, problem.list_of_constraints)
        for constraint in self._constraints(problem, oracles, BlockPartition.list_of_partitions):
            self._assume(constraint)
        for matrix in [*problem.list_of_psd, *(m for f in everything for m in f.list_of_psd)]:
            if matrix.activated:
                self._assume_psd(matrix.matrix_of_expressions)
        self.metrics = [
            self._text(self._terms(metric)) for metric in problem.list_of_performance_metrics
        ]
        self.statement: Json = {
            "oracles": [record for _, record in oracles],
            "program": self._program + self._late,
        }
        self._names.rounded = self._rounder.rounded
        self.notes = self._names.rounding_note()

    def _word(self, wished: Any, stem: str, bare_first: bool = False) -> str:
        try:
            return self._names.claim_word(
                re.sub(r"\W", "_", wished) if isinstance(wished, str) else ""
            )
        except InputError:
            return self._names.fresh_word(stem, bare_first)

    def _oracles(self, functions: list[Any]) -> list[tuple[Any, Json]]:
        adjoints = {id(f.T) for f in functions if type(f).__name__ == "LinearOperator"}
        oracles = []
        for function in (f for f in functions if id(f) not in adjoints):
            classes = kernel_classes(function, self._rounder.number)
            if any(
                not c.activated
                for c in (*function.list_of_class_constraints, *function.list_of_class_psd)
            ):
                raise InputError(
                    f"a deactivated inequality of {type(function).__name__} cannot be restated"
                )
            if (
                classes[0]["class"] in NEED_A_STATIONARY_POINT
                and not function.list_of_stationary_points
            ):
                function.stationary_point()  # as PEPit does when it solves
            stem = {"operator": "B", "function": "f", "set": "C"}[
                CLASSES[classes[0]["class"]].family
            ]
            name = self._word(function.name, stem, True)
            oracles.append((function, {"name": name, "classes": classes}))
            if classes[0]["class"] == "linear":
                adjoint = {
                    "name": self._word(name + "_T", stem, True),
                    "classes": [{"class": "adjoint", "of": name}],
                }
                oracles.append((function.T, adjoint))
        return oracles

    def _run(self, oracles: list[tuple[Any, Json]], conditions: list[Any]) -> None:
        from PEPit import Point

        self._leaf_points = Point.list_of_leaf_points
        samples: list[Any] = [
            (record, *triplet) for f, record in oracles for triplet in f.list_of_points
        ]
        # In a translation only the points move. At rest, each oracle may keep any one value.
        spread = [_coefficients(x - samples[0][1]) for _, x, _, _ in samples]
        resting = [
            _coefficients(g - f.list_of_points[0][1])
            for f, _ in oracles
            for _, g, _ in f.list_of_points
        ]
        outputs = [
            _coefficients(g)
            for r, _, g, _ in samples
            if not {c["class"] for c in r["classes"]} <= _MAPS_POINTS_TO_POINTS
        ]
        started = [row for condition in conditions for row in _rows(condition.expression)]
        self._rounder.learn_directions(
            spread + resting + started, spread + resting + outputs, count=Point.counter
        )
        self._outputs = {g.counter for _, x, g, _ in samples if g.get_is_leaf() and g is not x}
        samples.sort(key=lambda s: max([*_coefficients(s[1]), *_coefficients(s[2])], default=-1))
        taken: set[tuple[str, str]] = set()
        for record, x, g, f in samples:
            oracle, point, value = record["name"], self._vector(x), self._vector(g)
            label = first = self._name(point, x.name)
            if (oracle, label) in taken:
                label = self._word(None, "x")
                self._program.append({"op": "define", "name": label, "value": first})
            taken.add((oracle, label))
            if g.get_is_leaf() and g.counter not in self._leaves:
                self._leaves[g.counter] = self._word(g.name, "g")
                self._program.append(
                    {"op": "call", "name": self._leaves[g.counter], "oracle": oracle, "at": label}
                )
            else:
                self._program.append(
                    {
                        "op": "sample",
                        "oracle": oracle,
                        "at": label,
                        "value": self._combination(value),
                    }
                )
            family = CLASSES[record["classes"][0]["class"]].family
            if family != "operator":
                level = {f"{oracle}({first})": Fraction(1)} if family == "function" else {}
                self._identify(f, level)

    def _vector(self, point: Any) -> Combination:
        return self._rounder.vector(_coefficients(point))

    def _leaf(self, number: int) -> str:
        if number not in self._leaves:
            self._leaves[number] = self._word(
                self._leaf_points[number].name, "g" if number in self._outputs else "x"
            )
            self._program.append({"op": "free", "name": self._leaves[number]})
        return self._leaves[number]

    def _combination(self, vector: Combination) -> str:
        known = self._points.get(frozenset(vector.items()))
        return known or linear_text([(c, self._leaf(i)) for i, c in sorted(vector.items())])

    def _name(self, vector: Combination, wished: Any) -> str:
        key = frozenset(vector.items())
        if key not in self._points:
            text = self._combination(vector)
            if list(vector.values()) != [1]:
                value, text = text, self._word(wished, "x")
                self._program.append({"op": "define", "name": text, "value": value})
            self._points[key] = text
        return self._points[key]

    def _identify(self, expression: Any, level: Terms) -> None:
        """PEPit's unknown numbers become function values, by solving expression = level for one."""
        equation = self._terms(expression)
        _add(equation, Fraction(-1), level)
        leaves = [key for key in equation if not isinstance(key, str)]
        if not leaves:
            if equation:
                self._late.append(
                    {
                        "op": "assume",
                        "name": self._word(None, "value", True),
                        "that": f"{self._text(equation)} == 0",
                    }
                )
            return
        leaf = max(leaves, key=lambda key: key[0])
        solved = _add({}, -1 / equation.pop(leaf), equation)
        for terms in self._values.values():
            if leaf in terms:
                _add(terms, terms.pop(leaf), solved)
        self._values[leaf] = solved

    def _terms(self, expression: Any) -> Terms:
        parts = expression.decomposition_dict
        terms: Terms = {}
        products = {
            (key[0].counter, key[1].counter): c
            for key, c in parts.items()
            if isinstance(key, tuple)
        }
        for weight, left, right in self._rounder.products(products):
            a, b = self._combination(left), self._combination(right)
            _add(terms, weight, {f"|{a}|^2" if a == b else f"<{a}, {b}>": Fraction(1)})
        numbers = {key: c for key, c in parts.items() if not isinstance(key, tuple)}
        # Function values are often defined up to a constant, so weights that cancel must go on
        # cancelling.
        size = float(max(map(abs, numbers.values()), default=0))
        for key, coefficient in numbers.items():
            leaf = "" if isinstance(key, int) else (key.counter,)
            _add(
                terms,
                self._rounder.number(coefficient, size * bool(leaf)),
                self._values.get(leaf, {leaf: Fraction(1)}),
            )
        _balance(terms)
        return terms

    def _text(self, terms: Terms) -> str:
        for leaf in [key for key in terms if not isinstance(key, str)]:
            if leaf not in self._values:
                self._values[leaf] = {self._word(None, "c"): Fraction(1)}
                self._program.append({"op": "scalar", "name": next(iter(self._values[leaf]))})
            _add(terms, terms.pop(leaf), self._values[leaf])
        return linear_text([(c, text) for text, c in terms.items()])

    @staticmethod
    def _constraints(
        problem: Any, oracles: list[tuple[Any, Json]], partitions: list[Any]
    ) -> Iterator[Any]:
        """The script's own, and the side conditions of classes that the kernel prints as
        assumptions.
        """
        from PEPit import Function

        yield from problem.list_of_constraints
        for function in Function.list_of_functions:
            yield from function.list_of_constraints
        for function, _ in oracles:
            for x, g, _ in function.list_of_points:
                if math.isfinite(getattr(function, "R", math.inf)):
                    yield (x - function.center) ** 2 <= function.R**2
                if (least := getattr(function, "v", None)) is not None:
                    yield least**2 <= (x - g) * least
        for partition in partitions:
            split = list(partition.blocks_dict.values())
            yield from (
                a[k] * b[j] == 0
                for a in split
                for b in split
                for k in range(partition.d)
                for j in range(k)
            )

    def _assume(self, constraint: Any) -> None:
        if constraint.activated:
            terms = self._terms(constraint.expression)
            operator = "==" if constraint.equality_or_inequality == "equality" else "<="
            right = -terms.pop("", Fraction(0))
            name = self._word(
                None, "start" if constraint.name == "Initial condition" else "given", True
            )
            self._late.append(
                {"op": "assume", "name": name, "that": f"{self._text(terms)} {operator} {right}"}
            )

    def _assume_psd(self, matrix: Any) -> None:
        size = len(matrix)
        for i, j in combinations(range(size), 2):
            if self._terms(matrix[i, j] - matrix[j, i]):
                self._assume(matrix[i, j] == matrix[j, i])
        rows = [[self._text(self._terms(matrix[i, j])) for j in range(i + 1)] for i in range(size)]
        self._late.append(
            {"op": "assume-psd", "name": self._word(None, "matrix", True), "matrix": rows}
        )


def _coefficients(point: Any) -> dict[int, Any]:
    return {leaf.counter: c for leaf, c in point.decomposition_dict.items() if c}


def _rows(expression: Any) -> list[dict[int, float]]:
    """The rows of an expression's symmetric matrix."""
    rows: dict[int, dict[int, float]] = {}
    for key, coefficient in expression.decomposition_dict.items():
        for a, b in (key, key[::-1]) if isinstance(key, tuple) else ():
            row = rows.setdefault(a.counter, {})
            row[b.counter] = row.get(b.counter, 0) + coefficient
    return [row for row in rows.values() if any(row.values())]


def _add(target: Terms, factor: Fraction, source: Terms) -> Terms:
    for key, coefficient in source.items():
        target[key] = target.get(key, 0) + factor * coefficient
        if not target[key]:
            del target[key]
    return target


def _balance(terms: Terms) -> None:
    """Make the weights of one function's values cancel exactly if they did before rounding."""
    by_function: dict[str, list[str]] = {}
    for key in terms:
        if isinstance(key, str) and (match := re.fullmatch(r"(\w+)\(\w+\)", key)):
            by_function.setdefault(match[1], []).append(key)
    for keys in by_function.values():
        total = sum(terms[key] for key in keys)
        if total and abs(total) < max(abs(terms[key]) for key in keys) / 10**10:
            terms[keys[-1]] -= total
