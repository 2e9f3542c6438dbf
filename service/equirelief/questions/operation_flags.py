"""The flags of ``equirelief suggest``, ``advance`` and ``report``."""

from pathlib import Path

from equirelief.questions.question_types import Flag

MEANS = Flag("--means", "/means", str.lower, "KIND", "which to suggest: vehicles, visits or money")

_VISIT = "SITE[#PART][@DATE]"


def _event(name: str, metavar: str, help: str) -> Flag:
    group = "what did not go as planned; each may be repeated"
    return Flag(f"--{name}", f"/{name}", str, metavar, help, group, repeats=True)


ADVANCE = (
    Flag(
        "--result", "/result", Path, "FILE", "the plan, as `equirelief dispatch` wrote it in JSON"
    ),
    Flag("--through", "/through", str, "YYYY-MM-DD", "the last day to close; the first by default"),
    Flag(
        "--sheets",
        "/sheets",
        Path,
        "FILE",
        "the plan's workbook, with the drivers' sheet filled in",
    ),
    Flag("--districts", "/districts", Path, "FILE", "a new round of the site list"),
    Flag(
        "--same",
        "/same",
        str,
        "NEW=OLD",
        "two ids are one site; NEW= alone says it is new",
        repeats=True,
    ),
    _event("missed", f"{_VISIT}[:WHY]", "by id or name; PART is from 1, as on the drivers' sheet"),
    _event(
        "partial", f"{_VISIT}=AMOUNT[:WHY]", "such as 4000 or rice=40,oil=2; with no supply, people"
    ),
    _event("extra", f"{_VISIT}[=AMOUNT][:WHY]", "a visit that was not planned"),
    _event("breakdowns", "VEHICLE[@DATE][:WHY]", "such as 'truck 2': it did not move that day"),
    _event("whereabouts", "VEHICLE=SITE", "where it spends the night; VEHICLE= alone is its depot"),
    _event("spent", "[DATE=]MONEY", "what a day really cost"),
)
REPORT = (
    Flag("--since", "/since", str, "YYYY-MM-DD", "the first day; by default the first one closed"),
    Flag("--until", "/until", str, "YYYY-MM-DD", "the last day; by default the last one closed"),
    Flag(
        "--by",
        "/by",
        str,
        "LABEL",
        "add up by this column, such as Province; may be repeated",
        repeats=True,
    ),
)
