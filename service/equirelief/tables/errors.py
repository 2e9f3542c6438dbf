"""Why a table was not read."""

from collections.abc import Sequence
from typing import Any, Self

from equirelief.errors import EquiReliefError, TooLargeError
from equirelief.runtime.limits import Limits
from equirelief_schemas.imports import Choice, ImportQuestion

_LISTED = 25


class UnreadableTableError(EquiReliefError):
    """The file is damaged, empty, or not a table of a kind that can be read."""

    status, code = 422, "unreadable_table"


class NeedsOptionError(EquiReliefError):
    """A guess could be wrong. `option` names the parameter to set, and `candidates` its values."""

    status, code = 422, "needs_option"

    def __init__(
        self, cause: str, option: str, candidates: Sequence[str], choices: Sequence[Choice] = ()
    ) -> None:
        self.choices = list(choices)
        self.cause, self.option, self.candidates = cause, option, list(candidates)
        detail = self.advice(f"the option '{option}'")
        super().__init__(detail, [("", detail)])

    @classmethod
    def from_question(cls, question: ImportQuestion) -> Self:
        """The inverse of :meth:`document`."""
        cause = question.detail.rpartition(f" Set the option '{question.option}' to one of:")[0]
        return cls(cause, question.option, question.candidates, question.choices)

    def advice(self, option: str) -> str:
        evidence = {choice.value: _evidence(choice) for choice in self.choices}
        listed = ", ".join(f"'{c[:200]}'{evidence.get(c, '')}" for c in self.candidates[:_LISTED])
        more = ", …" * (len(self.candidates) > _LISTED)
        return f"{self.cause} Set {option} to one of: {listed}{more}."

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.option, self.candidates, self.choices)

    def document(self) -> ImportQuestion:
        return ImportQuestion(
            **dict(super().document()),
            cause=self.cause,
            option=self.option,
            candidates=self.candidates,
            choices=self.choices,
        )


def check_rows(count: int, limits: Limits) -> None:
    if count > limits.max_districts:
        raise TooLargeError.at(
            "",
            f"The table has {count:,} rows or more, beyond the limit of {limits.max_districts:,} "
            "(EQUIRELIEF_MAX_DISTRICTS).",
        )


def _evidence(choice: Choice) -> str:
    parts = [", ".join(choice.samples)] if choice.samples else []
    if choice.sum is not None:
        sites = {None: "all", 1: "one site"}.get(choice.sites) or f"{choice.sites:,} sites"
        parts.append(f"{choice.sum:,.0f} in {sites}")
    return f" ({'; '.join(parts)})" if parts else ""
