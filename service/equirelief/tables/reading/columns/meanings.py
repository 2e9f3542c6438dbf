"""The district fields that a header, or its HXL tag, could stand for."""

import re
from itertools import takewhile

from equirelief.tables.reading.columns.fields import COLUMNS
from equirelief.tables.reading.columns.vocabulary import has_sense, meanings, says_only, words
from equirelief.tables.reading.dates import months_named

#: One word of any of these meanings is enough. Other fields change a plan unseen, and so the
#: header must say nothing else.
_BY_ONE_WORD = {
    "id": {"id"},
    "name": {"label", "place"},
    "beneficiaries": {"people", "households"},
    "latitude": {"latitude", "y"},
    "longitude": {"longitude", "x"},
}
_PLACES = {"place", "district", "wider_place", "vehicle", "delivery"}
_TAGS = {
    "id": r"#(loc|adm\d)\b.*\+code",
    "name": r"#(loc|adm\d)\b.*\+name",
    "beneficiaries": r"#(affected|population|inneed|targeted)\b",
    "latitude": r"#geo\b.*\+lat",
    "longitude": r"#geo\b.*\+lon",
}


def is_tagged(field: str, tag: str) -> bool:
    return field in _TAGS and re.match(_TAGS[field], tag) is not None


def fits(field: str, header: str, tag: str = "") -> bool:
    if field not in _BY_ONE_WORD:
        return says_only(header, field)
    return bool(meanings(header) & _BY_ONE_WORD[field]) or is_tagged(field, tag)


def says_people(header: str, tag: str = "") -> bool:
    """Whether a header counts people or households. "Affected" does, and "affected units" not."""
    if not fits("beneficiaries", header, tag):
        return False
    subject = " ".join(takewhile(lambda word: not has_sense(word, "purpose"), words(header)))
    if len(words(subject)) < len(words(header)) and not fits("beneficiaries", subject, tag):
        return False  # As in "Kits for refugees".
    rest = [word for word in words(header) if "attribute" not in meanings(word)]
    if rest == words(header) or fits("beneficiaries", " ".join(rest)) or "+ind" in tag:
        return True
    return all(
        has_sense(word, "counting") or months_named(word) or meanings(word) - _PLACES
        for word in takewhile(lambda word: not has_sense(word, "preposition"), words(header))
        if len(word) > 1
    )


def fields_named(header: str, tag: str = "") -> set[str]:
    if not meanings(header) and not tag.startswith("#"):
        return set()
    return {field for field in COLUMNS if fits(field, header, tag)}
