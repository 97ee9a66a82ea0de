"""PEPit's classes under the kernel's names."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..kernel.classes import CLASSES
from ..kernel.reader import Json

_NAMES = {
    "ConvexFunction": ["convex"],
    "StronglyConvexFunction": ["strongly-convex"],
    "SmoothFunction": ["smooth"],
    "SmoothConvexFunction": ["smooth-convex"],
    "SmoothConvexLipschitzFunction": ["smooth-convex"],
    "SmoothStronglyConvexFunction": ["smooth-strongly-convex"],
    "SmoothStronglyConvexQuadraticFunction": ["quadratic"],
    "ConvexLipschitzFunction": ["lipschitz-convex"],
    "ConvexIndicatorFunction": ["convex-set"],
    "ConvexSupportFunction": ["support"],
    "ConvexQGFunction": ["quadratic-growth"],
    "RsiEbFunction": ["restricted-secant"],
    "SmoothQuadraticLojasiewiczFunctionCheap": ["lojasiewicz"],
    "MonotoneOperator": ["monotone"],
    "StronglyMonotoneOperator": ["strongly-monotone"],
    "LipschitzOperator": ["lipschitz"],
    "NonexpansiveOperator": ["nonexpansive"],
    "CocoerciveOperator": ["cocoercive"],
    "NegativelyComonotoneOperator": ["negatively-comonotone"],
    "LipschitzStronglyMonotoneOperatorCheap": ["strongly-monotone", "lipschitz"],
    "CocoerciveStronglyMonotoneOperatorCheap": ["strongly-monotone", "cocoercive"],
    "LinearOperator": ["linear"],
    "SymmetricLinearOperator": ["symmetric"],
    "SkewSymmetricLinearOperator": ["skew"],
}
# What a class becomes when its L or M is infinite; None if nothing is left of it.
_WITHOUT_BOUND = {
    "smooth-convex": "convex",
    "smooth-strongly-convex": "strongly-convex",
    "lipschitz-convex": "convex",
    "lipschitz": None,
}
NEED_A_STATIONARY_POINT = ("quadratic-growth", "restricted-secant", "lojasiewicz")


def kernel_classes(function: Any, number: Callable[[Any], Fraction]) -> list[Json]:
    kind = type(function)
    if kind.__name__ not in _NAMES or not kind.__module__.startswith("PEPit."):
        raise InputError(
            f"the PEPit class {kind.__name__} cannot be restated: the kernel lacks its inequalities"
        )
    if "add_class_constraints" in vars(function):
        raise InputError(
            f"this {kind.__name__} has its own add_class_constraints and cannot be restated"
        )
    if getattr(function, "alpha", None) is not None:
        raise InputError(
            f"{kind.__name__} with alpha cannot be restated: the kernel lacks that inequality"
        )
    finite = {
        key: value
        for key in ("mu", "L", "M", "D", "beta", "rho")
        if math.isfinite(value := getattr(function, key, math.inf))
    }
    records = []
    for name in _NAMES[kind.__name__]:
        weaker: str | None = name
        if any(key not in finite for key in CLASSES[name].constants):
            if name not in _WITHOUT_BOUND:
                raise InputError(f"{kind.__name__} with an infinite constant cannot be restated")
            weaker = "lipschitz-convex" if "M" in finite else _WITHOUT_BOUND[name]
        elif name == "cocoercive" and finite["beta"] == 0:
            weaker = "monotone"
        if weaker is not None:
            wanted = (*CLASSES[weaker].constants, *CLASSES[weaker].optional)
            records.append(
                {
                    "class": weaker,
                    **{key: str(number(finite[key])) for key in wanted if key in finite},
                }
            )
    if not records:
        raise InputError(f"{kind.__name__} with an infinite constant cannot be restated")
    return records
