"""Whether a JSON Schema still serves those who were written against an older one.

A schema is read as a list of alternatives, free of references and unions. Each released
alternative needs a counterpart among the current ones. What a counterpart is depends on the
direction: a request must still be accepted, and a response must still hold what it held.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

Json = dict[str, Any]

_SIZES = ("Length", "Items", "Properties")
_RESTRICTIONS = ("pattern", "multipleOf", "uniqueItems")
# No description has needed these. A change in one is reported, so that it cannot pass unread.
_NOT_UNDERSTOOD = (
    *("allOf", "not", "if", "then", "else", "prefixItems", "contains", "patternProperties"),
    *("dependentRequired", "dependentSchemas", "unevaluatedItems", "unevaluatedProperties"),
)


class Alternative(NamedTuple):
    schema: Json
    name: str | None  # Under `components`, if it came from there.

    @property
    def type(self) -> str:
        return str(self.schema.get("type", "any"))


def _alternatives(schema: Json, description: Json, name: str | None = None) -> list[Alternative]:
    def without(keyword: str) -> Json:
        return {key: value for key, value in schema.items() if key != keyword}

    if "$ref" in schema:
        name = schema["$ref"].removeprefix("#/components/schemas/")
        target = description["components"]["schemas"].get(name, {"type": f"the undefined {name}"})
        return _alternatives(target | without("$ref"), description, name)
    for union in ("anyOf", "oneOf"):
        if union in schema:
            members = [without(union) | member for member in schema[union]]
            return [found for member in members for found in _alternatives(member, description)]
    if isinstance(schema.get("type"), list):
        return [Alternative(schema | {"type": one}, name) for one in schema["type"]]
    return [Alternative(schema, name)]


def _is_within(narrow: str, wide: str) -> bool:
    """Whether every value of one type is also of another."""
    return wide in (narrow, "any") or (narrow, wide) == ("integer", "number")


def _values(schema: Json) -> list[Any] | None:
    """The only values that a schema allows, if it lists them."""
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _part(schema: Json, keyword: str) -> Json:
    """The schema under a keyword; an empty one, which allows anything, if there is none."""
    part = schema.get(keyword)
    return part if isinstance(part, dict) else {}


class Comparison(ABC):
    """Compares schemas of two descriptions, in the direction that a subclass gives."""

    def __init__(self, released: Json, current: Json) -> None:
        self._released, self._current = released, current
        self._open: list[tuple[Json, Json]] = []  # Pairs being compared, as a schema may recur.

    def breaks(self, where: str, old: Json, new: Json) -> list[str]:
        if (old, new) in self._open or not (old or new):
            return []
        self._open.append((old, new))
        before, after = _alternatives(old, self._released), _alternatives(new, self._current)
        found = list(self._union_breaks(where, before, after))
        self._open.pop()
        return found

    def _closest(self, where: str, old: Alternative, candidates: list[Alternative]) -> list[str]:
        """Nothing if some candidate is a counterpart, or else how the likeliest falls short."""
        where = old.name or where
        outcomes = [
            (list(self._pair_breaks(where, old.schema, new.schema)), new.name != old.name)
            for new in candidates
        ]
        return min(outcomes, key=lambda outcome: (bool(outcome[0]), outcome[1], len(outcome[0])))[0]

    def _pair_breaks(self, where: str, old: Json, new: Json) -> Iterator[str]:
        for keyword in _NOT_UNDERSTOOD:
            if old.get(keyword) != new.get(keyword):
                yield f"{where}: `{keyword}` changed, which this check cannot judge"
        if _is_free_form(old):
            return  # Giving it a shape only writes down what the server took, or sent, all along.
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.breaks(f"{where}.{name}", schema, new["properties"][name])
            else:
                yield f"{where}.{name} was removed"
        yield from self.breaks(f"{where}[]", _part(old, "items"), _part(new, "items"))
        if old.get("additionalProperties") is not False:
            extras = [_part(schema, "additionalProperties") for schema in (old, new)]
            yield from self.breaks(f"{where}.*", *extras)
        yield from self._own_breaks(where, old, new)

    @abstractmethod
    def _union_breaks(
        self, where: str, before: list[Alternative], after: list[Alternative]
    ) -> Iterator[str]:
        """Match the released alternatives with the current ones."""

    @abstractmethod
    def _own_breaks(self, where: str, old: Json, new: Json) -> Iterator[str]:
        """What breaks a pair of alternatives in this direction only."""


def _is_free_form(schema: Json) -> bool:
    return (
        schema.get("type") == "object"
        and not schema.get("properties")
        and schema.get("additionalProperties", True) in (True, {})
    )


class Requests(Comparison):
    """Whatever a client could send is still accepted."""

    def _union_breaks(
        self, where: str, before: list[Alternative], after: list[Alternative]
    ) -> Iterator[str]:
        for old in before:
            candidates = [new for new in after if _is_within(old.type, new.type)]
            if not candidates:
                yield f"{where} no longer accepts the type {old.type}"
                continue
            for case in _cases(old, candidates):
                yield from self._closest(where, case, candidates)

    def _own_breaks(self, where: str, old: Json, new: Json) -> Iterator[str]:
        for name in new.get("required", []):
            if name not in old.get("required", []):
                yield f"{where}.{name} is newly required"
        yield from _value_breaks(where, old, new)
        yield from _bound_breaks(where, old, new)
        for keyword in ("format", *_RESTRICTIONS):
            if new.get(keyword) and new[keyword] != old.get(keyword):
                yield f"{where} has a new `{keyword}`"
        if (
            new.get("additionalProperties") is False
            and old.get("additionalProperties") is not False
        ):
            yield f"{where} no longer accepts other properties"
        keys = [_part(schema, "propertyNames") for schema in (old, new)]
        yield from self.breaks(f"{where} keys", *keys)


def _cases(old: Alternative, candidates: list[Alternative]) -> list[Alternative]:
    """Split an object by a field that tells the candidates apart, as ``kind`` does for jobs.

    One object with three kinds is then served by three objects with one kind each.
    """
    properties = old.schema.get("properties", {})
    for name, schema in properties.items():
        tags = [_values(new.schema.get("properties", {}).get(name, {})) for new in candidates]
        if (values := _values(schema)) and len(candidates) > 1 and all(tags):
            narrowed = [properties | {name: schema | {"const": value}} for value in values]
            return [Alternative(old.schema | {"properties": one}, old.name) for one in narrowed]
    return [old]


def _value_breaks(where: str, old: Json, new: Json) -> Iterator[str]:
    before, after = _values(old), _values(new)
    if after is None:
        return
    if before is None:
        yield f"{where} now accepts only {after}"
    else:
        yield from (f"{where} no longer accepts {one!r}" for one in before if one not in after)


def _bound_breaks(where: str, old: Json, new: Json) -> Iterator[str]:
    before, after = _bounds(old), _bounds(new)
    yield from (f"{where} has a tighter {name}" for name in before if after[name] > before[name])


def _bounds(schema: Json) -> dict[str, tuple[float, bool]]:
    """Each bound as its strictness: the greater, the fewer values pass."""

    def strictness(sign: int, inclusive: str, exclusive: str) -> tuple[float, bool]:
        given = [key for key in (inclusive, exclusive) if key in schema]
        return max(
            ((sign * schema[key], key == exclusive) for key in given), default=(-math.inf, False)
        )

    return {
        "minimum": strictness(1, "minimum", "exclusiveMinimum"),
        "maximum": strictness(-1, "maximum", "exclusiveMaximum"),
        **{f"min{size}": (schema.get(f"min{size}", 0), False) for size in _SIZES},
        **{f"max{size}": (-schema.get(f"max{size}", math.inf), False) for size in _SIZES},
    }


class Responses(Comparison):
    """Whatever a client could rely on is still sent. New kinds of object and new values may be."""

    def _union_breaks(
        self, where: str, before: list[Alternative], after: list[Alternative]
    ) -> Iterator[str]:
        strangers = [
            new.type for new in after if not any(_is_within(new.type, old.type) for old in before)
        ]
        for stranger in strangers:
            yield f"{where} may now be {'null' if stranger == 'null' else f'of type {stranger}'}"
        for old in before:
            candidates = [new for new in after if _is_within(new.type, old.type)]
            if candidates:
                yield from self._closest(where, old, candidates)
            elif old.type != "null" and not strangers:
                yield f"{where} is no longer of type {old.type}"

    def _own_breaks(self, where: str, old: Json, new: Json) -> Iterator[str]:
        for name in old.get("required", []):
            if name in new.get("properties", {}) and name not in new.get("required", []):
                yield f"{where}.{name} is no longer always sent"
        if "format" in old and old["format"] != new.get("format"):
            yield f"{where} no longer has the format {old['format']}"
