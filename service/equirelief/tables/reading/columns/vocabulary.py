"""What a header's words mean. The words themselves are in ``data/header_words.toml``."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from equirelief.tables.reading import cells

#: Those of the Latin, Cyrillic and Arabic scripts.
_ACCENTS = re.compile("[\u0300-\u036f\u064b-\u065f]")


@cache
def table() -> dict[str, Any]:
    return tomllib.loads(
        files("equirelief").joinpath("data", "header_words.toml").read_text("utf-8")
    )


def words(header: str) -> list[str]:
    """In lower case, without accents or digits, and split at camel case."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def folded(label: str) -> str:
    """Without differences of case, of spacing, or of how an accent is encoded."""
    return unicodedata.normalize("NFC", cells.text(label)).casefold()


def same(first: str, second: str) -> bool:
    return folded(first) == folded(second)


@cache
def _patterns(section: str) -> dict[str, re.Pattern[str]]:
    return {
        meaning: re.compile(f"(?:ال)?(?:{'|'.join(spellings)})")
        for meaning, spellings in table()[section].items()
    }


@lru_cache(maxsize=20_000)
def _meanings_of_word(word: str) -> frozenset[str]:
    found = {meaning for meaning, pattern in _patterns("words").items() if pattern.fullmatch(word)}
    measures = (units for field, units in table()["units"].items() if field != "beneficiaries")
    if word in table()["money"]["codes"] or any(word in units for units in measures):
        found.add("unit")
    return frozenset(found)


@lru_cache(maxsize=20_000)
def meanings(header: str) -> frozenset[str]:
    """Every meaning that one of the header's words has, or the header as a phrase."""
    said = _without_idioms(words(header))
    found = set().union(*map(_meanings_of_word, said))
    whole, telling = " ".join(said), " ".join(_telling_words(header))
    for meaning, pattern in _patterns("phrases").items():
        # A small word is all that tells "IDPs in camps" from "IDP camps".
        if pattern.fullmatch(whole) or (meaning != "not_a_count" and pattern.fullmatch(telling)):
            found.add(meaning)
    return frozenset(found | ({"not_a_count"} if "%" in header else set()))


def may_mean(text: str, meaning: str) -> bool:
    """A quick test for the rows of a long table: whether such a word is anywhere in the text."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return _anywhere(meaning).search(text.casefold()) is not None


@cache
def _anywhere(meaning: str) -> re.Pattern[str]:
    return re.compile("|".join(table()["words"][meaning]))


def has_sense(word: str, sense: str) -> bool:
    """For the small words that matter only beside one such as "affected"."""
    return _patterns("beside_attributes")[sense].fullmatch(word) is not None


def _without_idioms(said: list[str]) -> list[str]:
    text = " ".join(said)
    for idiom, sense in table()["idioms"].items():
        text = re.sub(rf"\b(?:{idiom})\b", sense, text)
    return text.split()


def says_only(header: str, meaning: str) -> bool:
    """Whether the header has this meaning and, but for units and small words, no other word."""
    if meaning in table()["phrases"]:
        return meaning in meanings(header)
    telling = _telling_words(header)
    return len(telling) == 1 and meaning in _meanings_of_word(telling[0])


def _telling_words(header: str) -> list[str]:
    """A first word is kept even if it is also a unit, as "min" is."""
    return [
        word
        for n, word in enumerate(words(header))
        if not _meanings_of_word(word) & ({"filler", "unit"} if n or word != "min" else {"filler"})
    ]
