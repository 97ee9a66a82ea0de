"""Directions in which the unknowns can move without changing any of some forms."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from ..kernel.forms import Form
from ..kernel.scalars import Polynomial
from ..kernel.signs import as_polynomials
from ..sdp.exact import ONE, Affine, add_scaled, null_space, to_flint, to_fraction


def invariances(forms: Iterable[Form], unknowns: Sequence[str]) -> dict[str, dict[str, Fraction]]:
    """A basis, each vector keyed by an unknown at which it is 1."""
    position = {name: i for i, name in enumerate(unknowns)}
    rows = (row for form in forms for row in _rows(form, position))
    basis = null_space(rows, range(len(unknowns)))
    return {
        unknowns[i]: {unknowns[j]: to_fraction(c) for j, c in v.items()} for i, v in basis.items()
    }


def _rows(form: Form, position: dict[str, int]) -> Iterator[Affine]:
    """The rows of the form's matrix, one set for each monomial in the parameters."""
    quadratic = {key: value for key, value in form.items() if len(key) == 2}
    values = list(quadratic.values())
    numbers: list[Polynomial] = [{(): value} for value in values if isinstance(value, Fraction)]
    rows: dict[object, Affine] = {}
    polynomials = numbers if len(numbers) == len(values) else as_polynomials(values)[0]
    for key, polynomial in zip(quadratic, polynomials, strict=True):
        for monomial, coefficient in polynomial.items():
            for a, b in (key, key[::-1]):
                add_scaled(
                    rows.setdefault((monomial, a), {}), to_flint(coefficient), {position[b]: ONE}
                )
    return iter(rows.values())
