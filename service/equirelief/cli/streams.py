"""Standard streams and arguments in an encoding that lacks letters, as a Windows pipe has."""

import codecs
import contextlib
import io
import os
import sys
import unicodedata
from typing import Any

_SPELT = {"μ": "mu", "λ": "lambda", "×": "x", "≤": "<=", "≥": ">=", "→": "->", "–": "-", "…": "..."}
_SPELT |= {"\u2018": "'", "\u2019": "'", "\u0131": "i", "ł": "l", "Ł": "L", "đ": "d", "Đ": "D"}


def print_any_letter() -> None:
    """A letter that a stream lacks loses its accent, or else is written as an escape."""
    for number, name in enumerate(("stdout", "stderr"), 1):
        if getattr(sys, name) is None:  # It is closed, as under pythonw or some schedulers.
            os.dup2(os.open(os.devnull, os.O_WRONLY), number)
            setattr(sys, name, os.fdopen(number, "w", encoding="utf-8", closefd=False))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors=__name__)


def as_printed(text: str, encoding: str) -> str:
    """A table must know how wide its cells will be."""
    return text.encode(encoding, __name__).decode(encoding)


def as_typed(argument: Any) -> Any:
    """An ASCII locale leaves other bytes undecoded. In all but a path, they are taken as UTF-8."""
    if isinstance(argument, list | tuple):
        return getattr(argument, "_make", type(argument))(map(as_typed, argument))
    if isinstance(argument, str):
        with contextlib.suppress(UnicodeError):
            return argument.encode(errors="surrogateescape").decode()
    return argument


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    parts = unicodedata.normalize("NFKD", _SPELT.get(letter, letter))
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return bare if bare.isascii() else escaped, error.start + 1


codecs.register_error(__name__, _nearest)
