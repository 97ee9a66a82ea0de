"""The assembly engine on proofs that are not the paper's."""

from fractions import Fraction as F

import pytest

import certify


def forward_step(split=True, squared=False):
    """x - step·B(x) for a cocoercive B, with a needless Young split to optimise."""
    p = certify.Problem()
    step = p.parameter("step", above=0, max="1/2")
    B = p.operator("cocoercive", beta=1)
    z = p.solution(B)
    run = p.iterate(lambda x: {"x": x - step * B(x)}, x=p.point())
    x, g = run["x"], B(run["x"])
    proof = certify.HandProof(p, step)
    t = proof.split("t", 2)
    proof.channel("g", g)
    proof.difference((x - z) ** 2)
    proof.use("cocoercive", B, x, z, by=2 * step)
    if split:
        proof.loosen(g, step**2 * ((t - 1) ** 2 if squared else t + 1 / t))
    return proof, x - z


def test_budgets_come_out_of_the_steps():
    assembly = forward_step(split=False)[0].assemble()
    assert assembly.forms() == {"g": "-2*step + step^2"} and assembly.budgets == {"g": F(-3, 4)}
    assert "R[k] = (2*step - step^2)*|g[k]|^2" in assembly.certificate.statement
    assert not forward_step(split=False)[0].assemble(step=3).proved


def test_a_leftover_is_reported_by_name():
    proof, distance = forward_step()
    proof.loosen(distance - proof._problem.point("w"), 1)
    assembly = proof.assemble()
    assert assembly.leftovers == {"|x[k] - z - w|^2": "1"} and not assembly.proved
    with pytest.raises(certify.NotFound, match=r"left over: \|x\[k\] - z - w\|\^2"):
        _ = assembly.certificate


def test_a_missing_hypothesis_leaves_terms_over():
    p = certify.Problem()
    B = p.operator("monotone")
    z = p.solution(B)
    run = p.iterate(lambda x: {"x": x - B(x)}, x=p.point())
    proof = certify.HandProof(p)
    proof.difference((run["x"] - z) ** 2)
    assert proof.assemble().leftovers == {"|x[k+1] - z|^2": "1", "|x[k] - z|^2": "-1"}
    proof.drop("monotone", B, run["x"], z)
    proof.drift("g", run["g"])
    assert "D[k] = |g[k]|^2" in proof.assemble().certificate.statement


def test_a_term_of_the_wrong_sign_cannot_be_dropped():
    p = certify.Problem()
    B = p.operator("monotone")
    z = p.solution(B)
    run = p.iterate(lambda x: {"x": x + B(x)}, x=p.point())
    proof = certify.HandProof(p)
    proof.difference((run["x"] - z) ** 2)
    proof.drift("g", run["g"])
    proof.drop("monotone", B, run["x"], z)
    with pytest.raises(certify.NotFound, match="is negative"):
        _ = proof.assemble().certificate


def test_a_split_of_something_never_charged():
    proof, distance = forward_step()
    proof.young(distance, proof._problem.point("w"), note="my split")
    with pytest.raises(certify.InputError, match="my split: nothing has been charged"):
        proof.assemble()


def test_the_barrier_of_a_users_own_assembly():
    barrier = forward_step()[0].barrier()
    assert barrier.lower <= F(2, 3) <= barrier.upper < barrier.lower + F(1, 10**6)
    assert barrier.splits == {"t": 1} and barrier.certificate.kind == "barrier"


def test_budgets_that_are_not_posynomial_get_no_upper_bound():
    barrier = forward_step(squared=True)[0].barrier()
    assert barrier.upper is None and float(barrier.lower) == pytest.approx(2, abs=1e-5)
    assert barrier.certificate.kind == "lyapunov"


def test_a_proof_file_on_the_command_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from test_hand_proofs import forward_step\nproof = forward_step()[0]\n"
    )
    assert cli("assemble", tmp_path / "mine.py", "--set", "t=1", "--json")[1]["budgets"] == {
        "g": "-1/4"
    }
    assert cli("barrier", tmp_path / "mine.py", "--json")[1]["splits"] == {"t": "1"}
    (tmp_path / "mine.py").write_text("proof = 1")
    assert cli("assemble", tmp_path / "mine.py")[0] == 2 and "must set the variable" in cli.err
