"""From null vectors in floats to exact ones."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq_mat

from ..rationals import simplest_between
from .conic import Array, Scaled
from .exact import ONE, Affine, null_space, to_flint, to_fraction
from .program import Face
from .refine import Contact

_ACCURACIES = (1e-26, 1e-19, 1e-13, 1e-10, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 2e-3)
_CHANCE = Fraction(1, 30)  # that a number lies this close to so simple a fraction by accident
_LARGEST_EXACT_SOLVE = 12


def exact_faces(scaled: Scaled, contact: Contact, extra_scalars: int = 0) -> Iterator[Face]:
    """Guesses at the face, likeliest first. `extra_scalars` lead the contact's but not the
    program's.
    """
    face: Face = {}
    for position in contact.active[contact.active >= extra_scalars]:
        number, i = scaled.labels[position - extra_scalars]
        face[number] = {i: {i: ONE}}
    guesses = {}
    for (start, _, _), vectors in zip(scaled.conic.spans, contact.vectors, strict=True):
        if vectors.size:
            guesses[scaled.labels[start][0]] = _subspaces(scaled, start, vectors)
    if face and not guesses:
        yield face
    while fresh := {n: guess for n, options in guesses.items() if (guess := next(options, None))}:
        face = face | fresh
        if not guesses.keys() <= face.keys():
            return
        yield face


def recognised(value: Fraction, error: Fraction) -> Fraction | None:
    """The simple fraction that a measured value must be, if there is a convincing one."""
    guess = simplest_between(value - error, value + error)
    return guess if not guess or guess.denominator**2 * error <= _CHANCE else None


def _subspaces(scaled: Scaled, start: int, vectors: Array) -> Iterator[dict[int, Affine]]:
    size = len(vectors)
    names = [i for _, i in scaled.labels[start : start + size]]
    units = [Fraction(2) ** int(s) for s in scaled.coordinate_shift[start : start + size]]
    basis = np.linalg.qr(vectors.astype(float))[0]
    pivots = well_conditioned_rows(basis)
    reduced = _with_unit_rows(vectors if vectors.dtype == object else basis, pivots)
    seen = []
    for accuracy in _ACCURACIES:
        guess = _recognised_columns(reduced, pivots, names, units, Fraction(accuracy))
        if guess is not None and guess not in seen:
            seen.append(guess)
            yield guess
    guess = _from_the_data(scaled, start, basis, names)
    if guess and not any(_same_span(guess, other) for other in seen):
        yield guess


def well_conditioned_rows(basis: Array) -> list[int]:
    """Rows that make a well-conditioned square: greedy, largest first."""
    rest, pivots = basis.copy(), []
    for _ in range(basis.shape[1]):
        pivots.append(int(np.argmax(np.round(np.sum(rest * rest, axis=1), 3))))
        direction = rest[pivots[-1]] / np.linalg.norm(rest[pivots[-1]])
        rest -= np.outer(rest @ direction, direction)
    return pivots


def _with_unit_rows(vectors: Array, pivots: list[int]) -> list[list[Fraction]]:
    if vectors.dtype != object or len(pivots) > _LARGEST_EXACT_SOLVE:
        vectors = vectors.astype(float)
        return [list(map(Fraction, row)) for row in vectors @ np.linalg.pinv(vectors[pivots])]
    rows = [[to_flint(entry) for entry in row] for row in vectors]
    product = fmpq_mat(rows) * fmpq_mat([rows[p] for p in pivots]).inv()
    return [list(map(to_fraction, row)) for row in product.tolist()]


def _recognised_columns(
    reduced: list[list[Fraction]],
    pivots: list[int],
    names: list[int],
    units: list[Fraction],
    accuracy: Fraction,
) -> dict[int, Affine] | None:
    others = [row for row in range(len(names)) if row not in pivots]
    columns = {}
    for column, pivot in enumerate(pivots):
        vector = columns[names[pivot]] = {names[pivot]: ONE}
        for row in others:
            ratio = units[row] / units[pivot]
            entry = recognised(reduced[row][column] * ratio, accuracy * ratio)
            if entry is None:
                return None
            if entry:
                vector[names[row]] = to_flint(entry)
    return columns


def _from_the_data(
    scaled: Scaled, start: int, basis: Array, names: list[int]
) -> dict[int, Affine] | None:
    """Null vectors with long entries cannot be recognised, but rows of the data may define them."""
    shifts = scaled.coordinate_shift[start : start + len(names)]
    position = {name: p for p, name in enumerate(names)}
    rows = []
    for row in scaled.program.blocks[scaled.labels[start][0]].coefficient_rows():
        places = [position[name] for name in row]
        largest = max(map(abs, row.values()))
        entries = np.ldexp(
            [float(c / largest) for c in row.values()], shifts[places] - shifts[places].max()
        )
        if np.abs(entries @ basis[places]).max() < 1e-7 * np.abs(entries).max():
            rows.append(row)
    vectors = null_space(rows, names)
    return vectors if len(vectors) == basis.shape[1] else None


def _same_span(first: dict[int, Affine], second: dict[int, Affine]) -> bool:
    columns = sorted({i for vector in (*first.values(), *second.values()) for i in vector})
    return len(null_space([*first.values(), *second.values()], columns)) == len(columns) - len(
        first
    )
