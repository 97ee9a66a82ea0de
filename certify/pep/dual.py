"""The dual program of a bound, for a chosen set of hypotheses."""

from dataclasses import dataclass

from ..kernel.forms import Form, add_multiple, constant
from ..kernel.reader import Json
from ..kernel.scalars import ONE
from ..polynomials import symbols_of
from ..sdp import exact
from ..sdp.optimise import Result
from ..sdp.program import Program
from ..search.builder import Builder, range_weights
from ..search.candidates import Candidates, Choice


@dataclass(frozen=True)
class Setting:
    """A method that has been run, and what is to be bounded."""

    source: Candidates
    metrics: list[Form]
    magnitudes: dict[str, float]
    solver: str | None


class Dual:
    """upper - Σ weight·metric - Σ multiplier·hypothesis is semidefinite."""

    def __init__(self, setting: Setting, choices: list[Choice]) -> None:
        self.choices = choices
        builder = self.builder = Builder()
        upper = builder.variable()
        self.objective = {upper: exact.ONE}
        several = len(setting.metrics) > 1
        self.weights = [
            builder.variable(True) if several else exact.CONSTANT for _ in setting.metrics
        ]
        goal = {upper: constant(ONE)}
        for weight, metric in zip(self.weights, setting.metrics, strict=True):
            goal[weight] = add_multiple(Form(), -ONE, metric)
        if several:
            builder.equations.append(
                {exact.CONSTANT: -exact.ONE} | dict.fromkeys(self.weights, exact.ONE)
            )
        candidates = setting.source.with_rules(choices)
        forms = [*setting.metrics, *(form for c in candidates for row in c.rows for form in row)]
        symbols = [
            s for s in symbols_of(c for form in forms for c in form.values()) if s.square is None
        ]
        self.obligation = builder.require(
            goal, setting.source, candidates, setting.magnitudes, range_weights(symbols, 1)
        )

    def program(self) -> Program:
        return self.builder.program(self.objective)

    def proof(self, result: Result) -> Json:
        proof: Json = {"upper": self.builder.proof(self.obligation, result)}
        if len(self.weights) > 1:
            proof["weights"] = [str(result.point.get(weight, 0)) for weight in self.weights]
        return proof
