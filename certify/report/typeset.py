"""Expressions as LaTeX and MathML, and plain text made safe for LaTeX."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup, escape

from ..kernel.syntax import Node, Relation, parse
from ..rationals import decimal_text, typed

_GREEK = {
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "eta",
    "theta",
    "kappa",
    "lambda",
    "mu",
    "rho",
    "sigma",
    "tau",
    "xi",
}
_SPECIAL = {
    "step": r"\Lambda",
    "lam": r"\lambda",
    "t1": r"t^{\prime}",
    "t2": r"t^{\prime\prime}",
    "dlam": r"\delta\lambda",
    "beta_max": r"\bar{\beta}",
}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "<": "<", ">": ">"}
_LONGEST_NUMBER = 44
_TEXT = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{c: rf"\symbol{{{ord(c)}}}" for c in '\\^~<>|"`[]*'},
    "-": "-{}",
    "—": "---",
    "–": "--",
    "’": "'",
    "Λ": r"\ensuremath{\Lambda}",
    "≤": r"\ensuremath{\le}",
    "≥": r"\ensuremath{\ge}",
    "√": r"\ensuremath{\surd}",
    "²": r"\ensuremath{^2}",
    "ß": r"\ss{}",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030c": "v",
    "\u0327": "c",
    "\u030b": "H",
}


class Math(NamedTuple):
    """LaTeX, in pieces between which a line may break."""

    pieces: tuple[str, ...]


Line = list[str | Math]


def math(source: str | Node | Relation) -> Math:
    node = parse(source) if isinstance(source, str) else source
    if isinstance(node, Relation):
        first, *rest = math(node.right).pieces
        return Math((*math(node.left).pieces, f"{{}}{_RELATIONS[node.operator]} {first}", *rest))
    if node.kind == "norm" and len(node.children[0].children) > 3:
        first, *rest = math(node.children[0]).pieces
        return Math((rf"\| {first}", *rest, r"{\|}^2"))
    if node.kind != "sum":
        return Math((latex(node),))
    terms = [
        f"{{}}{sign} {latex(child)}" for sign, child in zip(node.text, node.children, strict=True)
    ]
    return Math((node.text[0].strip("+") + latex(node.children[0]), *terms[1:]))


def joined(*parts: str | Math) -> Math:
    """Strings are LaTeX here."""
    return Math(
        tuple(
            piece for part in parts for piece in ((part,) if isinstance(part, str) else part.pieces)
        )
    )


def latex(node: Node) -> str:
    if node.kind == "product":
        return _product(node)
    if node.kind == "sum":
        return " ".join(math(node).pieces).replace("{}", "")
    if node.kind in ("name", "step"):
        return _name(node)
    if node.kind == "number":
        return node.text if len(node.text) <= _LONGEST_NUMBER else _approximately(node.text)
    parts = [latex(child) for child in node.children]
    if node.kind == "value":
        return f"{_name(Node('name', node.text))}({parts[0]})"
    layouts = {
        "group": r"\left({0}\right)" if r"\frac" in parts[0] else "({0})",
        "power": "{{{0}}}^{{{text}}}",
        "inner": r"\langle {0}, {1} \rangle",
        "norm": r"{{\| {0} \|}}^2",
        "series": r"\sum_{{k<{text}}} ({0})"
        if node.children[0].kind == "sum"
        else r"\sum_{{k<{text}}} {0}",
    }
    return layouts[node.kind].format(*parts, text=node.text)


def _approximately(text: str) -> str:
    mantissa, _, exponent = decimal_text(typed(text), 12).partition("e")
    return mantissa + r"\ldots" + (rf"\cdot 10^{{{int(exponent)}}}" if exponent else "")


def _product(node: Node) -> str:
    """a/b*c is (a/b)·c: each divisor goes under the factor before it."""
    factors: list[list[Node]] = []
    for operator, child in zip(node.text, node.children, strict=True):
        if operator == "*":
            factors.append([])
        factors[-1].append(child)
    text = ""
    for top, *bottom in factors:
        numbers = [part.text for part in (top, *bottom) if part.kind == "number"]
        if bottom and len(numbers) > len(bottom) and len("".join(numbers)) > _LONGEST_NUMBER:
            factor = _approximately("/".join(numbers))
        elif bottom:
            below = r"\cdot ".join(
                latex(part if len(bottom) > 1 else _bare(part)) for part in bottom
            )
            factor = rf"\frac{{{latex(_bare(top))}}}{{{below}}}"
        else:
            factor = latex(top)
        text += (r" \cdot " if top.kind == "number" else r"\,") * bool(text) + factor
    return text


def _bare(node: Node) -> Node:
    return node.children[0] if node.kind == "group" else node


def _name(node: Node) -> str:
    word = node.text
    if word in _GREEK:
        symbol = "\\" + word
    elif word in _SPECIAL:
        symbol = _SPECIAL[word]
    else:
        symbol = word if len(word) == 1 else r"\mathrm{" + word.replace("_", r"\_") + "}"
    if node.offset is None:
        return symbol
    index = str(node.offset) if not node.relative else f"k{node.offset:+d}" if node.offset else "k"
    return f"{{{symbol}}}_{{{index}}}"


@lru_cache(maxsize=4096)
def _mathml(source: str) -> str:
    from latex2mathml.converter import convert

    # Inline delimiters keep their size, and stretch only when LaTeX asks for it.
    markup = convert(source).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    # The glyph of a prime is raised already.
    markup = re.sub(
        r"<msup><mi>t</mi>(<mrow>(?:<mi>&#x02032;</mi>)+</mrow>)</msup>", r"<mi>t</mi>\1", markup
    )
    return re.sub(
        r"<m[oi]>(&#x(?:027E8|027E9|02016);)</m[oi]>",
        r'<mo stretchy="false" lspace="0" rspace="0">\1</mo>',
        markup,
    )


def as_html(line: Line | Math | str) -> Markup:
    parts = line if isinstance(line, list) else [line]
    return Markup("").join(
        escape(part) if isinstance(part, str) else Markup("<wbr>".join(map(_mathml, part.pieces)))
        for part in parts
    )


def as_latex(line: Line | Math | str) -> str:
    parts = line if isinstance(line, list) else [line]
    return "".join(
        latex_text(part) if isinstance(part, str) else "$" + r"\allowbreak ".join(part.pieces) + "$"
        for part in parts
    )


def latex_text(text: str) -> str:
    """Any text as itself, in ASCII that pdfLaTeX accepts. A long word may break."""

    def character(c: str) -> str:
        base, *marks = list(unicodedata.normalize("NFD", c))
        if c in _TEXT or (c.isascii() and c.isprintable()):
            return _TEXT.get(c, c)
        if c.isspace():
            return " "
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        greek = (
            unicodedata.name(c, "")
            .lower()
            .removeprefix("greek small letter ")
            .replace("lamda", "lambda")
        )
        return f"\\ensuremath{{\\{greek}}}" if greek in _GREEK else f"(U+{ord(c):04X})"

    def word(match: re.Match[str]) -> str:
        chunks = (match[0][i : i + 24] for i in range(0, len(match[0]), 24))
        return r"\allowbreak{}".join("".join(map(character, chunk)) for chunk in chunks)

    return re.sub(r"\S+|\s", word, text)
