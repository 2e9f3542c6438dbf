"""Printing. Users' text stays text: no markup and no control character is obeyed."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from equirelief.cli.streams import as_printed
from equirelief.questions.question_types import Overview

#: A log cannot show a spinner, so it gets a line now and then.
_SECONDS_BETWEEN_LINES = 5.0


class Terminal:
    """Results go to standard output, and notes on them to standard error."""

    def __init__(self) -> None:
        self.results, self.notes = (
            Console(stderr=stderr, markup=False, emoji=False, highlight=False)
            for stderr in (False, True)
        )

        self._noted: set[str] = set()

    def note(self, line: str) -> None:
        """Each line once, though both the reader and the question may give it."""
        if line not in self._noted:
            self._noted.add(line)
            self.notes.print(plain(line), soft_wrap=True)

    @contextmanager
    def busy(self, doing: str) -> Iterator[Callable[[str], None]]:
        """Show a spinner, and yield a function that changes its words."""
        latest, done = doing, threading.Event()

        def say(words: str) -> None:
            nonlocal latest
            status.update(latest := words)

        def log() -> None:
            while not (self.notes.is_terminal or done.wait(_SECONDS_BETWEEN_LINES)):
                if latest != doing:
                    self.note(latest)

        spinner = "line" if self.notes.options.ascii_only else "dots"
        (lines := threading.Thread(target=log, daemon=True)).start()
        try:
            with self.notes.status(doing, spinner=spinner) as status:
                yield say
        finally:
            done.set()
            lines.join()

    def show(self, overview: Overview) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        header, *rows = (
            [as_printed(_cell(value), self.results.encoding) for value in row]
            for row in (overview.header, *overview.rows)
        )
        for index, name in enumerate(header):
            table.add_column(name, justify="right" if index else "left", overflow="fold")
        for row in rows:
            table.add_row(*row)
        if overview.introduction:
            self.results.print(plain(overview.introduction))
        self.results.print(table)
        if overview.conclusion:
            self.results.print(plain(overview.conclusion), soft_wrap=True)


def plain(line: str) -> str:
    """Without control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, str | bool):
        return plain(str(value))
    return f"{value:,.0f}" if 1e3 <= value < 1e12 else f"{value:.4g}"
