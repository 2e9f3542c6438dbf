"""Conditions such as ``Province=Benghazi|Derna``, and the rows that they leave out."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.reading.columns.area_labels import label_columns, label_texts
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.vocabulary import folded
from equirelief.tables.reading.rows.totals import is_total_label

_OFFERED = 40


class Filtered(NamedTuple):
    """Why each row is left out, and the columns in which a value such as "Total" was asked for."""

    left_out: dict[int, str]
    columns: list[int]


class _Condition(NamedTuple):
    column: int
    excludes: bool
    wanted: str


def apply_filters(sheet: Sheet, conditions: Sequence[str], option: str) -> Filtered:
    """All must hold, but two that want values of one column stand for either."""
    merged: dict[tuple[int, bool], list[str]] = {}
    for column, excludes, wanted in (_parsed(sheet, text, option) for text in conditions):
        merged.setdefault((column, excludes), []).append(wanted)
    found = Filtered({}, [])
    for (column, excludes), given in merged.items():
        header, texts = sheet.headers[column], label_texts(sheet, column)
        rows = [k for k, row in enumerate(sheet.rows) if k not in found.left_out and any(row)]
        spelling = {text: folded(text) for text in set(texts)}
        known = set(spelling.values())
        values = [v for own in given for v in ([own] if folded(own) in known else own.split("|"))]
        keys = set(map(folded, values))
        others = [k for k in rows if (spelling[texts[k]] in keys) == excludes]
        if (unknown := [v for v in values if folded(v) not in known]) or len(others) == len(rows):
            value, sign = (unknown or values)[0].strip(), "!=" if excludes else "="
            cause = f"No row has {header}={value}." if unknown else "No row meets every condition."
            offered = [f"{header}{sign}{v}" for v in _nearest(value, (texts[k] for k in rows))]
            raise NeedsOptionError(cause, option, offered)
        reason = f"its {header} is {'' if excludes else 'not '}{' or '.join(values)[:200]}"
        found.left_out.update(dict.fromkeys(others, reason))
        if not excludes and any(map(is_total_label, values)):
            found.columns.append(column)
    return found


def _parsed(sheet: Sheet, text: str, option: str) -> _Condition:
    """A header or a value may have an equals sign of its own."""
    for sign in re.finditer("!?=", text):
        if len(named := sheet.named(text[: sign.start()])) == 1:
            return _Condition(named[0], sign[0] == "!=", text[sign.end() :].strip())
    header, has_sign, value = text.partition("=")
    cause = (
        f"There is no column '{header.removesuffix('!').strip()}'."
        if has_sign
        else f"'{text}' is not of the form Header=value."
    )
    raise NeedsOptionError(cause, option, _conditions_like(sheet, value if has_sign else text))


def _conditions_like(sheet: Sheet, value: str) -> list[str]:
    """Those with this value, in whichever column it stands; or else some on the labels."""
    wanted = folded(value.split("|")[0])
    holding = [
        f"{header}={value.strip()}"
        for index, header in enumerate(sheet.headers)
        if wanted in map(folded, set(sheet.column(index)))
    ]
    return holding[:_OFFERED] or [
        f"{sheet.headers[index]}={text}"
        for index in label_columns(sheet, ()) or range(len(sheet.headers))[:1]
        for text in _nearest(value, label_texts(sheet, index))[:4]
    ]


def _nearest(wanted: str, texts: Iterable[str]) -> list[str]:
    """The values that are spelt most like this one, and then the commonest."""
    common = {folded(text): text for text, _ in Counter(texts).most_common(5000) if text}
    alike = difflib.get_close_matches(folded(wanted)[:100], common)
    return [common[key] for key in dict.fromkeys([*alike, *common])][:_OFFERED]
