"""From the record of a problem to the JSON of a statement, without its claim."""

from fractions import Fraction
from typing import Any

from ..kernel.reader import Json
from .coefficients import Formula, text_of
from .recorder import Event, Recorder


def text(value: Any) -> Any:
    """A model object, or nested lists of them, in the certificate's expression language."""
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return [text(item) for item in value]
    return text_of(value) if isinstance(value, Fraction | Formula) else value._text()


def method_statement(recorder: Recorder) -> Json:
    statement: Json = {}
    if recorder.parameters:
        statement["parameters"] = list(recorder.parameters)
    if recorder.conditions:
        statement["conditions"] = list(recorder.conditions)
    statement["oracles"] = list(recorder.oracles)
    step = [line for event in recorder.events if event.stepwise for line in _lines(event)]
    program = statement["program"] = []
    for event in recorder.events:
        if event.op == "start":
            start = [
                {"op": "define", "name": n, "value": text(v)} for n, v in event.fields["terms"]
            ]
            if event.fields["count"] is None:
                statement |= {"start": start, "step": step}
            else:
                program += [*start, {"op": "repeat", "count": event.fields["count"], "lines": step}]
        elif not event.stepwise:
            program += _lines(event)
    return statement


def _lines(event: Event) -> list[Json]:
    if event.op != "define":
        return [{"op": event.op, **{key: text(value) for key, value in event.fields.items()}}]
    vector = event.fields["name"]
    if not vector._word:
        return []
    return [{"op": "define", "name": vector._text(), "value": vector._definition()}]
