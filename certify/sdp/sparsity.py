"""Choosing, among feasible points, one with many zeros."""

from dataclasses import replace

import numpy as np

from .exact import ONE, Inconsistent
from .interior import NoSolution, find_interior
from .optimise import Result, feasible_point, rounded_result
from .program import Program
from .solver import solve

_MARGIN_KEPT = 0.03
_REWEIGHTINGS = 3


def sparse_feasible_point(program: Program, solver: str | None = None) -> Result:
    """Make as many scalar blocks vanish as reweighted L1 can, with the matrices kept definite."""
    interior = find_interior(program, solver)
    scaled, conic = interior.scaled, interior.scaled.conic
    margins = [np.linalg.eigvalsh(matrix)[0] for matrix in conic.slacks(interior.x)[1]]
    inside = np.arange(conic.scalars, conic.dimension)
    shrunk = replace(
        conic,
        row=np.append(conic.row, inside),
        column=np.append(conic.column, inside),
        variable=np.append(conic.variable, np.full(len(inside), len(conic.cost))),
        value=np.append(
            conic.value, -_MARGIN_KEPT * np.repeat(np.minimum(margins, 1), conic.sizes)
        ),
    )
    scalar = conic.row < conic.scalars
    weights, vanishing = np.ones(conic.scalars), np.zeros(0, int)
    for _ in range(_REWEIGHTINGS if conic.scalars else 0):
        terms = conic.value[scalar] * weights[conic.row[scalar]]
        cost = np.bincount(conic.variable[scalar], terms, len(conic.cost) + 1)[:-1]
        solution = solve(replace(shrunk, cost=cost), solver)
        if not solution.usable:
            break
        slacks = np.maximum(conic.slacks(solution.x)[0], 0)
        vanishing = np.flatnonzero(slacks < 1e-7 * max(slacks.max(), 1))
        weights = 1 / (1 + slacks / (0.02 * slacks.max() + 1e-9))
    face = {n: {i: {i: ONE}} for n, i in (scaled.labels[p] for p in vanishing)}
    try:
        return (
            feasible_point(scaled.program.restricted(face), solver)
            if face
            else rounded_result(interior)
        )
    except (Inconsistent, NoSolution):
        return rounded_result(interior)
