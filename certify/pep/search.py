"""From a method and its metrics to a certificate of kind `bound`."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ..certificate import Certificate, envelope, found
from ..errors import Infeasible, InputError, NotFound, NotProved, Unbounded
from ..kernel import Refusal, limits
from ..kernel.hypotheses import Hypotheses
from ..kernel.method import Method
from ..kernel.proof import refuse_impossible_assumptions
from ..kernel.reader import Json
from ..kernel.syntax import parse
from ..rationals import decimal_text, shortest_decimal
from ..sdp.interior import NoSolution
from ..sdp.optimise import TOLERANCE, Result, minimise
from ..sdp.solver import one_thread
from ..search.candidates import Candidates
from ..search.running import SearchRun, as_input, find_witness, run_method
from .dual import Dual, Setting
from .gram import gram_lower_bound
from .matrices import best_instance
from .selection import selections

_FEW_SAMPLES = 18
_LONGEST_TRIED_EXACTLY = 24  # bits in the denominator of an instance's value


@one_thread()
def prove_bound(
    statement: Json,
    metrics: Sequence[str],
    *,
    lower: bool | None = None,
    tolerance: Fraction = TOLERANCE,
    solver: str | None = None,
    title: str = "",
    notes: Sequence[str] = (),
    progress: Callable[[str], None] = lambda _: None,
) -> Certificate:
    """`lower`: True insists on searching for a lower bound, None does so where it is cheap."""
    if "step" in statement:
        raise InputError("a bound needs a last step: give iterate() steps=N, or use lyapunov()")
    if not 0 < tolerance < 1:
        raise InputError("the tolerance must lie between 0 and 1")
    progress("running the method")
    with as_input():
        method = Method.read(statement)
        proof = find_witness(method)
        run, facts = _best_run(method)
        nodes = [parse(metric) for metric in metrics]
        forms = [run.form(node) for node in nodes]
    try:
        refuse_impossible_assumptions(facts)
    except Refusal as refusal:
        raise Infeasible(f"infeasible: {refusal}") from None
    interpolates = all(oracle.interpolates for oracle in run.oracles.values())
    instance = None if interpolates else best_instance(facts, nodes)
    magnitudes = run.magnitudes()
    for name, growth in instance.growth.items() if instance else ():
        magnitudes[name] = magnitudes.get(name, 0.0) + growth
    setting = Setting(Candidates(facts), forms, magnitudes, solver)
    attained = instance.value if instance else None
    try:
        dual, result, caveats = _best_result(setting, attained, tolerance, progress)
    except NotProved as failure:
        if not notes:
            raise
        raise type(failure)(f"{failure}. Rounding may be the cause: {'; '.join(notes)}") from None

    claim = {"metrics": list(metrics), "upper": str(result.bound)}
    proof |= ({"basis": run.basis} if run.basis else {}) | dual.proof(result)
    if lower is not False and instance:
        claim["lower"], proof["instance"] = str(_writable(instance.value)), instance.record
    elif lower is not False:
        progress("finding a worst case")
        if gram := gram_lower_bound(setting, dual, result, always=bool(lower)):
            claim["lower"], proof["gram"] = str(gram[0]), gram[1]
    if claim.get("lower") == claim["upper"]:
        caveats = []
    progress("checking")
    return found(envelope("bound", {**statement, "claim": claim}, proof, title), [*notes, *caveats])


def _best_run(method: Method) -> tuple[SearchRun, Hypotheses]:
    """The iterates as unknowns if the problem is long and they make it sparser."""
    run, facts = run_method(method, iterates=True)
    longest = max(map(len, facts.samples.values()), default=0)
    if not run.basis or (longest > _FEW_SAMPLES and _density(facts) <= 8):
        return run, facts
    plain = run_method(method)
    return (
        (run, facts)
        if longest > _FEW_SAMPLES and _density(facts) < _density(plain[1]) / 2
        else plain
    )


def _density(facts: Hypotheses) -> float:
    sizes = [
        len(s.point) + len(s.value) for samples in facts.samples.values() for s in samples.values()
    ]
    return sum(sizes) / max(len(sizes), 1)


def _writable(value: Fraction) -> Fraction:
    """The value, or a number just below it if it is too long for a certificate."""
    if max(abs(value.numerator), value.denominator) < 10 ** (limits.DIGITS - 10):
        return value
    return shortest_decimal(value - abs(value) / 10**30, value)


def _best_result(
    setting: Setting,
    attained: Fraction | None,
    tolerance: Fraction,
    progress: Callable[[str], None],
) -> tuple[Dual, Result, list[str]]:
    best: tuple[Dual, Result, list[str]] | None = None
    status, value = "failed", None
    for dual, estimate, expected, caveat in selections(setting, attained, progress):
        try:
            if estimate is None:
                raise NoSolution("infeasible")
            value = estimate.value if estimate.solution.usable else None
            long_worst_case = (
                attained is not None
                and len(dual.obligation.unknowns) > _FEW_SAMPLES
                and attained.denominator.bit_length() > _LONGEST_TRIED_EXACTLY
                and abs(estimate.value - attained) <= estimate.size * tolerance
            )
            result = minimise(estimate, setting.solver, tolerance, not long_worst_case, progress)
        except NoSolution as failure:
            status = failure.status
            continue
        caveats = [caveat] if caveat else []
        if result.tolerance > tolerance:
            caveats.append(
                f"rounding came within {float(result.tolerance):.0e} of the numerical optimum only"
            )
        if best is None or result.bound < best[1].bound:
            best = dual, result, caveats
        disappointing = expected is not None and result.bound - expected > estimate.size * tolerance
        if result.tolerance <= tolerance and not disappointing:
            break
    if best is None:
        raise _explained(status, value)
    return best


def _explained(status: str, value: Fraction | None) -> NotProved:
    if status == "infeasible":
        return Unbounded(
            "unbounded: no combination of the hypotheses bounds the metric (a numerical finding). "
            "A condition on the start may be missing, or the class may be too wide"
        )
    if status == "unbounded":
        return Infeasible(
            "infeasible: the assumptions contradict each other or the classes (a numerical "
            "finding), so any bound would be vacuous"
        )
    seen = (
        ""
        if value is None
        else f". The solver's value, which proves nothing, was {decimal_text(value, 7)}"
    )
    return NotFound(f"not found: the numerical solution could not be made exact{seen}")
