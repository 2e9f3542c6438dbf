"""The columns of areas and categories, which each district keeps as its ``labels``."""

import re
from collections.abc import Collection
from functools import cache
from itertools import pairwise

from equirelief.errors import InvalidRequestError
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.name_columns import is_flag
from equirelief.tables.reading.columns.rounds import time_columns
from equirelief.tables.reading.columns.vocabulary import meanings, words
from equirelief_schemas.problem import LONGEST_LABEL, MAX_LABELS

_MOST_UNASKED = 10
_LONGEST, _LONGEST_HEADER = 60, 6  # In characters, and in words.
_AREA = {"wider_place", "district", "place"}
#: Text about someone or something else, which a plan should not carry about unasked.
_NO_LABEL = {"person", "remark", "depot"}


def label_columns(sheet: Sheet, taken: Collection[int], wanted: str | None = None) -> list[int]:
    """Those that are ``wanted``, or else short text that repeats: areas first, then categories."""
    if wanted is not None:
        return _named(sheet, wanted)
    passed_over = {*taken, *time_columns(sheet)}
    ranks = {i: _rank(sheet, i) for i in range(len(sheet.headers)) if i not in passed_over}
    best = sorted((rank, index) for index, rank in ranks.items() if rank)[:_MOST_UNASKED]
    return sorted(index for _, index in best)


def _named(sheet: Sheet, wanted: str) -> list[int]:
    if whole := sheet.named(wanted):
        return whole[:1]
    headers = list(filter(str.strip, wanted.split(",")))
    if len(headers) > MAX_LABELS:
        raise InvalidRequestError.at("/labels", f"Name at most {MAX_LABELS} columns.")
    if unknown := [header for header in headers if not sheet.named(header)]:
        offered = [sheet.headers[index] for index in label_columns(sheet, ())] or sheet.headers
        raise NeedsOptionError(f"There is no column '{unknown[0].strip()}'.", "labels", offered)
    return sorted({sheet.named(header)[0] for header in headers})


def _rank(sheet: Sheet, index: int) -> int:
    """From 1 for an area to 4 for what may be a category and 5 for yes or no; 0 for no label."""
    header, filled = sheet.headers[index], sheet.sample(index)
    said, texts = meanings(header), set(map(cells.text, set(filled)))
    is_wordy = 2 * sum(len(text) > _LONGEST for text in texts) > len(texts)
    if not filled or said & _NO_LABEL or is_wordy or len(words(header)) > _LONGEST_HEADER:
        return 0
    repeats = len(texts) <= 0.9 * len(filled)
    is_area = (
        bool(said & {"wider_place", "district"})
        or re.search(r"adm(in)?\W?\d", f"{header} {sheet.tags[index]}", re.IGNORECASE) is not None
        or ("place" in said and repeats and len(words(header)) <= 1 + ("label" in said))
    ) and not said & {"origin", "people", "households", "not_a_name", "category"}
    if 2 * sum(cells.roughly(text) is not None for text in texts) > len(texts):
        return 3 * (is_area and repeats and (len(words(header)) == 1 or "id" in said))  # As "Ward".
    if is_area:
        return 3 * repeats if "id" in said else 1
    if len(texts) == 2 and all(map(is_flag, texts)):
        return 5
    if "category" in said and len(words(header)) <= 4:
        return 2
    is_full = 2 * len(filled) > sheet.sampled_rows and "origin" not in said
    return 4 * ((repeats and is_full and len(texts) > 1) or _is_merged(sheet, index))


def label_texts(sheet: Sheet, index: int) -> list[str]:
    """A column's text. A merged cell's, which stands in its first row alone, is given to all."""
    tidy = cache(lambda cell: cells.text(cell)[:LONGEST_LABEL])
    texts = list(map(tidy, sheet.column(index)))
    for k in range(1, len(texts)) if _is_merged(sheet, index) else ():
        texts[k] = texts[k] or texts[k - 1]
    return texts


def _is_merged(sheet: Sheet, index: int) -> bool:
    """Text that is never written twice running, left of a column that is filled beside its gaps."""
    filled = sheet.sample(index)
    if not filled or any(type(cell) is not str for cell in filled):
        return False
    if any(first == second for first, second in pairwise(filled)):
        return False
    rows = [row[: index + 4] for row in sheet.rows[:200] if any(row) and index < len(row)]
    gaps = [row for row in rows if not cells.text(row[index])]
    return (
        any(cells.text(row[index]) for row in rows[:2])
        and 5 * len(gaps) >= len(rows)
        and (bool(meanings(sheet.headers[index]) & _AREA) or not any(any(r[:index]) for r in gaps))
        and 2 * sum(any(row[index + 1 :]) for row in gaps) > len(gaps)
    )
