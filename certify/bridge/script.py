"""Certifying a PEPit problem, or every problem that a script solves."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..certificate import Certificate
from ..errors import InputError, NotProved, RoundingWarning

Outcome = Certificate | InputError | NotProved


def _pepit() -> Any:
    try:
        import PEPit
    except ImportError:
        raise InputError(
            'PEPit is not installed; install the extra: pip install ".[pepit]"'
        ) from None
    return PEPit


def from_pepit(problem: Any, **options: Any) -> Certificate:
    """Certify a PEPit.PEP, solved or not. Takes `lower`, `solver` and `title` as Problem.prove
    does.

    Raises InputError, naming the part, if something in it cannot be restated.
    """
    from ..pep.search import prove_bound
    from .restate import Restatement

    _pepit()
    if unknown := options.keys() - {"lower", "solver", "title"}:
        raise InputError(f"from_pepit has no option {', '.join(sorted(unknown))}")
    restated = Restatement(problem)
    for note in restated.notes:
        warnings.warn(note, RoundingWarning, stacklevel=2)
    return prove_bound(restated.statement, restated.metrics, notes=restated.notes, **options)


@contextmanager
def intercepted(receive: Callable[[Outcome], None], **options: Any) -> Iterator[None]:
    """Within this, PEP.solve returns the certified bound, or PEPit's own value if there is none.

    PEPit still solves, so that eval() and dual values work afterwards.
    """
    pep = _pepit().PEP
    original = pep.solve

    def solve(problem: Any, *arguments: Any, **keywords: Any) -> Any:
        outcome: Outcome
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RoundingWarning)
                outcome = from_pepit(problem, **options)
        except (InputError, NotProved) as failure:
            outcome = failure
        receive(outcome)
        upper = outcome.upper if isinstance(outcome, Certificate) else None
        value = original(problem, *arguments, **keywords)
        return value if upper is None else float(upper)

    pep.solve = solve
    try:
        yield
    finally:
        pep.solve = original
