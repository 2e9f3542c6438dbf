"""Finding the header, and the column of each field, by English, French and Spanish names or HXL."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from equirelief.tables import cells
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.fields import COLUMNS
from equirelief.tables.text import Rows
from equirelief_schemas.imports import ImportOptions

FIELDS = list(COLUMNS)
DATES = ("last_visit", "closed", "pinned")
PLACING = ("cost", "distance", "latitude")

_HOUSEHOLDS = "hh|hhs|households?|famil(y|ies|les?|ias?)|menages?|hogar(es)?"
_LABEL = "names?|nom|nombre"
# A header fits a field if one of its words is among these…
_WORDS = {
    "id": "id|ssid|uid|fid|gid|objectid|p?code|cod|codigo|ubigeo|identifiant|identifier",
    "name": f"{_LABEL}|location|site|camp|village|settlement|"
    "district|distrito|localit[ye]|localidad|lieu|lugar|sitio|commune|municipio|town|place",
    "beneficiaries": "beneficiar(y|ies|ios)|beneficiaires?|pop|population|poblacion|people|persons|"
    "personnes|personas|ind|individuals?|individus|individuos|"
    "idps?|pdis?|refugees|refugies|refugiados|deplaces|desplazados|"
    f"affected|afectados|inhabitants|habitante?s|pin|{_HOUSEHOLDS}",
    "latitude": "lat|latitude?|y",
    "longitude": "lon|lng|long|longitude?|x",
}
# …or, for the fields that change a plan unseen, if that is all it says.
_WHOLE = {
    "cost": "cost|cout|costo|coste",
    "distance": "distance|distancia|dist",
    "slope": "slope|pente|pendiente",
    "severity": "severity|severite|gravite|severidad|gravedad",
    "min_interval": "min interval",
    "max_interval": "max interval",
    "last_visit": "(date )?(last|last visited|derniere|ultima)( date)?|fecha ultima",
    "closed": "closed (dates|on)|dates closed",
    "pinned": "pinned( dates| on)?",
    "service_minutes": "service minutes",
    "load": "load",
}
_FILLER = re.compile("per|par|por|de|of|visite?|visita|usd|eur|km|deg|degrees|degres|grados|days")
_TAGS = {
    "id": r"#(loc|adm\d)\b.*\+code",
    "name": r"#(loc|adm\d)\b.*\+name",
    "beneficiaries": r"#(affected|population|inneed|targeted)\b",
    "latitude": r"#geo\b.*\+lat",
    "longitude": r"#geo\b.*\+lon",
}
_HEADER_SEARCH = 40
_SAMPLE = 2000


def words(header: str) -> list[str]:
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def folded(label: str) -> str:
    """Without differences of case, of spacing, or of how an accent is encoded."""
    return unicodedata.normalize("NFC", cells.text(label)).casefold()


def same(first: str, second: str) -> bool:
    return folded(first) == folded(second)


def _has(pattern: str, header: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(header))


def _fits(field: str, header: str, tag: str = "") -> bool:
    if field in _WHOLE:
        return bool(
            re.fullmatch(
                _WHOLE[field], " ".join(w for w in words(header) if not _FILLER.fullmatch(w))
            )
        )
    return _has(_WORDS[field], header) or bool(re.match(_TAGS[field], tag))


def is_label_header(header: str) -> bool:
    return _fits("id", header) or _fits("name", header)


def _is_tags(row: list[Any]) -> bool:
    filled = [text for text in map(cells.text, row) if text]
    return 2 * sum(bool(re.match(r"#[a-z]", text)) for text in filled) > len(filled)


@dataclass(frozen=True)
class Layout:
    """A sheet's headers and HXL tags, and the rows below, numbered from ``first_row``."""

    headers: list[str]
    tags: list[str]
    rows: Rows
    first_row: int

    def column(self, index: int, most: int | None = None) -> list[Any]:
        return [row[index] if index < len(row) else "" for row in self.rows[:most]]

    def candidates(self, field: str, options: ImportOptions) -> list[int]:
        """The columns that could hold a field."""
        if (wanted := getattr(options, field)) is not None:
            return [i for i, header in enumerate(self.headers) if same(header, wanted)]
        named = [i for i, h in enumerate(self.headers) if _fits(field, h, self.tags[i])]
        return named if field in ("id", "name") else [i for i in named if self._holds(field, i)]

    def _holds(self, field: str, index: int) -> bool:
        filled = [cell for cell in self.column(index, _SAMPLE) if cells.text(cell)]
        if limit := {"latitude": 90, "longitude": 180}.get(field):
            fitting = sum((v := cells.either(c)) is not None and abs(v) <= limit for c in filled)
        elif field in DATES:
            fitting = sum(bool(re.search(r"\d\W\w+\W+\d|\d,? \d{4}", str(cell))) for cell in filled)
        else:
            fitting = sum(any(c.isdigit() for c in str(cell)[:5]) for cell in filled)
        return 2 * fitting > len(filled)


def find_layout(rows: Rows, options: ImportOptions) -> Layout:
    """The header is the early row that names most fields: the widest, then the first, on a tie."""
    given = [name for field in FIELDS if (name := getattr(options, field))]

    def likeness(index: int) -> tuple[int, int]:
        filled = [text for text in map(cells.text, rows[index][:2000]) if text]
        texts = [text for text in filled if cells.either(text) is None]
        fields = sum(any(_fits(field, text, text) for text in texts) for field in FIELDS)
        named = sum(same(text, name) for text in filled for name in given)
        fields = min(fields, len(texts) if len(texts) > 1 else 0) + 5 * named
        return fields - 2 * (len(texts) < len(filled)) - 9 * (not filled), len(texts)

    if options.header_row is not None:
        at = options.header_row - 1
    else:
        at = max(range(min(len(rows), _HEADER_SEARCH)), key=likeness, default=0)
        if at and _is_tags(rows[at]) and sum(map(bool, rows[at - 1])) > 1:
            at -= 1
    header = list(map(cells.text, rows[at] if at < len(rows) else []))
    tagged = at + 1 < len(rows) and _is_tags(rows[at + 1])
    tags = [cells.text(cell).casefold() for cell in rows[at + tagged]] if header else []
    first = at + 1 + tagged
    return Layout(list(_distinct(header)), tags + [""] * len(header), rows[first:], first + 1)


def _distinct(header: list[str]) -> Iterator[str]:
    counts = Counter(header)
    for number, name in enumerate(header, 1):
        yield name if name and counts[name] == 1 else f"{name} (column {number})".lstrip()


def choose_columns(layout: Layout, options: ImportOptions) -> dict[str, int]:
    """Each field's column. Asks wherever a wrong guess would change the plan."""
    chosen: dict[str, int] = {}
    for field in FIELDS:
        wanted, found = getattr(options, field), layout.candidates(field, options)
        if wanted and not found:
            raise NeedsOptionError(f"There is no column '{wanted}'.", field, layout.headers)
        if field == "beneficiaries" and not found:
            raise NeedsOptionError("No column looks like a count of people.", field, layout.headers)
        if not wanted and found:
            found = _narrow(field, found, layout)
        if len(found) > 1:
            raise NeedsOptionError(
                f"Several columns could hold the {field}.",
                field,
                [layout.headers[i] for i in found],
            )
        if found:
            chosen[field] = found[0]
    if ("latitude" in chosen) != ("longitude" in chosen):
        has, lacks = (
            ("latitude", "longitude") if "latitude" in chosen else ("longitude", "latitude")
        )
        if getattr(options, has) or not chosen.keys() & {"cost", "distance"}:
            raise NeedsOptionError(f"There is a {has} but no {lacks}.", lacks, layout.headers)
        del chosen[has]
    return chosen


def _narrow(field: str, found: list[int], layout: Layout) -> list[int]:
    headers = layout.headers
    if field in ("id", "name"):  # They label a plan without changing it: take the most telling.

        def telling(index: int) -> float:
            values = [cells.text(cell) for cell in layout.column(index, _SAMPLE)]
            if field == "name":
                values = [value if cells.either(value) is None else "" for value in values]
            return len(set(values) - {""}) / max(1, len(values))

        def preferred(index: int) -> float:
            plain = len(words(headers[index])) == 1
            return telling(index) + 0.1 * plain + 0.2 * _has(_LABEL, headers[index])

        least = 0.5 if field == "id" else 0.0
        found = [
            i
            for i in found
            if telling(i) > least and (field == "id" or not _has(_WORDS["id"], headers[i]))
        ]
        return [max(found, key=preferred)] if found else []
    if field == "beneficiaries":
        if len(found) == 1 and (
            _has(_HOUSEHOLDS, headers[found[0]]) or "+hh" in layout.tags[found[0]]
        ):
            raise NeedsOptionError(
                "The only count is of households, not people. To plan by households, confirm it.",
                field,
                [headers[found[0]]],
            )
        return found
    if field in ("latitude", "longitude"):
        found = [i for i in found if not _has(_WHOLE["distance"], headers[i])]
        for surer in (
            [i for i in found if re.match(_TAGS[field], layout.tags[i])],
            [i for i in found if headers[i] == field],
            [i for i in found if _has(_WORDS[field].rpartition("|")[0], headers[i])],
        ):
            if surer:
                return surer
    return found
