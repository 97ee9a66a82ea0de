"""The running bound on V[k+1] - V[k]: named squares with their charges, and everything else."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..kernel.forms import Form, Vector, add_inner, add_multiple, inner, term_text
from ..kernel.hypotheses import Hypotheses
from ..kernel.reader import Json
from ..kernel.scalars import ONE, ZERO, Ratio, Scalar, quotient, reciprocal_of_positive
from ..kernel.syntax import Node, parse, render
from ..model.statement import text
from ..polynomials import combination_text, scalar_text

Charges = list[tuple[str, Scalar]]  # the step that charged it, and the amount


@dataclass(frozen=True)
class Named:
    """A vector and how to write it."""

    text: str
    value: Vector


@dataclass
class Account:
    vector: Named
    charges: Charges = field(default_factory=list)

    @property
    def balance(self) -> Scalar:
        return sum((amount for _, amount in self.charges), ZERO)


def reciprocal(value: Scalar) -> Scalar:
    """Of a positive value. a + b√c is rationalised, so that budgets stay polynomials."""
    if isinstance(value, Ratio) and not value.factors:
        surds = [m for m in value.numerator if m]
        if len(surds) == 1 and len(surds[0]) == 1 and (surds[0][0][0].square or {}).keys() == {()}:
            conjugate = quotient({m: -c if m else c for m, c in value.numerator.items()}, {})
            norm = value * conjugate
            if isinstance(norm, Fraction):
                return conjugate * (1 / norm)
    return reciprocal_of_positive(value)


class Ledger:
    """Throughout, V[k+1] - V[k] + (all that the steps added) = Σ accounts + rest."""

    def __init__(self, facts: Hypotheses) -> None:
        self.facts, self.run = facts, facts.run
        self.accounts: list[Account] = []
        self.rest = Form()
        self.terms: list[Json] = []
        self.squares: list[Json] = []
        self.step = ""

    def scalar(self, value: Any, now: int = 0) -> Scalar:
        return self.run.scalar(parse(text(value)), now)

    def vector(self, value: Any, now: int = 0) -> Named:
        return self.named(parse(text(value)), now)

    def named(self, node: Node, now: int) -> Named:
        return Named(render(_shifted(node, now)), self.run.vector(node, now))

    def combine(self, *terms: tuple[Scalar, Named]) -> Named:
        total = Vector()
        for factor, vector in terms:
            add_multiple(total, factor, vector.value)
        parts = (
            (f"({v.text})" if " " in v.text or "-" in v.text[0] else v.text, c) for c, v in terms
        )
        return Named(combination_text(parts), total)

    def account(self, vector: Named) -> tuple[Account, Scalar]:
        """The account of this direction, and c such that |vector|² is c times its square."""
        for account in self.accounts:
            known = account.vector.value
            key = next((k for k, c in known.items() if isinstance(c, Fraction)), None)
            ratio = (
                ONE
                if key is None
                else vector.value.get(key, ZERO) * reciprocal_of_positive(known[key])
            )
            if not add_multiple(Vector(vector.value), -ratio, known):
                return account, ratio * ratio
        self.accounts.append(Account(vector))
        return self.accounts[-1], ONE

    def charge(self, amount: Scalar, vector: Named) -> None:
        """Move amount·|vector|² from the rest to its account."""
        if amount and vector.value:
            account, scale = self.account(vector)
            account.charges.append((self.step, amount * scale))
            add_inner(self.rest, -amount, vector.value, vector.value)

    def withdraw(self, vector: Named) -> Scalar:
        """Move the whole account back to the rest, and return the coefficient of |vector|²."""
        account, scale = self.account(vector)
        if not account.balance:
            raise InputError(f"nothing has been charged to |{vector.text}|^2 so far")
        amount = account.balance * reciprocal(scale)
        account.charges.clear()
        add_inner(self.rest, amount, vector.value, vector.value)
        return amount

    def fact(self, term: Json) -> Form:
        if "with" in term:
            partner = self.run.vector(parse(term["with"]), 0)
            fact = self.facts.norm_assumption(term["assumption"], partner)
        elif "assumption" in term:
            if term["assumption"] not in self.facts.assumptions:
                raise InputError(f"there is no assumption {term['assumption']}")
            fact = self.facts.assumptions[term["assumption"]]
        else:
            fact = self.facts.rule(term["of"], term["rule"], term["at"])
        if fact.shape == "psd":
            raise InputError("a hand proof cannot use a matrix inequality")
        return fact.rows[0][0] if "assumption" in term else self.facts.expand(fact.rows[0][0])

    def add_hypothesis(self, term: Json, multiplier: Scalar) -> None:
        add_multiple(self.rest, multiplier, self.fact(term))
        self.terms.append({**term, "by": scalar_text(multiplier), "note": self.step})

    def add_square(self, weight: Scalar, vector: Named) -> None:
        if weight and vector.value:
            add_inner(self.rest, weight, vector.value, vector.value)
            self.squares.append(
                {"by": scalar_text(weight), "vector": vector.text, "note": self.step}
            )

    def settle(
        self, expected: dict[str, Form], kept: list[Account]
    ) -> tuple[dict[str, Scalar], dict[str, Scalar]]:
        """Write all but the kept accounts in the expected terms. The
        second result is what is left.
        """
        others = [a for a in self.accounts if a.charges and not any(a is k for k in kept)]
        total = Form(self.rest)
        squares = {}
        for account in others:
            square = squares[f"|{account.vector.text}|^2"] = inner(
                account.vector.value, account.vector.value
            )
            add_multiple(total, account.balance, square)
        found, left = _decomposed(total, expected)
        if left:  # a square that was never split explains it better than its expansion does
            wider, rest = _decomposed(total, expected | squares)
            if not rest:
                return {n: wider[n] for n in expected}, {n: wider[n] for n in squares if wider[n]}
        return found, {term_text(key): coefficient for key, coefficient in left.items()}


def _decomposed(total: Form, terms: dict[str, Form]) -> tuple[dict[str, Scalar], Form]:
    """Gaussian elimination on pivots that are plain numbers. A dependent term gets 0."""
    basis: list[tuple[tuple[str, ...], Form, Vector]] = []

    def eliminate(form: Form, recipe: Vector) -> None:
        for key, row, row_recipe in basis:
            if factor := form.get(key):
                add_multiple(form, -factor, row)
                add_multiple(recipe, -factor, row_recipe)

    for name, term in terms.items():
        form, recipe = Form(term), Vector({name: ONE})
        eliminate(form, recipe)
        for key, pivot in form.items():
            if isinstance(pivot, Fraction):
                basis.append(
                    (
                        key,
                        add_multiple(Form(), 1 / pivot, form),
                        add_multiple(Vector(), 1 / pivot, recipe),
                    )
                )
                break
    left, recipe = Form(total), Vector()
    eliminate(left, recipe)
    return {name: -recipe.get(name, ZERO) for name in terms}, left


def _shifted(node: Node, steps: int) -> Node:
    offset = (node.offset or 0) + steps if node.relative else node.offset
    return node._replace(offset=offset, children=tuple(_shifted(c, steps) for c in node.children))
