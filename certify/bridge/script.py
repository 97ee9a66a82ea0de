"""Certifying a PEPit problem, or every problem that a script solves."""

import runpy
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..certificate import Certificate
from ..errors import InputError, NotProved, RoundingWarning

Outcome = Certificate | InputError | NotProved


def _pepit() -> Any:
    try:
        import PEPit
    except ImportError:
        raise InputError('PEPit is not installed; install the extra: pip install ".[pepit]"') from None
    return PEPit


def from_pepit(problem: Any, **options: Any) -> Certificate:
    """Certify a PEPit.PEP, solved or not. Takes `lower`, `solver` and `title` as Problem.prove does.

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


def run_script(script: Path, arguments: Sequence[str] = ()) -> None:
    """As `python script` would. The script is the user's own program and is trusted as such."""
    saved = sys.argv, list(sys.path)
    sys.argv = [str(script), *arguments]
    sys.path.insert(0, str(script.resolve().parent))
    try:
        runpy.run_path(str(script), run_name="__main__")
    except SystemExit as stop:
        if stop.code not in (None, 0):
            raise InputError(f"{script} exited with {stop.code}") from None
    except Exception as error:
        raise InputError(f"{script} stopped with {type(error).__name__}: {error}") from None
    finally:
        sys.argv, sys.path[:] = saved
