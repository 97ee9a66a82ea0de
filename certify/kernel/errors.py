"""How the checker says no."""

from collections.abc import Iterator
from contextlib import contextmanager


class Refusal(Exception):
    """The file is not a valid certificate. The message gives the place and the reason."""


class Unreadable(Refusal):
    """The file could not be read as JSON at all."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Prefix any refusal raised inside with the place where it arose."""
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(f"{place}: {refusal}") from None


def printable(text: str) -> str:
    """Escape whatever could steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    """A short, harmless quotation of text that came from a file."""
    return "'" + printable(text[:60]) + ("...'" if len(text) > 60 else "'")
