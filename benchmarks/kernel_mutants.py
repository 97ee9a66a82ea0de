"""Mutation testing of the kernel: change one operator, constant or statement, and run tests/kernel.

Each mutant runs in a forked process with the changed module compiled in memory, so the tree is
never touched. Arguments name kernel modules; by default all are mutated. Survivors are listed.
"""

import ast
import copy
import importlib.machinery
import os
import resource
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

import flint  # noqa: F401  (loaded before forking, like the next three, to save time in each mutant)
import hypothesis  # noqa: F401
import numpy  # noqa: F401
import pytest

ROOT = Path(__file__).parent.parent
KERNEL = ROOT / "certify" / "kernel"
SWAPS = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
# The test file most likely to kill a module's mutants runs first.
FIRST = {
    "barrier": "barriers",
    "classes": "classes",
    "oracles": "classes",
    "lyapunov": "induction",
    "divergence": "induction",
    **dict.fromkeys(("command", "reader", "document", "errors", "limits"), "files"),
    **dict.fromkeys(("scalars", "signs", "syntax", "scope", "parameters", "psd"), "algebra"),
}


def variants(node: ast.AST) -> Iterator[ast.AST]:
    def changed(**fields: object) -> ast.AST:
        twin = copy.copy(node)
        vars(twin).update(fields)
        return twin

    if isinstance(node, ast.Compare):
        for i, operator in enumerate(node.ops):
            for other in SWAPS[type(operator)]:
                yield changed(ops=[*node.ops[:i], other(), *node.ops[i + 1 :]])
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (changed(op=other()) for other in SWAPS.get(type(node.op), []))
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield changed(value=not node.value if isinstance(node.value, bool) else node.value + 1)
    elif isinstance(node, ast.Raise) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    ):
        yield ast.Pass()


def mutants(source: str) -> Iterator[tuple[str, ast.Module]]:
    tree = ast.parse(source)
    for parent in list(ast.walk(tree)):
        if isinstance(parent, ast.JoinedStr | ast.FormattedValue):
            continue
        for field, value in ast.iter_fields(parent):
            holder = value if isinstance(value, list) else vars(parent)
            for place, node in enumerate(value) if isinstance(value, list) else [(field, value)]:
                for variant in variants(node):
                    holder[place] = ast.copy_location(variant, node)
                    yield (
                        f"{node.lineno}: {ast.unparse(node)[:70]}  ->  {ast.unparse(variant)[:70]}",
                        tree,
                    )
                    holder[place] = node


def start(file: Path, tree: ast.Module) -> int:
    if pid := os.fork():
        return pid
    loader = importlib.machinery.SourceFileLoader
    original = loader.get_code
    loader.get_code = lambda self, name: (
        compile(tree, file, "exec") if self.path == str(file) else original(self, name)
    )
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    signal.alarm(40)
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
    tests = sorted(
        (ROOT / "tests/kernel").glob("test_*.py"),
        key=lambda t: t.stem != f"test_{FIRST.get(file.stem, 'bounds')}",
    )
    options = [
        "-xq",
        "--tb=no",
        "--assert=plain",
        "-p",
        "no:cacheprovider",
        "-k",
        "not concrete_members",
    ]
    os._exit(pytest.main([*options, *map(str, tests)]))


def main(names: list[str]) -> None:
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    files = [KERNEL / f"{name}.py" for name in names] or sorted(KERNEL.glob("[a-z]*.py"))
    if os.waitpid(start(files[0], ast.parse(files[0].read_text())), 0)[1]:
        sys.exit("the tests fail without any mutation")
    running: dict[int, str] = {}
    total = survivors = 0

    def collect() -> None:
        nonlocal survivors
        pid, status = os.wait()
        description = running.pop(pid)
        if status == 0:
            survivors += 1
            print(description, flush=True)

    for file in files:
        for description, tree in mutants(file.read_text()):
            running[start(file, tree)] = f"{file.name}:{description}"
            total += 1
            if len(running) == os.cpu_count():
                collect()
    while running:
        collect()
    print(f"{total} mutants, {total - survivors} killed, {survivors} survived")


if __name__ == "__main__":
    main(sys.argv[1:])
