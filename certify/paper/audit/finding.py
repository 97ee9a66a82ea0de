"""One row of the audit."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..shipped import Shelf

MEANINGS = {
    "refuted": "false as printed, by a witness that is run",
    "gap": "the printed proof does not give it",
    "proved": "a certificate passes the kernel",
    "confirmed": "recomputed in exact or ball arithmetic",
    "numerical": "reproduced in floating point only",
    "not-checked": "outside what this audit can decide",
}
VERDICTS = list(MEANINGS)
Printed = Mapping[str, Any]


@dataclass(frozen=True)
class Finding:
    """`key` tells apart the rows that share a label."""

    label: str
    key: str
    claim: str
    verdict: str
    evidence: str
    correction: str = ""


Check = Callable[[Printed, Shelf], Iterator[Finding]]


def holds(condition: object, verdict: str = "confirmed") -> str:
    return verdict if condition else "refuted"


def fails(witnessed: object, verdict: str = "refuted") -> str:
    """A witness that does not work proves nothing either way."""
    return verdict if witnessed else "not-checked"


def rounds_to(printed: str, low: Fraction, high: Fraction | None = None) -> bool:
    """Whether all of [low, high] agrees with a printed number to its last place; a fraction
    exactly.
    """
    half = Fraction(1, 2 * 10 ** len(printed.partition(".")[2])) if "." in printed else 0
    return all(abs(end - Fraction(printed)) <= half for end in (low, low if high is None else high))


def listed(values: Mapping[Any, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())
