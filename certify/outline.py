"""The proofs inside a valid certificate, as rows for people to read."""

from typing import NamedTuple

from .kernel.errors import printable
from .kernel.reader import Json
from .kernel.syntax import parse, parse_name, render

_SECTIONS = {
    "upper": "The upper bound",
    "decrease": "The decrease of V",
    "floor": "The lower bound on V",
    "floor_sign": "The sign of that lower bound",
    "residual": "The lower bound on R",
    "residual_floor": "The sign of that lower bound on R",
    "start": "The bound at the start",
}


class Row(NamedTuple):
    """A hypothesis or a square, with its multiplier. `note` is the author's text and is not
    checked.
    """

    what: str
    by: str
    note: str = ""
    is_square: bool = False


def proof_rows(document: Json) -> dict[str, list[Row]]:
    proof = document["proof"]
    if document["kind"] == "barrier":
        weights = [
            Row(f"{_clean(term)} in the budget {name}", _clean(by))
            for name, terms in proof["weights"].items()
            for term, by in terms.items()
        ]
        enclosed = proof_rows(proof["master"]) if "master" in proof else {}
        return {"The weights of the means": weights} | {
            f"Enclosed: {k}": v for k, v in enclosed.items()
        }
    if document["kind"] == "divergence":
        parts = {
            "W[k]": "potential",
            "growth of W in a step": "rate",
            "W over the quantity, at most": "scale",
        }
        return {
            "The growing potential": [Row(what, _clean(proof[key])) for what, key in parts.items()]
        }
    sections = {title: _rows(proof[key]) for key, title in _SECTIONS.items() if key in proof}
    return {title: rows for title, rows in sections.items() if rows}


def _clean(text: str) -> str:
    return render(parse(text))


def _rows(proof: Json) -> list[Row]:
    rows = [
        _term_row(term)._replace(note=f"shows that {_clean(lemma['vector'])} = 0")
        for lemma in proof.get("zero", [])
        for term in lemma["terms"]
    ]
    rows += map(_term_row, proof.get("terms", []))
    squares = proof.get("squares", [])
    return rows + [
        Row(f"|{_clean(s['vector'])}|^2", _clean(s["by"]), printable(s.get("note", "")), True)
        for s in squares
    ]


def _term_row(term: Json) -> Row:
    if "assumption" in term:
        what = f"assumption {render(parse_name(term['assumption']))}"
        what += f" with {_clean(term['with'])}" if "with" in term else ""
    else:
        what = f"{term['rule']} of {_clean(term['of'])} at {', '.join(map(_clean, term['at']))}"
    by = term["by"]
    if not isinstance(by, str):
        by = "the matrix [" + "; ".join(", ".join(map(_clean, row)) for row in by) + "]"
    else:
        by = _clean(by)
    return Row(what, by, printable(term.get("note", "")))
