"""What a command reads: a request body, or a table of districts, from a file or standard input."""

import re
import sys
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

STANDARD_STREAM = Path("-")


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

    def _request_body(self) -> dict[str, Any] | None:
        if not re.match(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*\{(?!\\rtf)", self.data):
            return None
        content = text.decode_text(self.data, self.options.encoding, [])
        body = parsing.decode(content.encode(), self.limits)
        if saved_work.is_saved_work(body):
            return saved_work.request_of(body, self.question.kind)
        return (
            None if "type" in body else saved_work.body_for(body, self.question.kind)
        )  # GeoJSON has a type.

    def check_flags(self, body: dict[str, Any]) -> None:
        """Refuse a wrong or missing flag before a large table is read."""
        try:
            parsing.validate(self.question.request.load(), body | {"districts": []}, self.limits)
        except InvalidRequestError as error:
            if faults := [
                fault for fault in error.errors if flag_at(fault[0], self.question.flags)
            ]:
                raise InvalidRequestError.of(faults) from None

    @cached_property
    def table(self) -> ImportedTable:
        """The table's districts, with a report of what was read and what was skipped."""
        table, note = read_table(self.data, self.options, self.limits), self.terminal.note
        sheet = f" from sheet '{table.sheet}'" if table.sheet else ""
        note(
            f"Read {len(table.districts):,} districts with {table.people:,.0f} "
            f"{table.unit}{sheet}: {listed_columns(table.columns)}"
        )
        for warning in table.warnings:
            if warning.code != "no_costs":  # The question says so, if it needs costs.
                note(f"Warning: {warning.message}")
        for row in table.skipped:
            note(f"  skipped row {row.row}: {row.reason}")
        if not table.districts:
            raise UnreadableTableError("Every row was skipped.")
        return table
