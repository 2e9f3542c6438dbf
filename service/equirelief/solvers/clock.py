"""Sharing a time limit among the steps of a search."""

from collections.abc import Iterator
from contextlib import contextmanager

from equirelief.model import compiling


def is_past(deadline: float) -> bool:
    return compiling.now() >= deadline


def after(fraction: float, deadline: float) -> float:
    """When this fraction of the time until the deadline will have passed."""
    now = compiling.now()
    return min(deadline, now + fraction * (deadline - now))


class Clock:
    """Gives each step a deadline of its own, and remembers whether any step reached it.

    Steps count their effort in iterations, so unless ``ran_out`` is set the clock changed nothing.
    """

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self.ran_out = False

    def has(self, seconds: float) -> bool:
        """Whether there is time for a step that cannot be stopped. If not, time has run out."""
        is_short = is_past(self.deadline - seconds)
        self.ran_out |= is_short
        return not is_short

    @contextmanager
    def share(self, fraction: float) -> Iterator[float]:
        """Bring the deadline forward to this fraction of the time that is left, and yield it."""
        whole, self.deadline = self.deadline, after(fraction, self.deadline)
        try:
            yield self.deadline
        finally:
            self.ran_out |= is_past(self.deadline)
            self.deadline = whole
