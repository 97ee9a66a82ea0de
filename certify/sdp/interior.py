"""Facial reduction: restrict a program until it has a strictly feasible point."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .conic import Array, Conic, Scaled, Solution
from .exact import CONSTANT, ZERO, Inconsistent, to_fraction
from .faces import exact_faces
from .program import Face, Point, Program
from .refine import Contact, refined
from .solver import solve

_LEAST_MARGIN = 1e-11  # far above the error of an eigenvalue computed in floats
_MOST_SOLVES = 14
_CLEAR_RATIOS = (1e4, 1e2, 1e6, 1e0)


class NoSolution(Exception):
    """`status` is infeasible, unbounded or failed. All three are numerical findings."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


@dataclass(frozen=True)
class Interior:
    scaled: Scaled
    x: Array


def find_interior(
    program: Program, solver: str | None, ceiling: Fraction | None = None
) -> Interior:
    """A face of the program with a point well inside it, its objective below `ceiling`."""
    solves = iter(range(_MOST_SOLVES))

    def search(program: Program) -> Interior:
        if next(solves, None) is None:
            raise NoSolution("failed")
        scaled = Scaled(program)
        conic = scaled.conic if ceiling is None else capped(scaled, ceiling)
        cone = conic.homogenised().with_margin()
        size = -cone.trace()
        size[-2:] = 0, cone.dimension
        cone = cone.with_scalar(size / cone.dimension)

        def well_inside(x: Array, gap: float) -> bool:
            return 0 < gap < x[-1] and cone.margin(x) > -x[-1] / 4

        solution = solve(cone, solver, enough=well_inside)
        scale = solution.x[-2]
        if scale > 0 and scaled.conic.margin(solution.x[:-2] / scale) * scale > _LEAST_MARGIN:
            return Interior(scaled, solution.x[:-2] / scale)
        if solution.status == "failed":
            raise NoSolution("failed")
        if solution.scalar_duals[1] > 1e3 * max(scale, 1e-14) and scale < 1e-7:
            raise NoSolution("infeasible")
        status = "failed"
        for face in _exposed_faces(scaled, cone, solution):
            try:
                return search(program.restricted(face))
            except Inconsistent:
                status = "infeasible"
            except NoSolution as failure:
                status = failure.status
        raise NoSolution("infeasible" if scale < 1e-6 else status)

    return search(program)


def capped(scaled: Scaled, ceiling: Fraction) -> Conic:
    room = (ceiling - to_fraction(scaled.program.objective.get(CONSTANT, ZERO))) / scaled.cost_unit
    row = np.append(-scaled.conic.cost, float(room))
    return scaled.conic.with_scalar(row / (np.abs(row).max() or 1.0))


def _exposed_faces(scaled: Scaled, cone: Conic, solution: Solution) -> Iterator[Face]:
    """With no interior, the dual solution spans directions in which every slack vanishes."""
    shapes, faces = [], []
    for ratio in _CLEAR_RATIOS:
        contact = Contact.of(cone, solution, ratio, ratio)
        if contact.shape in shapes:
            continue
        shapes.append(contact.shape)
        for sharpen in (False, True):
            contact = refined(cone, contact) if sharpen else contact
            for face in exact_faces(scaled, contact, cone.scalars - scaled.conic.scalars):
                if face not in faces:
                    faces.append(face)
                    yield face


def rounded(scaled: Scaled, x: Array, cost_limit: float = np.inf) -> Point | None:
    """A strictly feasible x on the coarsest binary grid that keeps it feasible, checked exactly."""
    conic = scaled.conic
    margin = conic.margin(x)
    if margin <= 0:
        return None
    margin = min(margin, 2.0)
    coarsest = -3 if margin > 1 else int(-np.log2(margin)) - (10 if conic.dimension < 500 else 0)
    for bits in range(coarsest, 64):
        grid = np.ldexp(np.round(np.ldexp(x, bits)), -bits)
        if conic.cost @ grid <= cost_limit and conic.margin(grid) > min(margin, 1.0) / 50:
            point = scaled.exact_point([Fraction(value) for value in grid])
            if scaled.program.is_feasible(point):
                return point
    return None
