"""Whole processes, timed side by side with PEPit in one run. Arguments choose the parts."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
CERTIFY = str(Path(sys.executable).with_name("certify"))
OTHERS = {
    "gradient-descent": 50,
    "halpern": 50,
    "proximal-point": 50,
    "accelerated-proximal-gradient": 25,
}


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*command: object, limit: float = 900) -> Measured | None:
    """None if the process fails or passes the limit."""
    begun = time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(
            list(map(str, command)), cwd=ROOT, stdout=output, stderr=subprocess.DEVNULL
        )
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - begun
        timer.cancel()
        output.seek(0)
        return None if status else Measured(seconds, usage.ru_maxrss / 1024, output.read())


def median(*command: object, runs: int = 3) -> Measured:
    results = [measure(*command) for _ in range(runs)]
    if None in results:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return sorted(results)[runs // 2]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ours(method: str, steps: int, runs: int = 3) -> tuple[Measured, Fraction, Fraction, int]:
    """The time includes rounding, the kernel's check and writing the file."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "c.json"
        result = median(
            CERTIFY, "pep", method, "--steps", steps, "--json", "--out", file, runs=runs
        )
        fields = json.loads(result.output)
        return (
            result,
            Fraction(fields["upper"]),
            Fraction(fields.get("lower", fields["upper"])),
            file.stat().st_size,
        )


def against_pepit(method: str, steps: int) -> tuple[float, float]:
    """Errors are relative to the proved lower bound, or to the upper one if there is none."""
    mine, upper, truth, _ = ours(method, steps)
    best, solver = None, ""
    for candidate in ("SCS", "CLARABEL"):
        script = ROOT / "benchmarks" / "pepit_reference.py"
        result = measure(
            sys.executable, script, method, steps, candidate, limit=best.seconds if best else 300
        )
        if result and (best is None or result.seconds < best.seconds):
            best, solver = result, candidate
    if best is None:
        sys.exit(f"PEPit failed on {method}")
    theirs = float(best.output.split()[-1]) / truth - 1
    row(
        f"{method}, N = {steps}",
        f"{mine.seconds:.2f} s, {mine.megabytes:.0f} MB",
        f"{float(upper / truth - 1):+.0e}" if upper != truth else "0",
        f"{best.seconds:.1f} s, {best.megabytes:.0f} MB ({solver})",
        f"{theirs:+.0e}",
        f"{best.seconds / mine.seconds:.1f}×",
    )
    return best.seconds, best.seconds / mine.seconds


def pepit() -> None:
    header("Problem", "certify", "Error", "PEPit", "Error", "Ratio")
    reference, _ = against_pepit("reflected", 64)
    ratios = [against_pepit(method, steps)[1] for method, steps in OTHERS.items()]
    long, upper, lower, _ = ours("reflected", 1024, runs=1)
    row(
        "reflected, N = 1024",
        f"{long.seconds:.1f} s, {long.megabytes:.0f} MB",
        f"{float(upper / lower - 1):+.0e}",
        "its N = 64",
        "",
        f"{reference / long.seconds:.1f}×",
    )
    print(
        f"\nThe four others: geometric mean {statistics.geometric_mean(ratios):.1f}×, least "
        f"{min(ratios):.1f}×"
    )


def growth() -> None:
    header("N", "Time", "Peak memory", "File")
    for steps in (100, 200, 500, 1000):
        result, _, _, size = ours("reflected", steps, runs=1)
        row(steps, f"{result.seconds:.1f} s", f"{result.megabytes:.0f} MB", f"{size / 1000:.0f} kB")


def commands() -> None:
    from certify.explore.server import create_app

    header("Command", "Time")
    row("`make certify`, once installed", f"{median('make', 'certify', runs=1).seconds:.0f} s")
    row(
        "the kernel on all shipped certificates",
        f"{median(sys.executable, '-S', '-m', 'certify.kernel', 'certificates').seconds:.1f} s",
    )
    for arguments in (
        ["--help"],
        ["check", "certificates/master-main.json"],
        ["check", "certificates/master-adaptive.json"],
    ):
        row(
            f"`certify {' '.join(arguments)}`",
            f"{median(CERTIFY, *arguments, runs=9).seconds:.2f} s",
        )
    client, times = create_app().test_client(), []
    for number in range(41):  # new values each time, so that no typeset formula is cached
        begun = time.perf_counter()
        assert (
            client.get(
                f"/api/budgets?theorem=adaptive&t=0.{800 + number}&s=0.{300 + number}"
            ).status_code
            == 200
        )
        times.append(time.perf_counter() - begun)
    row("an update of the explorer's budgets", f"{1000 * statistics.median(times):.0f} ms")


if __name__ == "__main__":
    parts = {"pepit": pepit, "growth": growth, "commands": commands}
    for name in sys.argv[1:] or parts:
        parts[name]()
