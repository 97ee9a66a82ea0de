"""Every example that PEPit ships, at its own defaults: our certificate
against PEPit on Clarabel.
"""

import contextlib
import io
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import PEPit

from certify import Certificate
from certify.bridge.script import Outcome, intercepted
from certify.scripts import run_script

EXAMPLES = Path(PEPit.__file__).parent / "examples"
AGREEMENT = 1e-5  # relative; absolute where the value is 0


class Row(NamedTuple):
    name: str
    pepit: float | None
    upper: Fraction | None
    lower: Fraction | None
    error: str

    @property
    def agrees(self) -> bool:
        if self.pepit is None or self.upper is None:
            return False
        return abs(self.upper - self.pepit) <= AGREEMENT * (abs(self.upper) or 1)


def example_files() -> list[Path]:
    return sorted(file for file in EXAMPLES.glob("*/*.py") if file.stem != "__init__")


def compare(file: Path) -> list[Row]:
    """One row for each problem that the script solves."""
    outcomes: list[Outcome] = []
    values: list[float | None] = []
    original = PEPit.PEP.solve

    def on_clarabel(problem: Any, **options: Any) -> Any:
        # The heuristic only picks a worst case of low rank, and moves the value by 1e-4 to do so.
        options |= {"solver": "CLARABEL", "dimension_reduction_heuristic": None}
        values.append(original(problem, **options))
        return values[-1]

    PEPit.PEP.solve = on_clarabel
    try:
        with (
            intercepted(outcomes.append),
            contextlib.redirect_stdout(io.StringIO()),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            run_script(file)
    finally:
        PEPit.PEP.solve = original
    name = f"{file.parent.name}/{file.stem}"
    return [
        Row(name, value, outcome.upper, outcome.lower, "")
        if isinstance(outcome, Certificate)
        else Row(name, value, None, None, str(outcome))
        for outcome, value in zip(outcomes, values, strict=True)
    ]


def main() -> int:
    begun, files = time.monotonic(), example_files()
    with ProcessPoolExecutor(2) as pool:
        rows = [row for rows in pool.map(compare, files) for row in rows]
    for row in rows:
        if not row.agrees:
            ours = (
                row.error
                or f"certified in [{row.lower and float(row.lower)}, {float(row.upper or 0)}]"
            )
            print(f"{row.name}: PEPit {row.pepit}; {ours}")
    certified = [row for row in rows if row.upper is not None]
    print(
        f"{len(files)} examples, {len(certified)} certified, {sum(row.agrees for row in rows)} "
        f"agree with PEPit to {AGREEMENT}; "
        f"{sum(row.lower is not None for row in certified)} have a lower bound and "
        f"{sum(row.lower == row.upper for row in certified)} are tight; "
        "PEPit is below the proved lower bound in "
        f"{sum(row.lower is not None and (row.pepit or 0) < row.lower for row in rows)} "
        f"({time.monotonic() - begun:.0f} s)"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
