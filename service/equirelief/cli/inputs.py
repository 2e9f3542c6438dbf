"""What a command reads: a request body, or a table of districts, from a file or standard input."""

import re
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from equirelief.cli import saved_work, table_options
from equirelief.cli.terminal import Terminal
from equirelief.cli.wording import flag_at
from equirelief.errors import InvalidRequestError
from equirelief.planning import parsing
from equirelief.questions.question_types import Question
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.reading.formats import text
from equirelief.tables.reading.reader import read_table
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.plan import Notice

STANDARD_STREAM = Path("-")
#: The options that may be about another file than the first.
_OF_ANY_FILE = ("encoding", "decimal", "fleet_sheet")
_OPTION_TO_SET = re.compile(r"(?<=\b[Ss]et )'(\w+)'")


def read_file(path: Path, limits: Limits) -> bytes:
    try:
        if path == STANDARD_STREAM:
            data = sys.stdin.buffer.read(limits.max_body_bytes + 1) if sys.stdin else b""
        else:
            with path.open("rb") as file:
                data = file.read(limits.max_body_bytes + 1)
    except OSError as error:
        raise InvalidRequestError(f"Cannot read {path}: {error.strerror}.") from None
    limits.check_body(len(data))
    if not data:
        name = "Standard input" if path == STANDARD_STREAM else path
        raise InvalidRequestError(f"{name} is empty.")
    return data


def listed_columns(columns: dict[str, str]) -> str:
    return ", ".join(f"{field} = '{header}'" for field, header in columns.items())


class Source:
    """A command's file. A table is read only when asked for, so that wrong flags come first."""

    def __init__(self, question: Question, flags: dict[str, Any], terminal: Terminal) -> None:
        self.question, self.flags, self.terminal = question, flags, terminal
        self.limits = limits = Limits.load()
        paths = [value for name, value in flags.items() if name != "output"]
        if paths.count(STANDARD_STREAM) > 1:
            raise InvalidRequestError("Only one file can be standard input.")
        self.data = read_file(flags["file"], limits)
        given = {name: flags.get(table_options.key(name)) for name in ImportOptions.model_fields}
        given["resources"] = (
            given["resources"] or ",".join(dict(flags.get("resource") or ())) or None
        )
        self.options = parsing.validate(ImportOptions, given, limits)
        #: None if the file is a table.
        self.body = self._request_body()
        #: Whether a sheet of vehicles gave the fleet, and the warnings that are dealt with.
        self.has_fleet, self.told = False, list[Notice]()
        #: What is to be said of that fleet, if the sites turn out to have no loads.
        self.doubts_about_loads: list[Notice] = []
        has_table = self.body is None or flags.get("districts")
        for name in () if has_table else ImportOptions.model_fields:
            if name not in _OF_ANY_FILE and flags.get(table_options.key(name)) is not None:
                flag = table_options.flag(name)
                terminal.note(f"Warning: {flag} changed nothing: it is for a table, not a request.")

    def _request_body(self) -> dict[str, Any] | None:
        if not re.match(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*\{(?!\\rtf)", self.data):
            return None
        content = text.decode_text(self.data, self.options.encoding, [])
        if text.is_one_a_line(content):
            return None
        body = parsing.decode(content.encode(), self.limits)
        if saved_work.is_saved_work(body):
            return saved_work.request_of(body, self.question.kind)
        if "type" in body or self._lists_records(body):  # GeoJSON has a type.
            return None
        return saved_work.body_for(body, self.question.kind)

    def _lists_records(self, body: dict[str, Any]) -> bool:
        """Whether an object is no request, but holds tables under keys of its own."""
        if body.keys() & {"districts", "request"}:
            return False
        from equirelief.tables.reading.formats.features import record_arrays  # It loads Shapely.

        fields = self.question.request.load().model_fields
        return len(body.keys() & fields) < 2 and any(
            path.partition(".")[0] not in fields for path, _ in record_arrays(body)
        )

    def check_flags(self, body: dict[str, Any]) -> None:
        """Refuse a wrong or missing flag before a large table is read."""
        try:
            parsing.validate(self.question.request.load(), body | {"districts": []}, self.limits)
        except InvalidRequestError as error:
            if faults := [
                fault for fault in error.errors if flag_at(fault[0], self.question.flags)
            ]:
                raise InvalidRequestError.of(faults) from None

    def warn(self, warnings: Iterable[Notice]) -> None:
        """The reader's warnings, with flags in place of its options."""

        def as_flag(found: re.Match[str]) -> str:
            is_option = found[1] in ImportOptions.model_fields
            return table_options.flag(found[1]) if is_option else found[0]

        for warning in warnings:
            message = _OPTION_TO_SET.sub(as_flag, warning.message)
            if warning.code == "option_unused":
                message = re.sub(r"^'(\w+)'", as_flag, message)
            self.terminal.note(f"Warning: {message}")

    @cached_property
    def table(self) -> ImportedTable:
        """The table's districts, with the evidence of what was read and what was skipped."""
        table, note = read_table(self.data, self.options, self.limits), self.terminal.note
        if table.fleet and not table.columns:
            raise UnreadableTableError("The file lists only vehicles. Give it as --fleet FILE.")
        sheet = f" from sheet '{table.sheet}'" if table.sheet else ""
        note(
            f"Read {len(table.districts):,} districts with {table.people:,.0f} "
            f"{table.unit}{sheet}: {listed_columns(table.columns)}"
        )
        if table.largest:
            sites = (f"{site.name or site.id} {site.beneficiaries:,.0f}" for site in table.largest)
            note(f"The largest: {'; '.join(sites)}")
        if table.labels:
            note(f"Areas and categories, for --where: {', '.join(map(repr, table.labels))}")
        if table.fleet and not self.has_fleet and "fleet" in self.flags:
            note(f"The vehicles of '{table.fleet_sheet}' are not used. To use them, give --fleet.")
        # The question says so, if it needs costs or loads.
        later = ("no_costs", "load_assumed")
        self.warn(w for w in table.warnings if w.code not in later and w not in self.told)
        for row in table.skipped:
            if row.kind in ("unusable", "total"):  # The others were asked for, and may be many.
                note(f"  skipped row {row.row}: {row.reason}")
        if not table.districts:
            raise UnreadableTableError("Every row was skipped.")
        return table
