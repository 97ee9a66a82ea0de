"""The hypotheses that a search may weigh."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from ..kernel.forms import Form, Vector, add_inner, add_multiple
from ..kernel.hypotheses import Hypotheses
from ..kernel.proof import restricted
from ..kernel.reader import Json
from ..kernel.scalars import ONE
from ..polynomials import combination_text

Choice = tuple[str, str, tuple[str, ...]]  # oracle, rule, points


@dataclass(frozen=True)
class Candidate:
    """A proof term without its multiplier, and the fact that it stands for."""

    term: Json
    shape: str
    rows: list[list[Form]]

    @property
    def unknowns(self) -> set[str]:
        return {name for row in self.rows for form in row for key in form for name in key}


class Candidates:
    """All the facts of one run, on the subspace where the vectors that must vanish do."""

    def __init__(self, facts: Hypotheses) -> None:
        self.facts = facts
        self.vanishing: list[tuple[str, Vector]] = []
        self.lemmas: list[Json] = []
        self._made: dict[Choice, Candidate] = {}
        while self._find_vanishing():
            self._made.clear()

    def reduce(self, form: Form) -> Form:
        return restricted(form, self.vanishing)

    def reduce_vector(self, vector: Vector) -> Vector:
        for name, zero in self.vanishing:
            if name in vector:
                vector = add_multiple(Vector(vector), -vector[name], zero)
        return vector

    def assumptions(self) -> list[Candidate]:
        return [
            Candidate(
                {"assumption": name}, fact.shape, [list(map(self.reduce, row)) for row in fact.rows]
            )
            for name, fact in self.facts.assumptions.items()
        ]

    def rule(self, choice: Choice) -> Candidate:
        if choice not in self._made:
            oracle, name, points = choice
            fact = self.facts.rule(*choice)
            rows = [[self.reduce(self.facts.expand(form)) for form in row] for row in fact.rows]
            term = {"rule": name, "of": oracle, "at": list(points)}
            self._made[choice] = Candidate(term, fact.shape, rows)
        return self._made[choice]

    def with_rules(self, choices: Iterable[Choice]) -> list[Candidate]:
        made = [*self.assumptions(), *map(self.rule, choices)]
        return [candidate for candidate in made if any(any(row) for row in candidate.rows)]

    def rules_of(self, oracle_name: str) -> Iterator[tuple[str, bool]]:
        """Each rule worth searching over, and whether the order of its points is immaterial."""
        oracle = self.facts.run.oracles[oracle_name]
        # With mu = L the main inequality says nothing of function values.
        tight = oracle.constants.get("smooth-strongly-convex", {"mu": ONE, "L": -ONE})
        for name, (rule, formula) in oracle.rules.items():
            if not rule.implied or (name == "strongly-convex" and not tight["mu"] - tight["L"]):
                swap = str.maketrans("12", "21")
                swapped = {
                    tuple(sorted(v.translate(swap) for v in key)): c for key, c in formula.items()
                }
                signs = (ONE, -ONE) if rule.shape == "==" else (ONE,)
                symmetric = any(not add_multiple(Form(formula), -sign, swapped) for sign in signs)
                yield name, symmetric and not rule.stationary and name != "adjoint"

    def choices(self, reach: int | None = None) -> list[Choice]:
        """Every rule at all points; or, given `reach`, at points near
        each other or at an anchor.
        """
        run, samples = self.facts.run, self.facts.samples
        described = [point for (_, point), (line, _) in run.sampled.items() if line.op == "sample"]
        solutions = list(dict.fromkeys(described))[:2]  # later ones are steps of the method
        result: list[Choice] = []
        for oracle in run.oracles.values():
            own = list(samples[oracle.name])
            anchors = [i for i, p in enumerate(own) if p in solutions] or [0] * bool(own)
            for name, symmetric in self.rules_of(oracle.name):
                rule = oracle.rules[name][0]
                if rule.shape == "psd":
                    points: Iterable[tuple[str, ...]] = [tuple(own)] * bool(own)
                elif rule.points == 1:
                    points = [(point,) for point in own]
                elif name == "adjoint":
                    points = [(a, b) for a in own for b in samples[oracle.adjoint_of or ""]]
                elif rule.stationary:
                    resting = [p for p in own if not samples[oracle.name][p].value]
                    points = [(a, b) for b in resting for a in own if a != b]
                else:
                    width = len(own) if reach is None or rule.shape == "==" else reach
                    pairs = {(i, j) for j in range(len(own)) for i in range(max(0, j - width), j)}
                    pairs |= {
                        (min(a, i), max(a, i)) for a in anchors for i in range(len(own)) if i != a
                    }
                    pairs |= set() if symmetric else {pair[::-1] for pair in pairs}
                    pairs |= {(i, i) for i in range(len(own)) if name == "skew"}
                    points = [(own[i], own[j]) for i, j in sorted(pairs)]
                result += [(oracle.name, name, chosen) for chosen in points]
        return result

    def _find_vanishing(self) -> bool:
        """Look for hypotheses that add up to -|v|² >= 0. No finite
        multiplier could use them fully.
        """
        groups: list[list[Candidate]] = [[c] for c in self.assumptions() if c.shape != "psd"]
        for oracle, samples in self.facts.samples.items():
            places: dict[frozenset, list[str]] = {}
            for point, sample in samples.items():
                places.setdefault(frozenset(self.reduce_vector(sample.point).items()), []).append(
                    point
                )
            for a, b in (pair for same in places.values() for pair in combinations(same, 2)):
                for name, (rule, _) in self.facts.run.oracles[oracle].rules.items():
                    if (rule.shape, rule.points, rule.stationary) == (">=", 2, False):
                        groups.append(
                            [self.rule((oracle, name, pair)) for pair in ((a, b), (b, a))]
                        )
        for group in groups:
            total = Form()
            for candidate in group:
                add_multiple(total, ONE, candidate.rows[0][0])
            square = _single_square(total)
            if square and (square[0] < 0 or group[0].shape == "=="):
                weight, name, vector = square
                terms = [{**candidate.term, "by": str(-1 / weight)} for candidate in group]
                self.lemmas.append(
                    {"drop": name, "vector": combination_text(vector.items()), "terms": terms}
                )
                self.vanishing.append((name, vector))
                return True
        return False


def _single_square(form: Form) -> tuple[Fraction, str, Vector] | None:
    """form = weight·|vector|², with coefficient 1 at the named unknown."""
    diagonal = [(key[0], c) for key, c in form.items() if len(key) == 2 and key[0] == key[1]]
    if not diagonal or any(len(key) != 2 for key in form):
        return None
    name, weight = diagonal[-1]
    if not isinstance(weight, Fraction):
        return None
    partners = {key[key[0] == name]: c for key, c in form.items() if name in key}
    vector = Vector({other: c * (1 / (2 * weight)) for other, c in partners.items()} | {name: ONE})
    return None if add_inner(Form(form), -weight, vector, vector) else (weight, name, vector)
