"""Timing and reporting. A benchmark module has ``run() -> Iterator[Figure]``."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    """One measurement, and its target if it has one."""

    what: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def __str__(self) -> str:
        shown = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.3g}"
        targets = [("≥", self.at_least), ("≤", self.at_most)]
        target = " ".join(f"{sign} {limit:,g}" for sign, limit in targets if limit is not None)
        return f"| {self.what} | {shown} {self.unit} | {target}{'' if self.met else ' MISSED'} |"


def median_seconds(*tasks: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each task's median time, after one warm-up. They take turns, so drift hits all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + 1):
        for task, record in zip(tasks, times, strict=True):
            began = time.perf_counter()
            task()
            record.append(time.perf_counter() - began)
    return [statistics.median(record[1:]) for record in times]
