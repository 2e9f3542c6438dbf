"""Each answer to a question is tried before it is offered, so that it works and its sum is true."""

from collections.abc import Callable

from equirelief.errors import EquiReliefError
from equirelief.tables.errors import NeedsOptionError
from equirelief_schemas.imports import Choice, ImportedTable, ImportOptions

#: The options whose answers decide which people are read.
_TRIED = ("sheet", "header_row", "beneficiaries", "repeats", "where")
#: The cells that the trials of one question may read in all. Further answers are offered untried.
_EFFORT, _MOST_TRIED = 500_000, 12


def with_answers_tried(
    question: NeedsOptionError,
    options: ImportOptions,
    read: Callable[[ImportOptions], ImportedTable],
    cells: int,
) -> NeedsOptionError:
    """The question without the answers that read nothing, or that lead back to it."""
    # A condition that is offered takes the place of one of several, and so cannot be tried alone.
    if question.option not in _TRIED or (
        question.option == "where" and len(options.where or ()) > 1
    ):
        return question
    known = {choice.value: choice for choice in question.choices}
    choices = [known.get(value) or Choice(value=value) for value in question.candidates]
    affordable = min(_EFFORT // max(cells, 1), _MOST_TRIED) if 4 * cells < _EFFORT else 0
    tried = (_tried(choice, question, options, read) for choice in choices[:affordable])
    if not (working := [*filter(None, tried), *choices[affordable:]]):
        return question
    # One that needs a further answer stands no lower for that, but one that reads nobody does.
    working.sort(key=lambda choice: choice.sum == 0)
    return NeedsOptionError(question.cause, question.option, [c.value for c in working], working)


def answered(options: ImportOptions, option: str, value: str) -> ImportOptions:
    return ImportOptions.model_validate(options.model_dump() | {option: value})


def _tried(
    choice: Choice,
    question: NeedsOptionError,
    options: ImportOptions,
    read: Callable[[ImportOptions], ImportedTable],
) -> Choice | None:
    try:
        table = read(answered(options, question.option, choice.value))
    except NeedsOptionError as further:
        is_circular = further.option == question.option and choice.value in further.candidates
        return None if is_circular else choice
    except (EquiReliefError, ValueError):
        return None
    # Rows that only lack a place may get one from a further option.
    if not table.districts and not any(
        kind.people for kind in table.left_out if kind.kind == "unusable"
    ):
        return None
    return choice.model_copy(update={"sum": table.people, "sites": len(table.districts)})
