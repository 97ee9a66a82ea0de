"""A valid certificate's statement and proof, as lines of text and mathematics."""

from dataclasses import dataclass

from ..certificate import Certificate
from ..kernel import lines as program
from ..kernel.errors import printable
from ..kernel.method import Method
from ..kernel.oracles import Oracle
from ..kernel.parameters import Parameter
from ..kernel.reader import Json
from ..kernel.run import Run
from ..kernel.syntax import Node, indexed, parse, parse_relation, render
from ..outline import proof_rows
from .typeset import Line, Math, joined, latex, math

_LONGEST_PROGRAM = 40
_LONGEST_TABLE = 40


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[tuple[Line, Line, str]]
    omitted: int


@dataclass(frozen=True)
class Typeset:
    """`setting` pairs each line with its indentation. `assumptions` is never shortened."""

    title: str
    setting: list[tuple[int, Line]]
    assumptions: list[Line]
    claim: list[Line]
    tables: list[Table]
    limits: str


def typeset(certificate: Certificate) -> Typeset:
    document = certificate.document
    statement, tables = document["statement"], _tables(document)
    title = printable(document.get("title", ""))
    if certificate.kind == "barrier":
        variables = joined(*(latex(parse(name)) + "," for name in statement["variables"]))
        setting: list[tuple[int, Line]] = [(0, ["For all positive ", variables, " with"])]
        setting += [
            (1, [math(parse_relation(f"{text} <= 0")), f" (budget {name})"])
            for name, text in statement["budgets"].items()
        ]
        return Typeset(
            title,
            setting,
            [],
            _barrier_claim(document),
            tables,
            "The upper bound is about these budgets, not about the method.",
        )
    method = Method.read(statement)
    oracles = Run(method, {}).oracles
    setting = [(0, _parameter(parameter)) for parameter in method.parameters.values()]
    setting += [(0, [oracle.describe()]) for oracle in oracles.values()]
    body = _lines(method.program + method.start, oracles, 0)
    if method.step:
        body += [(0, ["for each ", Math((r"k \ge 0",)), ":"]), *_lines(method.step, oracles, 1)]
    if len(body) > _LONGEST_PROGRAM:
        body[_LONGEST_PROGRAM:] = [
            (0, [f"and {len(body) - _LONGEST_PROGRAM} more lines, which the checker prints"])
        ]
    every = [
        inner
        for line in method.program + method.start + method.step
        for inner in (line.body or [line])
    ]
    assumptions: list[Line] = [[math(condition)] for condition in method.conditions]
    assumptions += [_assumption(line) for line in every if line.op.startswith("assume")]
    claim, limits = {
        "bound": _bound_claim,
        "lyapunov": _lyapunov_claim,
        "divergence": _divergence_claim,
    }[certificate.kind](document)
    return Typeset(title, setting + body, assumptions, claim, tables, limits)


def _parameter(parameter: Parameter) -> Line:
    name = latex(
        Node("name", parameter.name, (), 0 if parameter.varying else None, parameter.varying)
    )
    parts = {key: latex(node) for key, node in parameter.parts.items()}
    if "equals" in parts or "sqrt" in parts:
        return [Math((f"{name} = " + (parts.get("equals") or rf"\sqrt{{{parts['sqrt']}}}"),))]
    low = rf"{parts['min']} \le" if "min" in parts else f"{parts['above']} <"
    high = (
        rf"\le {parts['max']}"
        if "max" in parts
        else f"< {parts['below']}"
        if "below" in parts
        else ""
    )
    return [Math((f"{low} {name} {high}",)), ", chosen freely for each k" * parameter.varying]


def _lines(
    lines: list[program.Line], oracles: dict[str, Oracle], depth: int
) -> list[tuple[int, Line]]:
    result: list[tuple[int, Line]] = []
    for line in lines:
        if line.op == "repeat":
            result += [
                (depth, ["for each ", Math((rf"0 \le k < {line.count}",)), ":"]),
                *_lines(line.body, oracles, depth + 1),
            ]
        elif not line.op.startswith("assume"):
            result.append((depth, _line(line, oracles)))
    return result


def _line(line: program.Line, oracles: dict[str, Oracle]) -> Line:
    parts = {key: latex(node) for key, node in line.parts.items()}
    if line.op in ("free", "scalar"):
        return [Math((parts["name"],)), " is any vector" if line.op == "free" else " is any number"]
    if line.op == "define":
        return [joined(parts["name"] + " ={}", math(line.parts["value"]))]
    oracle, symbol = oracles[line.oracle], latex(parse(line.oracle))
    mapping = {
        "operator": symbol,
        "function": (r"\nabla " if oracle.single_valued else r"\partial ") + symbol,
        "set": f"N_{{{symbol}}}",
    }[oracle.family]
    if line.op == "project":
        return [Math((f"{parts['name']} = P_{{{symbol}}}({parts['from']})",))]
    if line.op == "prox":
        return [
            Math(
                (
                    rf"{parts['name']} \in (I + "
                    rf"({parts['step']})\,{mapping})^{{-1}}({parts['from']})",
                )
            )
        ]
    if oracle.family == "set" and parts.get("value") == "0":
        return [Math((rf"{parts['at']} \in {symbol}",))]
    relation = "=" if oracle.single_valued else r"\in"
    return [Math((f"{parts.get('name') or parts['value']} {relation} {mapping}({parts['at']})",))]


def _assumption(line: program.Line) -> Line:
    name = f" ({render(line.parts['name'])})"
    if line.relation:
        return [math(line.relation), name]
    if line.op == "assume-norm":
        a, c, b = (latex(line.parts[key]) for key in ("vector", "factor", "other"))
        return [Math((rf"\| {a} \|", rf"{{}}\le ({c})\,\| {b} \|")), name]
    rows: Line = [
        part
        for row in line.matrix
        for i, entry in enumerate(row, 1)
        for part in (math(entry), "; " if i == len(row) else ", ")
    ]
    return [
        "the symmetric matrix with the lower triangle ",
        *rows,
        "is positive semidefinite",
        name,
    ]


def _bound_claim(document: Json) -> tuple[list[Line], str]:
    claim = document["statement"]["claim"]
    metrics = [math(text) for text in claim["metrics"]]
    least = (
        metrics[0]
        if len(metrics) == 1
        else joined(r"\min \{", *(p for m in metrics for p in (";", m)))
    )
    least = least if len(metrics) == 1 else joined(least.pieces[0], *least.pieces[2:], r"\}")
    lines: list[Line] = [[joined(least, r"{}\le{}", math(claim["upper"]))]]
    if "lower" in claim:
        lines.append(["Some instance reaches at least ", math(claim["lower"]), "."])
    return lines, "It covers this number of steps only."


def _lyapunov_claim(document: Json) -> tuple[list[Line], str]:
    claim = {"potential": document["proof"].get("potential"), **document["statement"]["claim"]}
    named = {"V": claim["potential"], "R": claim["residual"], "D": claim.get("drift", "0")}
    lines: list[Line] = [
        [joined(f"{letter}_k ={{}}", math(text))]
        for letter, text in named.items()
        if letter == "V" or text != "0"
    ]
    first, has_residual = claim["from"], named["R"] != "0"
    rate = "" if claim["rate"] == "1" else f"({claim['rate']})*"
    facts = [f"V[k+1] <= {rate}V[k]" + " - R[k]" * has_residual + " + D[k]" * (named["D"] != "0")]
    facts += [f"R[k] >= {claim.get('residual_floor', '0')}"] * has_residual
    facts += [f"V[k] >= {claim['floor']}"] if "floor" in claim else []
    lines.append(
        [
            "For every ",
            Math((rf"k \ge {first}",)),
            ": ",
            *(p for fact in facts for p in ("; ", math(parse_relation(fact)))),
        ]
    )
    del lines[-1][3]
    if "upper" in claim:
        earlier = f" + sum(k < {first}, R[k])" * (has_residual and first > 0)
        lines.append(
            [
                math(
                    parse_relation(
                        f"{indexed('V', first, False)}{earlier} <= "
                        f"({claim['upper']})*({claim['size']})"
                    )
                )
            ]
        )
    if "drift" in claim or "floor" not in claim:
        return lines, "It proves these inequalities, not boundedness or convergence."
    return (
        lines,
        "It proves these inequalities and their sums, not the convergence of the iterates.",
    )


def _divergence_claim(document: Json) -> tuple[list[Line], str]:
    instance = document["proof"]["instance"]
    given = [
        f"{name} = {value}".replace("'", "")
        for part in ("matrices", "vectors")
        for name, value in instance[part].items()
    ]
    grows = math(document["statement"]["claim"]["grows"])
    return [
        ["With " + printable(", ".join(given)) + ", ", grows, " tends to infinity, geometrically."]
    ], "It is about this one instance."


def _barrier_claim(document: Json) -> list[Line]:
    claim = document["statement"]["claim"]
    lines: list[Line] = [[math(parse_relation(f"{claim['maximise']} <= {claim['upper']}"))]]
    if "lower" in claim:
        values = {claim["maximise"]: claim["lower"], **document["proof"]["splits"]}
        pairs = (
            p
            for name, value in values.items()
            for p in (", ", math(parse_relation(f"{name} == {value}")))
        )
        lines.append(["The budgets hold at", " ", *list(pairs)[1:], "."])
    return lines


def _tables(document: Json) -> list[Table]:
    tables = []
    for title, rows in proof_rows(document).items():
        shown: list[tuple[Line, Line, str]] = [
            (
                [math(row.what) if row.is_square else row.what],
                [row.by if row.by.startswith("the matrix") else math(row.by)],
                row.note,
            )
            for row in rows[:_LONGEST_TABLE]
        ]
        tables.append(Table(title, shown, len(rows) - len(shown)))
    return tables
