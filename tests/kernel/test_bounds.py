"""Wrong proofs of finite bounds are refused, each for its own reason."""

import pytest
from documents import (
    DELETE,
    assume,
    bound,
    call,
    define,
    edited,
    free,
    given,
    oracle,
    refused,
    rule,
    sample,
    using,
)

from certify.kernel import check, limits

MONOTONE = oracle("B", "monotone")
TWO_CALLS = [*free("x", "y"), call("a", "B", "x"), call("b", "B", "y")]
START = [*free("x", "y"), assume("start", "|x|^2 <= 1")]
TERMS = "proof__upper__terms"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"statement__claim__upper": "4"}, "constant that is left is negative"),
        ({f"{TERMS}__1__by": "-1"}, r"term 2: the multiplier '-1' is negative"),
        ({"statement__program__5__lines__2__value": "x[k] - 3/5*g[k]"}, "not a sum of squares"),
        ({f"{TERMS}__1__rule": "wishful"}, "has no rule 'wishful'"),
        ({f"{TERMS}__1__rule": "cocoercive"}, "has no rule 'cocoercive'"),
        ({f"{TERMS}__1__at": ["z", "x[1]"]}, r"does not sample B at x\[1\]"),
        ({f"{TERMS}__1__at": ["z"]}, "takes 2 point"),
        ({f"{TERMS}__1__at": ["z", "z", "z"]}, "takes 2 point"),
        ({f"{TERMS}__1__of": "A"}, "no oracle A"),
        ({f"{TERMS}__1__matrix": [["1"]]}, "unknown field 'matrix'"),
        ({f"{TERMS}__1__note": 1}, "expected a string"),
        ({f"{TERMS}__0__assumption": "other"}, "no assumption other"),
        ({f"{TERMS}__0__with": "z"}, "not an assumption on a norm"),
        ({f"{TERMS}__0__rule": "monotone"}, "unknown field 'rule'"),
        ({"proof__upper": {}}, "not a sum of squares"),
        ({"proof": {}}, "missing field 'upper'"),
        ({"proof__forget": ["u[1]"]}, "unknown field 'forget'"),
        ({"statement__oracles__0__classes__1__L": "11/10"}, "not a sum of squares"),
        ({"statement__program__6": DELETE}, "no assumption start"),
        ({"statement__program__5__count": 4}, None),
        ({"statement__claim__metrics": []}, "no metric"),
        ({"statement__claim__lower": "6"}, "reaches only"),
        ({"statement__claim__lower": DELETE}, "needs one instance"),
        ({"proof__instance": DELETE}, "needs one instance"),
        ({"proof__gram": {}}, "needs one instance"),
        ({"statement__claim__lower": DELETE, "proof__gram": {}}, "needs one instance"),
        ({"statement__step": []}, "unknown field 'step'"),
        ({"statement__claim__strict": True}, "unknown field 'strict'"),
        ({"proof__upper__trusted": True}, "unknown field 'trusted'"),
    ],
)
def test_edits_of_the_papers_program(changes, reason):
    document = edited(sample("instance"), **changes)
    if reason is None:  # a further step leaves the sum over three as it is
        assert "0 <= k < 4" in check(document).statement
    else:
        refused(document, reason)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"matrices__B": [["0", "-2"], ["2", "0"]]}, "not shown to be in its class: lipschitz"),
        ({"matrices__B": [["-1", "0"], ["0", "0"]]}, "not shown to be in its class: monotone"),
        ({"matrices__B": [["0", "0"], ["0", "-1"]]}, "not shown to be in its class: monotone"),
        ({"matrices__B": [["0", "1"]]}, "square matrix"),
        ({"matrices__B": [["0"], ["0"]]}, "square matrix"),
        ({"matrices__A": [["0", "0"], ["0", "0"]]}, "square matrix for each oracle"),
        ({"matrices__B": [], "vectors": {}}, "square matrix"),
        ({"vectors__x0": ["1"]}, "one dimension"),
        ({"vectors__x0": ["2", "0"]}, "assumption start: the instance violates"),
        ({"vectors__x0": ["1", "1/100"]}, "assumption start: the instance violates"),
        ({"vectors__z": ["1", "0"]}, "stated value of B at z"),
        ({"vectors__x0": DELETE}, "does not give x0"),
        ({"value": "99"}, "unknown field"),
    ],
)
def test_a_wrong_instance(changes, reason):
    refused(
        edited(sample("instance"), **{f"proof__instance__{k}": v for k, v in changes.items()}),
        reason,
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"matrix__0__0": "2"}, "instance violates"),
        ({"matrix__1__1": "0"}, "not a sum of squares"),
        ({"numbers__f(x[2])": "1"}, "smooth-convex of f at .*violates"),
        ({"numbers__f(z)": "1/100"}, "violates|reaches only"),
        ({"vectors__1": "x0"}, "distinct vectors"),
        ({"vectors__3": DELETE}, "one row for each"),
        ({"matrix__1": ["1"]}, "lower triangle"),
        ({"rank": 1}, "unknown field"),
    ],
)
def test_a_wrong_gram_matrix(changes, reason):
    refused(edited(sample("gram"), **{f"proof__gram__{k}": v for k, v in changes.items()}), reason)


def with_gram(document, lower, vectors, matrix, numbers=None):
    gram = {"vectors": vectors, "matrix": matrix, "numbers": numbers or {}}
    return edited(document, statement__claim__lower=lower, proof__gram=gram)


def with_instance(document, lower, matrices, **vectors):
    return edited(
        document,
        statement__claim__lower=lower,
        proof__instance={"matrices": matrices, "vectors": vectors},
    )


@pytest.mark.parametrize(
    "classes",
    [
        [{"class": "monotone"}, {"class": "lipschitz", "L": "1"}],
        [{"class": "quadratic-growth", "L": "1"}],
        [{"class": "restricted-secant", "mu": "1", "L": "1"}],
        [{"class": "lojasiewicz", "mu": "1", "L": "1"}],
    ],
)
def test_a_gram_matrix_is_no_instance_of_a_class_that_does_not_interpolate(classes):
    document = bound("0", oracles=[{"name": "B", "classes": classes}])
    refused(with_gram(document, "0", [], []), "not known to interpolate")


def test_a_gram_matrix_must_obey_equalities_matrix_rules_and_adjoints():
    skew = bound("0", program=TWO_CALLS, oracles=[oracle("B", "skew", L="1")])
    assert check(with_gram(skew, "0", ["x", "a"], [["1"], ["0", "1"]])).lower == 0
    refused(with_gram(skew, "0", ["x", "a"], [["1"], ["1", "1"]]), "violates the equality")
    refused(with_gram(skew, "0", ["x", "a"], [["1"], ["0", "2"]]), "norm of B")
    pair = [oracle("B", "linear", L="1"), oracle("A", "adjoint", of="B")]
    linear = bound(
        "0", program=[*free("x", "y"), call("a", "B", "x"), call("b", "A", "y")], oracles=pair
    )
    refused(
        with_gram(linear, "0", ["x", "a", "y"], [["1"], ["0", "1"], ["0", "1", "1"]]),
        "adjoint of A",
    )
    lipschitz = bound("0", program=TWO_CALLS, oracles=[oracle("B", "lipschitz-convex", M="1")])
    refused(with_gram(lipschitz, "0", ["a"], [["2"]]), "bounded-gradient")


def test_instances_of_functions_resolvents_and_sets():
    program = [
        *free("x"),
        {"op": "prox", "name": "y", "oracle": "f", "from": "x", "step": "2"},
        assume("c", "f(y) <= 1"),
    ]
    document = bound("f(y)", "1", program, [using("c")], [oracle("f", "convex")])
    assert check(with_instance(document, "1/2", {"f": [["1"]]}, x=["3"], y=["1"])).lower * 2 == 1
    refused(with_instance(document, "3/5", {"f": [["1"]]}, x=["3"], y=["1"]), "reaches only 1/2")
    refused(with_instance(document, "0", {"f": [["1"]]}, x=["2"], y=["1"]), "stated value")
    refused(with_instance(document, "0", {"f": [["0", "1"], ["-1", "0"]]}), "in its class")
    for declared in (
        oracle("f", "convex-set", D="1"),
        oracle("f", "symmetric", mu="0", L="1"),
        oracle("f", "quadratic-growth", L="1"),
    ):
        refused(
            with_instance(bound("0", oracles=[declared]), "0", {"f": [["0"]]}, x=["0"], y=["0"]),
            "in its class",
        )
    numbers = bound("0", program=[{"op": "scalar", "name": "c"}], oracles=[MONOTONE])
    refused(with_instance(numbers, "0", {"B": [["0"]]}), "free number")


def test_weights_of_several_metrics():
    document = edited(bound("|x|^2", "0"), statement__claim__metrics=["|x|^2", "-|x|^2"])
    assert "min(|x|^2; -|x|^2)" in check(edited(document, proof__weights=["1/2", "1/2"])).statement
    assert check(edited(document, proof__weights=["0", "1"])).upper == 0
    for weights in (["1"], ["0", "0"], ["-1", "2"], ["0", "1/2"], ["0", "2"]):
        refused(edited(document, proof__weights=weights), "one weight each")
    both = edited(document, proof__weights=["0", "1"])
    refused(with_gram(both, "0", ["x"], [["1"]]), "reaches only -1")


def test_tightness_is_only_said_when_the_bounds_meet():
    document = bound("|x|^2", "1", START, [using("start")])
    assert "tight" in check(with_gram(document, "1", ["x"], [["1"]])).statement
    assert "tight" not in check(with_gram(document, "1/2", ["x"], [["1"]])).statement


def test_squares_need_a_weight_that_is_not_negative():
    document = bound("|x|^2")
    refused(
        edited(document, proof__upper__squares=[{"by": "-1", "vector": "x"}]),
        "weight '-1' is negative",
    )
    refused(
        edited(document, proof__upper__squares=[{"by": "1", "vector": "x"}]), "not a sum of squares"
    )
    refused(
        edited(document, proof__upper__squares=[{"by": "1", "vector": "x", "sign": "-"}]),
        "unknown field",
    )
    refused(
        edited(document, proof__upper__squares=[{"by": "1", "vector": "x", "note": 1}]),
        "expected a string",
    )


def test_only_an_equality_takes_a_negative_multiplier():
    for relation, fine in (("==", True), ("<=", False), (">=", False)):
        program = [*free("x", "y"), assume("c", f"<x, y> {relation} 1")]
        metric, upper = ("<x, y>", "1") if relation != "<=" else ("-<x, y>", "-1")
        document = bound(metric, upper, program, [using("c", "-1")])
        assert check(document).upper == 1 if fine else refused(document, "is negative") is None


def test_unknown_numbers_must_cancel():
    refused(
        bound("f(x)", "0", [*free("x"), call("g", "f", "x")], oracles=[oracle("f", "convex")]),
        r"f\(x\) is left",
    )
    refused(bound("-c", "0", [{"op": "scalar", "name": "c"}]), "c is left")


def test_matrix_multipliers():
    program = [
        *free("x", "y"),
        {"op": "assume-psd", "name": "m", "matrix": [["1"], ["<x, y>", "1"]]},
    ]
    document = bound("<x, y>", "1", program, [using("m", [["1/2"], ["-1/2", "1/2"]])])
    assert "lower triangle [1; <x, y>, 1] is PSD" in check(document).statement
    refused(edited(document, statement__claim__upper="99/100"), "negative")
    refused(
        edited(document, **{f"{TERMS}__0__by": [["1/4"], ["-1/2", "3/4"]]}),
        "multiplier: .*not a sum",
    )
    refused(edited(document, **{f"{TERMS}__0__by": [["1"]]}), "size 2")
    refused(edited(document, **{f"{TERMS}__0__by": "1"}), "array")
    refused(with_gram(document, "1", ["x", "y"], [["2"], ["2", "2"]]), "assumption m")


def test_an_assumption_on_a_norm():
    line = {"op": "assume-norm", "name": "n", "vector": "x", "factor": "3", "other": "y"}
    program = [*free("x", "y", "w"), line]
    assert check(bound("|x|^2 - 9*|y|^2", "0", program, [using("n")])).upper == 0
    refused(bound("|x|^2 - 8*|y|^2", "0", program, [using("n")]), "not a sum")
    product = [using("n") | {"with": "w"}]
    assert check(bound("2*<x, w> - 3*|y|^2 - 3*|w|^2", "0", program, product)).upper == 0
    refused(bound("2*<x, w> - 3*|y|^2 - 2*|w|^2", "0", program, product), "not a sum")
    refused(bound("0", "0", [*free("x", "y"), line | {"factor": "-1"}]), "factor '-1' is negative")


def test_a_null_vector_is_verified():
    document = bound("-|x - y|^2")
    assert check(edited(document, proof__upper__null=[{"drop": "x", "vector": "x + y"}])).upper == 0
    false = bound("|x|^2 - |y|^2")
    for vector in ("x", "x + y", "0", "w"):
        wrong = edited(
            false,
            proof__upper__null=[{"drop": "x", "vector": vector}],
            statement__program=free("x", "y", "w"),
        )
        refused(wrong, "null vector given for x")
    ranged = edited(
        false,
        statement__parameters=[{"name": "p", "min": "0"}],
        proof__upper__null=[{"drop": "x", "vector": "p*x"}],
    )
    refused(ranged, "cannot depend on a parameter")
    refused(
        edited(document, proof__upper__null=[{"drop": "x", "vector": "x + y", "a": "1"}]),
        "unknown field",
    )


def test_a_zero_vector_needs_its_own_proof():
    program = [*free("x", "y"), assume("c", "|x|^2 <= 0")]
    lemma = {"drop": "x", "vector": "x", "terms": [using("c")]}
    document = edited(bound("<x, y>", "0", program), proof__upper__zero=[lemma])
    assert check(document).upper == 0
    refused(
        edited(document, proof__upper__zero=[lemma | {"terms": []}]), "zero vector 1: .*not a sum"
    )
    refused(
        edited(document, proof__upper__zero=[lemma | {"vector": "y", "drop": "y"}]), "zero vector 1"
    )
    refused(edited(document, proof__upper__zero=[lemma | {"drop": "y"}]), "the remainder")
    refused(edited(document, proof__upper__zero=[lemma | {"by": "1"}]), "unknown field")
    refused(edited(document, statement__claim__metrics=["<x, y> + |y|^2"]), "the remainder")


def test_a_change_of_basis_changes_no_meaning():
    program = [*free("x", "g"), define("h", "3*g"), define("y", "x - 2*g"), define("w", "y + h")]
    true = edited(
        bound("|w|^2 + |h|^2 - |x + g|^2 - 9*|g|^2", "0", program),
        proof__basis={"y": "g", "w": "x"},
    )
    assert check(true).upper == 0
    assert check(edited(true, statement__claim__metrics=["|x + g|^2 - |w|^2"])).upper == 0
    refused(edited(true, statement__claim__metrics=["|w|^2 - |x|^2"]), "not a sum")
    refused(edited(true, proof__basis={"h": "x"}), "x does not occur in h")
    ranged = edited(
        true,
        statement__parameters=[{"name": "p", "min": "0"}],
        statement__program__3__value="x - p*g",
    )
    refused(ranged, "coefficient of g in y may be zero")


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        (free("x", "x"), "defined twice"),
        ([define("x", "x")], "x is not defined"),
        ([define("x", "y[0]")], r"y\[0\] is not defined"),
        (free("B"), "name of a parameter or an oracle"),
        (free("p"), "name of a parameter or an oracle"),
        (free("x[k]"), "no step k"),
        ([*free("x"), call("a", "B", "x"), call("b", "B", "x")], "sampled twice"),
        ([call("a", "B", "a")], "a is not defined"),
        ([*free("x"), call("a", "A", "x")], "no oracle A"),
        ([*free("x"), call("a", "B", "2*x")], "expected a name"),
        ([given("B", "x", "0"), *free("x")], "x is not defined"),
        ([*free("x"), {"op": "project", "name": "y", "oracle": "B", "from": "x"}], "not a set"),
        (
            [{"op": "prox", "name": "y", "oracle": "B", "from": "y", "step": "1"}],
            "y is not defined",
        ),
        *[
            (
                [*free("x"), {"op": "prox", "name": "y", "oracle": "B", "from": "x", "step": s}],
                "not shown to be positive",
            )
            for s in ("0", "-1", "p")
        ],
        ([*free("x"), call("a", "B", "x"), assume("c", "B(x) <= 1")], "not a function value"),
        ([*free("x"), assume("c", "f(x) <= 1")], "not a function value"),
        ([*free("x"), assume("c", "|x|^2 <= 1"), assume("c", "|x|^2 <= 2")], "two assumptions"),
        ([*free("x"), assume("c", "|x|^2 < 1")], "uses <=, >= or =="),
        ([*free("x"), assume("c", "|x|^2")], "a relation"),
        ([*free("x"), assume("c", "|x|^2 <= 1 <= 2")], "or the end"),
        ([{"op": "exec", "name": "x"}], "operation 'exec' is unknown"),
        ([{"op": "free", "name": "x", "value": "0"}], "unknown field 'value'"),
        (
            [{"op": "repeat", "count": 2, "lines": [{"op": "repeat", "count": 2, "lines": []}]}],
            "not allowed here",
        ),
        ([{"op": "repeat", "count": -1, "lines": []}], "not negative"),
        ([{"op": "repeat", "count": True, "lines": []}], "whole number"),
        ([{"op": "repeat", "count": 0, "lines": [call("g[k]", "A", "x")]}], "no oracle A"),
    ],
)
def test_ill_formed_programs(program, reason):
    oracles = [MONOTONE, oracle("f", "convex")]
    refused(
        bound("0", program=program, oracles=oracles, parameters=[{"name": "p", "min": "0"}]), reason
    )


@pytest.mark.parametrize(
    "line",
    [
        assume("c", "|x|^2 <= -1"),
        assume("c", "0 >= 1"),
        assume("c", "|x|^2 + 1 == 0"),
        assume("c", "0 == |x|^2 + 1"),
        {"op": "assume-psd", "name": "c", "matrix": [["1"], ["0", "-1 - |x|^2"]]},
    ],
)
def test_an_assumption_that_can_never_hold(line):
    refused(bound("0", program=[*free("x"), line]), "can never hold")


def test_possible_assumptions_are_accepted_and_always_printed():
    program = [
        *free("x", "y"),
        assume("a", "|x|^2 >= 1"),
        assume("b", "|y|^2 + 1 >= 0"),
        assume("c", "<x, y> <= -1"),
    ]
    printed = check(bound("0", program=program)).statement
    assert printed.count("ASSUMING") == 3 and "ASSUMING (c): <x, y> <= -1" in printed


def test_a_resolvent_samples_the_scaled_difference():
    program = [
        *free("x", "z"),
        given("B", "z", "0"),
        {"op": "prox", "name": "y", "oracle": "B", "from": "x", "step": "3"},
    ]
    document = bound(
        "|y - z|^2 + |x - y|^2 - |x - z|^2",
        "0",
        program,
        [rule("monotone", "B", "y", "z", by="6")],
        [MONOTONE],
    )
    assert "y in (I + (3)*B)^-1(x)" in check(document).statement
    refused(edited(document, **{f"{TERMS}__0__by": "2"}), "not a sum")


def test_an_indicator_is_zero_at_its_samples():
    program = [*free("x"), given("C", "x", "0")]
    assert check(bound("C(x)", "0", program, oracles=[oracle("C", "convex-set")])).upper == 0


def test_a_gram_matrix_at_equal_constants_must_have_the_right_function_values():
    program = [*free("x", "z"), given("f", "z", "0"), given("f", "x", "x - z")]
    program.append(assume("start", "|x - z|^2 <= 1"))
    terms = [rule("descent", "f", "x", "z"), using("start", "1/2")]
    f = oracle("f", "smooth-strongly-convex", mu="1", L="1")
    honest = edited(
        bound("f(x) - f(z)", "1/2", program, terms, [f]),
        statement__claim__lower="1/2",
        proof__gram={"vectors": ["x"], "matrix": [["1"]], "numbers": {"f(x)": "1/2"}},
    )
    assert check(honest).lower == check(honest).upper
    refused(edited(honest, proof__gram__numbers={"f(x)": "1"}), "strongly-convex of f")


def test_the_norm_rule_of_an_adjoint_is_about_its_own_samples():
    oracles = [oracle("A", "linear", L="1"), oracle("T", "adjoint", of="A")]
    program = [*free("x", "y"), call("a", "T", "x"), call("b", "T", "y"), call("c", "A", "y")]
    term = rule("norm", "T", "x", "y", by=[["1"], ["1", "1"]])
    assert check(bound("|a + b|^2 - |x + y|^2", "0", program, [term], oracles))
    refused(bound("|a + c|^2 - |x + y|^2", "0", program, [term], oracles), "sum of squares")


def test_a_zero_vector_never_removes_a_number():
    document = bound("s", program=[*free("x"), {"op": "scalar", "name": "s"}])
    lemma = {"drop": "s", "vector": "0", "terms": []}
    refused(edited(document, proof__upper__zero=[lemma]), "s is left")


def test_matrices_of_samples_and_of_instances_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MATRIX_SIZE", 1)
    refused(sample("instance"), "the dimension")
    term = rule("norm", "B", "x", "y", by=[["1"]])
    refused(bound("0", "0", TWO_CALLS, [term], [oracle("B", "linear", L="1")]), "size of a matrix")
