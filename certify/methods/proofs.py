"""The default questions about a built-in method."""

from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from typing import Any

from ..certificate import Certificate
from ..errors import InputError
from ..lyapunov.sweep import sweep
from ..problem import Problem
from .catalog import Settings, declare, lookup

_LARGEST_STEP = 4


def finite_horizon(name: str, values: Settings, steps: int, metric: str | None = None, **options: Any) -> Certificate:
    setup = declare(name, values, steps)
    metric = metric or lookup(name).metric
    if metric not in setup.metrics:
        raise InputError(f"{name} has no metric {metric!r}; it has {', '.join(setup.metrics)}")
    measured = setup.metrics[metric]()
    setup.problem.assume(setup.sizes.get(metric, setup.size) <= 1, "start")
    return setup.problem.prove(measured, **options)


def all_horizons(
    name: str, values: Settings, memory: int | None = None, problem: Problem | None = None, **options: Any
) -> Certificate:
    """With a `rate` among the values, that rate in squared distance; else a summable residual."""
    setup = declare(name, {k: v for k, v in values.items() if k != "rate"}, None, problem)
    problem = setup.problem
    if "rate" in values:
        if isinstance(values["rate"], Fraction) and not 0 <= values["rate"] <= 1:
            raise InputError("the rate must lie between 0 and 1")
        return problem.lyapunov(floor=setup.distance, rate=values["rate"], size=setup.size, memory=memory, **options)
    assert setup.residual is not None
    if lookup(name).metric == "operator-sum" and not problem._recorder.parameters:
        # Two operator values are needed for the least constant, which V >= |x - z|² would raise.
        memory = 2 if memory is None else memory
        return problem.lyapunov(residual=setup.residual(), size=setup.size, sharp=True, memory=memory, **options)
    return problem.lyapunov(floor=setup.distance, residual=setup.residual(), size=setup.size, memory=memory, **options)


def _with(name: str, values: Settings, key: str, memory: int, options: dict[str, Any], value: Fraction) -> Certificate:
    return all_horizons(name, {**values, key: value}, memory, **options)


def best_value(
    name: str,
    values: Settings,
    key: str,
    memory: int | None = None,
    tolerance: Fraction | None = None,
    executor: Executor | None = None,
    probes: int = 1,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> tuple[Fraction, Certificate]:
    """The largest `step` or the least `rate` for which all_horizons succeeds."""
    if key in values:
        raise InputError(f"{key} cannot be both set and searched for")
    attempt = partial(_with, name, values, key, (1 if key == "rate" else 2) if memory is None else memory, options)
    if key == "rate":
        ends, tolerance = (Fraction(1), Fraction(0)), tolerance or Fraction(1, 10**5)
    else:
        ends, tolerance = (Fraction(values.get("mu", 0)), Fraction(_LARGEST_STEP)), tolerance or Fraction(1, 1000)
    return sweep(attempt, *ends, tolerance=tolerance, executor=executor, probes=probes, progress=progress)
