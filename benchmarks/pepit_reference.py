"""The benchmark's problems as a PEPit user would write them: PROBLEM
STEPS SOLVER prints the value.
"""

import sys
from importlib import import_module

EXAMPLES = {
    "gradient-descent": (
        "unconstrained_convex_minimization.gradient_descent",
        {"L": 1, "gamma": 1},
    ),
    "halpern": ("fixed_point_problems.halpern_iteration", {}),
    "proximal-point": ("unconstrained_convex_minimization.proximal_point", {"gamma": 1}),
    "accelerated-proximal-gradient": (
        "composite_convex_minimization.accelerated_proximal_gradient_simplified",
        {"mu": 0, "L": 1},
    ),
}


def reflected(steps: int, solver: str) -> float:
    from PEPit import PEP
    from PEPit.operators import LipschitzStronglyMonotoneOperatorCheap

    problem = PEP()
    operator = problem.declare_function(LipschitzStronglyMonotoneOperatorCheap, mu=0, L=1)
    z, x = operator.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x - z) ** 2 <= 1)
    previous, total = x, 0
    for _ in range(steps):
        value = operator.gradient(2 * x - previous)
        previous, x, total = x, x - 0.5 * value, total + value**2
    problem.set_performance_metric(total)
    return problem.solve(solver=solver, verbose=0)


def main(name: str, steps: str, solver: str) -> float:
    if name == "reflected":
        return reflected(int(steps), solver)
    module, options = EXAMPLES[name]
    example = getattr(import_module(f"PEPit.examples.{module}"), "wc_" + module.split(".")[1])
    return example(n=int(steps), solver=solver, verbose=-1, **options)[0]


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
