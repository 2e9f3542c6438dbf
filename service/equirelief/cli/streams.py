"""Standard output and error in an encoding that lacks some letters, as a Windows pipe has."""

import codecs
import io
import sys
import unicodedata

_SPELT = {"μ": "mu", "λ": "lambda", "×": "x", "≤": "<=", "≥": ">=", "→": "->", "–": "-", "…": "..."}
_SPELT |= {"\u2018": "'", "\u2019": "'", "\u0131": "i", "ł": "l", "Ł": "L", "đ": "d", "Đ": "D"}


def print_any_letter() -> None:
    """A letter that a stream lacks loses its accent, or else is written as an escape."""
    codecs.register_error(__name__, _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=__name__)


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    parts = unicodedata.normalize("NFKD", _SPELT.get(letter, letter))
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return bare if bare.isascii() else escaped, error.start + 1
