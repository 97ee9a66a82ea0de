"""PEPit's flattened float coefficients as rationals, with the structure that matters kept exact.

Rounding each coefficient alone can turn a square into an indefinite form, or let a move that
changed nothing, such as a translation of all points, change a quantity. Either would make the
rounded problem unbounded.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..rationals import changed, exact, from_float
from ..sdp.faces import recognised, well_conditioned_rows

Combination = dict[int, Fraction]
_NOISE = 1e-12
_LARGEST_RATIO = 24


class Rounder:
    """Vectors are indexed by PEPit's leaf points."""

    def __init__(self) -> None:
        self.rounded: dict[float, Fraction] = {}
        self._directions: dict[
            int, Combination
        ] = {}  # each is 1 at its key, where the others are 0

    def number(self, value: Any, beside: float = 0.0) -> Fraction:
        if not isinstance(value, float):
            return exact(value)
        result = from_float(value, beside)
        if changed(value, result) and abs(result - Fraction(value)) > beside * 1e-14:
            result = self._as_multiple(value) or result
            self.rounded[float(value)] = result
        return result

    def _as_multiple(self, value: float) -> Fraction | None:
        """a and a/10 must be rounded alike, or ten of the one would no longer cancel the other."""
        if value in self.rounded:
            return self.rounded[value]
        earlier = list(self.rounded)
        multiples = np.outer(value / np.array(earlier), np.arange(1, _LARGEST_RATIO + 1))
        whole = np.round(multiples)
        hits = np.argwhere(
            (np.abs(multiples - whole) < 1e-14 * np.abs(whole)) & (np.abs(whole) <= _LARGEST_RATIO)
        )
        if not len(hits):
            return None
        row, column = map(int, hits[0])
        return self.rounded[earlier[row]] * Fraction(int(whole[row, column]), column + 1)

    def learn_directions(self, *candidates: Sequence[Mapping[int, float]], count: int) -> None:
        """Of the null spaces of these lists of rows, keep the largest that has simple entries."""
        for rows in candidates:
            matrix = np.zeros((len(rows) + count, count))
            for number, row in enumerate(rows):
                matrix[number, list(row)] = np.array(list(row.values())) / max(
                    map(abs, row.values()), default=1
                )
            _, values, right = np.linalg.svd(matrix, full_matrices=False)
            basis = right[values < 1e-11].T
            pivots = well_conditioned_rows(basis)
            reduced = basis @ np.linalg.inv(basis[pivots])
            entries = [
                [recognised(Fraction(c), Fraction(1, 10**8)) for c in column]
                for column in reduced.T
            ]
            if len(entries) > len(self._directions) and all(
                c is not None for column in entries for c in column
            ):
                columns = zip(pivots, entries, strict=True)
                self._directions = {
                    p: {i: c for i, c in enumerate(column) if c} for p, column in columns
                }

    def vector(self, coefficients: Mapping[int, Any]) -> Combination:
        size = float(max(map(abs, coefficients.values()), default=0))
        vector = {i: self.number(c, size) for i, c in coefficients.items()}
        for pivot, direction in self._directions.items():
            travel = _dot(vector, direction)
            if abs(round(travel) - travel) < 100 * _NOISE * size:
                vector[pivot] = vector.get(pivot, 0) + round(travel) - travel
        return {i: c for i, c in vector.items() if c}

    def products(
        self, entries: Mapping[tuple[int, int], Any]
    ) -> list[tuple[Fraction, Combination, Combination]]:
        """Σ c·<a, b>: squares while a diagonal entry is a safe pivot, and then a row at a time."""
        names = sorted({i for pair in entries for i in pair})
        place = {name: p for p, name in enumerate(names)}
        matrix = np.zeros((len(names), len(names)))
        for (a, b), value in entries.items():
            matrix[place[a], place[b]] += value / 2
            matrix[place[b], place[a]] += value / 2
        size = float(np.abs(matrix).max(initial=0))
        plain = np.array(
            [[from_float(float(v), size) if v else Fraction(0) for v in row] for row in matrix],
            object,
        )
        inexact = any(
            abs(c - Fraction(v)) > size * 1e-14 or c.denominator > 10**8
            for c, v in zip(plain.flat, matrix.flat, strict=True)
        )
        work = matrix if inexact else plain
        squares = _squares(work.copy(), np.abs(matrix) * _NOISE * inexact) if names else []
        if squares is not None:
            vectors = [
                (self.number(w), self.vector({names[p]: c for p, c in enumerate(v) if c}))
                for w, v in squares
            ]
            return [(weight, vector, vector) for weight, vector in vectors]
        return self._by_rows(work, names)

    def _by_rows(
        self, matrix: Any, names: list[int]
    ) -> list[tuple[Fraction, Combination, Combination]]:
        size = float(np.abs(matrix).max())
        # Where a direction changes nothing, write the form in vectors that do not move with it.
        idle = {
            pivot: direction
            for pivot, direction in self._directions.items()
            if np.abs(matrix.astype(float) @ [float(direction.get(n, 0)) for n in names]).max()
            < 100 * _NOISE * size
        }

        def relative(vector: Combination) -> Combination:
            return vector | {
                p: -travel for p, direction in idle.items() if (travel := _dot(vector, direction))
            }

        rest, terms = [p for p, name in enumerate(names) if name not in idle], []
        while rest:
            p = max(rest, key=lambda p: np.count_nonzero(matrix[p, rest]))
            row = {
                names[q]: self.number(matrix[p, q] * (1 if p == q else 2), size)
                for q in rest
                if matrix[p, q]
            }
            if row := {i: c for i, c in row.items() if c}:
                terms.append((Fraction(1), relative({names[p]: Fraction(1)}), relative(row)))
            rest.remove(p)
        return terms


def _dot(left: Combination, right: Combination) -> Fraction:
    return sum((c * right[i] for i, c in left.items() if i in right), Fraction(0))


def _squares(matrix: Any, noise: Any) -> list[tuple[Any, Any]] | None:
    """A semidefinite matrix of either sign as weighted squares; None for any other."""
    sign = 1 if matrix.diagonal().sum() >= 0 else -1
    squares: list[tuple[Any, Any]] = []
    while True:
        matrix[np.abs(matrix) <= noise] = 0
        if not matrix.any():
            return squares
        p = int(np.argmax(sign * matrix.diagonal()))
        if sign * matrix[p, p] <= 0:
            return None
        column = matrix[p] / matrix[p, p]
        squares.append((matrix[p, p], column))
        update = np.outer(matrix[p], column)
        noise = np.maximum(noise, np.abs(update).astype(float) * _NOISE * noise.any())
        matrix = matrix - update
