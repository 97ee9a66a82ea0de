"""Exact certificates for convergence proofs of first-order methods.

The names in __all__ are the public API. Every module is private, except that
`python3 -S -m certify.kernel` is the checker. Nothing heavy is imported until it is used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bridge.script import from_pepit
    from .certificate import Certificate, load
    from .channels.handproof import HandProof
    from .errors import Infeasible, InputError, NotFound, NotProved, RoundingWarning, Unbounded
    from .kernel import Refusal
    from .lyapunov.sweep import sweep
    from .problem import Problem

_HOMES = {
    "Certificate": "certificate",
    "HandProof": "channels.handproof",
    "Infeasible": "errors",
    "InputError": "errors",
    "NotFound": "errors",
    "NotProved": "errors",
    "Problem": "problem",
    "Refusal": "kernel",
    "RoundingWarning": "errors",
    "Unbounded": "errors",
    "from_pepit": "bridge.script",
    "load": "certificate",
    "sweep": "lyapunov.sweep",
}
__all__ = [
    "Certificate",
    "HandProof",
    "Infeasible",
    "InputError",
    "NotFound",
    "NotProved",
    "Problem",
    "Refusal",
    "RoundingWarning",
    "Unbounded",
    "from_pepit",
    "load",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'certify' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
