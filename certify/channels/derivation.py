"""A hand proof carried out once, with its splits as symbols."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..errors import InputError
from ..kernel import Refusal
from ..kernel.forms import Form
from ..kernel.hypotheses import Hypotheses
from ..kernel.method import Method
from ..kernel.reader import Json
from ..kernel.run import Run
from ..kernel.scalars import ZERO, Scalar, factors_of, numerator_of, quotient
from ..kernel.scope import rational
from ..kernel.syntax import parse
from ..polynomials import symbols_of
from ..search.running import as_input
from .ledger import Charges, Ledger
from .steps import Action

_DEEPEST = 8  # steps that a hand proof may look back
IDENTITIES = "identities (projection and cosine)"


@dataclass(frozen=True)
class Channel:
    """A square that must end with a budget <= 0, or a drift term that may stay."""

    name: str
    text: str  # of the vector, or of the quantity if it is not `squared`
    squared: bool = True
    drift: bool = False
    uniform: bool = False
    reserve: Fraction | None = None

    @property
    def term(self) -> str:
        return f"|{self.text}|^2" if self.squared else self.text


@dataclass(frozen=True)
class Outline:
    """A hand proof as text, apart from its steps. `limits` maps a parameter to the name of its
    maximum.
    """

    statement: Json
    potential: str
    channels: list[Channel]
    splits: dict[str, Fraction]
    limits: dict[str, str]
    forget: list[str]
    step: str | None
    title: str


def base_name(symbol_name: str) -> str:
    return symbol_name.split("[")[0]


class Derivation:
    def __init__(
        self,
        outline: Outline,
        steps: list[tuple[str, Action]],
        dropped: Mapping[str, Callable[[], Json]],
    ) -> None:
        self.outline = outline
        records = outline.statement.get("parameters", [])
        self.ends = {
            r["name"]: "max" if "max" in r else "below"
            for r in records
            if r.keys() & {"max", "below"}
        }
        self.defaults = outline.splits | {
            r["name"]: rational(r[self.ends[r["name"]]]) for r in records if r["name"] in self.ends
        }
        fixed = {
            *self.defaults,
            *outline.limits.values(),
            *(r["name"] for r in records if "sqrt" in r),
        }
        self.unbounded = {record["name"] for record in records} - fixed
        # A range of one point would make its parameter a number, and merge squares that differ.
        widened = [
            {k: v for k, v in r.items() if k != "max"} if r.get("min", "") == r.get("max") else r
            for r in records
        ]
        with as_input():
            method = Method.read({**outline.statement, "parameters": widened})
            self.parameters = method.parameters
            for first in range(_DEEPEST + 1):
                self.first = first
                try:
                    self._carry_out(method, steps, dropped)
                    break
                except Refusal as refusal:
                    if self.first == _DEEPEST or "sample" not in str(refusal):
                        raise

    def _carry_out(
        self,
        method: Method,
        steps: list[tuple[str, Action]],
        dropped: Mapping[str, Callable[[], Json]],
    ) -> None:
        run = Run(method, {"forget": self.outline.forget}, generic=True).complete(
            range(-self.first, 2)
        )
        ledger = Ledger(Hypotheses(run))
        channels = self.outline.channels
        accounts = {c.name: ledger.account(ledger.vector(c.text))[0] for c in channels if c.squared}
        if len(ledger.accounts) != len(accounts):
            raise InputError("two channels are multiples of one vector")
        for note, action in steps:
            ledger.step = note
            try:
                action(ledger)
            except InputError as error:
                raise InputError(f"{ledger.step}: {error}") from None
        expected: dict[str, Form] = {c.name: run.form(parse(c.term), 0) for c in channels}
        expected |= {note: ledger.fact(term()) for note, term in dropped.items()}
        found, self.leftovers = ledger.settle(expected, list(accounts.values()))
        for note, term in dropped.items():
            ledger.step = note
            ledger.add_hypothesis(term(), -found[note])
        self.charges: dict[str, Charges] = {}
        for channel in channels:
            own = accounts[channel.name].charges if channel.squared else []
            self.charges[channel.name] = [(IDENTITIES, found[channel.name])] * bool(
                found[channel.name]
            ) + own
        self.terms, self.squares = ledger.terms, ledger.squares
        self.maxima = {name: ledger.scalar(limit) for name, limit in self.outline.limits.items()}

    @cached_property
    def budgets(self) -> dict[str, Scalar]:
        return {
            name: sum((amount for _, amount in charges), ZERO)
            for name, charges in self.charges.items()
        }

    @cached_property
    def symbols(self) -> list[str]:
        amounts = [amount for charges in self.charges.values() for _, amount in charges]
        return [symbol.name for symbol in symbols_of([*amounts, *self.leftovers.values()])]

    def steady(self, value: Scalar) -> Scalar:
        """The value without its variation terms: those with a parameter that has no upper end."""
        kept = {
            monomial: coefficient
            for monomial, coefficient in numerator_of(value).items()
            if not any(base_name(symbol.name) in self.unbounded for symbol, _ in monomial)
        }
        return quotient(kept, factors_of(value))
