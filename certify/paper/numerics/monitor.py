"""A certificate's master inequality, evaluated in floats along a run."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...channels.assembly import Assembly
from ...errors import InputError, NotProved
from ...kernel.syntax import Node, parse
from ..masters import main, rule_free
from .iterates import Step

_ROUNDING = 1e-11


def violations(
    history: Sequence[Step],
    x0: Any,
    solution: Any,
    at_solution: Any,
    lipschitz: float,
    kappa: float | None,
    overstate: Mapping[str, float],
) -> list[int]:
    """The steps k at which V[k+1] > V[k] - R[k] + D[k]. `overstate` adds to the named budgets."""
    adaptive = kappa is not None
    largest = Fraction(
        kappa if kappa is not None else history[0].step * lipschitz
    ).limit_denominator(10**9)
    beta = Fraction(max(step.beta for step in history)).limit_denominator(10**9)
    assembly = (rule_free() if adaptive else main()).assemble(step=largest, beta=beta)
    try:
        claim = assembly.certificate.document["statement"]["claim"]
    except NotProved as failure:
        raise InputError(
            f"there is no certified master inequality to monitor here: {failure}"
        ) from None
    terms = {channel.name: channel.term for channel in assembly._channels}
    if unknown := overstate.keys() - terms.keys():
        raise InputError(
            f"there is no budget {', '.join(sorted(unknown))}; there are {', '.join(terms)}"
        )
    extra = "".join(
        f" + {float(amount)!r}*{terms[name]}".replace("+ -", "- ")
        for name, amount in overstate.items()
    )
    potential, residual, drift = map(
        parse, (claim["potential"], claim["residual"] + extra, claim.get("drift", "0"))
    )
    values = _values(assembly, history, x0, lipschitz, adaptive)
    values |= {"z": solution, "Bz": at_solution, "Bz_max": np.linalg.norm(at_solution)}
    # Rounding errors in the iterates are relative to their size, not to their distance from z.
    floor = (
        1e-14
        * np.linalg.norm(solution)
        * history[0].step
        * (values["Bz_max"] + lipschitz * np.linalg.norm(solution))
    )
    found = []
    for k in range(claim["from"], len(history) - adaptive):
        now, then = _evaluate(potential, values, k), _evaluate(potential, values, k + 1)
        excess = then - now + _evaluate(residual, values, k) - _evaluate(drift, values, k)
        if excess > _ROUNDING * (abs(now) + abs(then)) + floor + 1e-300:
            found.append(k)
    return found


def _values(
    assembly: Assembly, history: Sequence[Step], x0: Any, lipschitz: float, adaptive: bool
) -> dict[str, Any]:
    steps = [step.step for step in history]
    values: dict[str, Any] = {name: float(value) for name, value in assembly.values.items()}
    values |= {
        "L": lipschitz,
        "x": [x0, *(step.x for step in history)],
        "u": [step.u for step in history],
        "beta": [step.beta for step in history],
    }
    if not adaptive:
        return values | {"lam": steps[0], "step": steps[0] * lipschitz}
    changes = np.abs(np.diff(steps, prepend=steps[0]))
    return values | {
        "lam": steps,
        "dlam": changes,
        "step": [step.step * step.slope for step in history],
    }


def _evaluate(node: Node, values: Mapping[str, Any], k: int) -> Any:
    if node.kind == "number":
        return float(node.text)
    if node.kind == "name":
        return values[node.text] if node.offset is None else values[node.text][k + node.offset]
    parts = [_evaluate(child, values, k) for child in node.children]
    if node.kind == "sum":
        return sum(
            part if sign == "+" else -part for sign, part in zip(node.text, parts, strict=True)
        )
    if node.kind in ("inner", "norm"):
        return float(np.vdot(parts[0], parts[-1]))
    if node.kind == "power":
        return parts[0] ** int(node.text)
    result = parts[0]
    for operator, part in zip(node.text[1:], parts[1:], strict=True):
        result = result * part if operator == "*" else result / part
    return result
