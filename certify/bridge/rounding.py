"""PEPit's flattened float coefficients as rationals, with the structure that matters kept exact.

Rounding each coefficient alone can turn a square into an indefinite form, or let a translation of
all points change a quantity. Either would make the rounded problem unbounded.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..rationals import changed, exact, from_float

Combination = dict[int, Fraction]
_NOISE = 1e-12


class Rounder:
    """Vectors are indexed by PEPit's leaf points."""

    def __init__(self) -> None:
        self.rounded: dict[float, Fraction] = {}
        self._translation: Combination = {}

    def number(self, value: Any, beside: float = 0.0) -> Fraction:
        if not isinstance(value, float):
            return exact(value)
        result = from_float(value, beside)
        if changed(value, result) and abs(result - Fraction(value)) > beside * 1e-14:
            self.rounded[float(value)] = result
        return result

    def learn_translation(self, moves: Sequence[tuple[Mapping[int, float], int]], count: int) -> None:
        """`moves` says how far each of some vectors travels when the space is translated."""
        matrix = np.zeros((len(moves), count))
        for row, (vector, _) in enumerate(moves):
            matrix[row, list(vector)] = list(vector.values())
        target = np.array([distance for _, distance in moves], float)
        weights = np.linalg.lstsq(matrix, target, rcond=None)[0] if matrix.size else np.zeros(0)
        if matrix.size and np.abs(matrix @ weights - target).max() < 1e-9:
            self._translation = {i: Fraction(1) for i in range(count) if abs(weights[i] - 1) < 1e-6}

    def vector(self, coefficients: Mapping[int, Any]) -> Combination:
        size = float(max(map(abs, coefficients.values()), default=0))
        vector = {i: self.number(c, size) for i, c in coefficients.items()}
        moving = [i for i in vector if i in self._translation]
        travel = sum((vector[i] for i in moving), Fraction(0))
        if moving and abs(round(travel) - travel) < 100 * _NOISE * size:
            vector[min(moving)] += round(travel) - travel
        return {i: c for i, c in vector.items() if c}

    def products(self, entries: Mapping[tuple[int, int], Any]) -> list[tuple[Fraction, Combination, Combination]]:
        """Σ c·<a, b>: squares while a diagonal entry is a safe pivot, and then a row at a time."""
        names = sorted({i for pair in entries for i in pair})
        place = {name: p for p, name in enumerate(names)}
        matrix = np.zeros((len(names), len(names)))
        for (a, b), value in entries.items():
            matrix[place[a], place[b]] += value / 2
            matrix[place[b], place[a]] += value / 2
        size = float(np.abs(matrix).max(initial=0))
        before = dict(self.rounded)
        plain = np.array([[self.number(float(v), size) if v else Fraction(0) for v in row] for row in matrix], object)
        inexact = any(c.denominator > 10**8 for c in plain.flat)
        self.rounded = before
        work = matrix if inexact else plain
        squares = _squares(work.copy(), np.abs(matrix) * _NOISE * inexact) if names else []
        if squares is not None:
            vectors = [(self.number(w), self.vector({names[p]: c for p, c in enumerate(v) if c})) for w, v in squares]
            return [(weight, vector, vector) for weight, vector in vectors]
        return self._by_rows(work, names)

    def _by_rows(self, matrix: Any, names: list[int]) -> list[tuple[Fraction, Combination, Combination]]:
        moving = [p for p, name in enumerate(names) if name in self._translation]
        drift = np.abs(matrix[:, moving].sum(axis=1).astype(float)).max() if moving else np.inf
        size = float(np.abs(matrix).max())
        # If a translation changes nothing, write the form in differences from one point.
        origin = moving[-1] if drift < 100 * _NOISE * size else None

        def relative(vector: Combination) -> Combination:
            travel = sum((c for i, c in vector.items() if i in self._translation), Fraction(0))
            return vector | {names[origin]: -travel} if origin is not None and travel else vector

        rest, terms = [p for p in range(len(names)) if p != origin], []
        while rest:
            p = max(rest, key=lambda p: np.count_nonzero(matrix[p, rest]))
            row = {names[q]: self.number(matrix[p, q] * (1 if p == q else 2), size) for q in rest if matrix[p, q]}
            if row := {i: c for i, c in row.items() if c}:
                terms.append((Fraction(1), relative({names[p]: Fraction(1)}), relative(row)))
            rest.remove(p)
        return terms


def _squares(matrix: Any, noise: Any) -> list[tuple[Any, Any]] | None:
    """A semidefinite matrix of either sign as weighted squares; None for any other."""
    sign = 1 if matrix.diagonal().sum() >= 0 else -1
    squares = []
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
