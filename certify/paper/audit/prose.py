"""The results that this audit does not decide, and why."""

from collections.abc import Iterator

from ..shipped import Shelf
from .finding import Finding, Printed

_SEQUENCES = "A statement about limits of real sequences, which no quadratic inequality expresses."
_WEAK = "An argument in the weak topology, which no quadratic inequality expresses."
_UNCHECKED = {
    "lem:minty": (
        "Minty's characterisation of solutions",
        "A classical result, proved by a limit along a segment.",
    ),
    "lem:opial": ("Opial's lemma", _WEAK),
    "lem:gronwall": ("Discrete Gronwall lemma with a linear term", _SEQUENCES),
    "lem:gronwall2": ("Gronwall lemma with summable constants", _SEQUENCES),
    "lem:gronU": ("Nonlinear Gronwall lemma", _SEQUENCES),
    "lem:pospart": ("Convergence under a summable positive drift", _SEQUENCES),
    "lem:geogron": ("Geometric Gronwall lemma", _SEQUENCES),
    "cor:xbounded": (
        "Weak convergence below sqrt(2) - 1 on a bounded set",
        f"Its inequality is that of lem:xrobust. The rest: {_WEAK}",
    ),
    "cor:linear-ad": (
        "A linear rate once the step is constant",
        "It applies eq:master-strong to a tail, and then lem:geogron.",
    ),
    "thm:rule-conv": (
        "Weak convergence under the rule, once the step is small",
        f"Its inequality is that of thm:adaptive, on a tail. The rest: {_WEAK}",
    ),
    "lem:circle": (
        "The discrete circle criterion for interior poles",
        "It rests on the KYP lemma, for systems of every order.",
    ),
    "rem:xident": (
        "The sharp constant by identification of a face",
        "The paper states it as conditional on an open question.",
    ),
    "open:eb-rate": (
        "A linear rate under an error bound",
        "An open problem; error bounds are not among the kernel's classes.",
    ),
    "tab:cpu": (
        "CPU times",
        "They depend on the machine. `make experiments` measures them on yours.",
    ),
}


def unchecked(printed: Printed, shelf: Shelf) -> Iterator[Finding]:
    for label, (claim, reason) in _UNCHECKED.items():
        yield Finding(label, "statement", claim, "not-checked", reason)
    yield Finding(
        "rem:xgap",
        "slots",
        "Inserting the filter into Malitsky's slots caps at about 0.265",
        "not-checked",
        "The paper gives no derivation to recompute.",
    )
    yield Finding(
        "rem:nonlinear-gap",
        "exactness",
        "Interpolation theory makes the SDP exact",
        "not-checked",
        "The monotone and Lipschitz inequalities together are only necessary (Ryu, Taylor, "
        "Bergeling and Giselsson, 2020), "
        "so lower bounds here come from instances that are run.",
    )
