"""Files that hold a dated plan's request: the page's saved work, and what a command hands on."""

from typing import Any

from equirelief.errors import InvalidRequestError

_FORMAT, _VERSIONS = "equirelief-workbench", (1, 2)
#: The commands that take a dated plan's request as it is, and those that take it as ``request``.
_PLAIN, _WRAPPED = ("dispatch", "suggest"), ("advance", "report")


def is_saved_work(document: dict[str, Any]) -> bool:
    return document.get("format") == _FORMAT


def body_for(document: dict[str, Any], kind: str) -> dict[str, Any]:
    """The answers of ``suggest`` and ``advance`` stand for the request that they hold."""
    is_answer = "warnings" in document and isinstance(document.get("request"), dict)
    if is_answer and kind in (*_PLAIN, *_WRAPPED):
        document = document["request"]
    return (
        {"request": document} if kind in _WRAPPED and "request" not in document else dict(document)
    )


def request_of(document: dict[str, Any], kind: str) -> dict[str, Any]:
    """What the page would send, for the command of this ``kind``."""
    if (version := document.get("version")) not in _VERSIONS:
        raise InvalidRequestError(
            f"The file was saved in format version {version!r}, and this release reads versions "
            f"up to {_VERSIONS[-1]}. Upgrade EquiRelief."
        )
    if not isinstance(request := document.get("request"), dict):
        raise InvalidRequestError("The saved file holds no request. Save it again from the page.")
    if kind not in (*_PLAIN, *_WRAPPED):
        raise InvalidRequestError(
            "The file was saved by the planner page and describes a dated plan. Give it to "
            "`equirelief dispatch`."
        )
    try:
        if version == 1 and (days := document.get("work", {}).get("history")):
            request = request | {"history": _history(days)}
        body = body_for(request, kind)
        if kind == "advance" and (plan := document.get("plan")):
            body["result"] = plan["result"]
            marks = document["work"]["marks"]
            if version == 1:
                marks = [{"id": id, "status": "missed"} for id in marks["missed"]]
            for mark in (dict(mark, date=request["start_date"]) for mark in marks):
                if (status := mark.pop("status")) != "done":
                    body.setdefault(status, []).append(mark)
    except (AttributeError, KeyError, TypeError):
        raise InvalidRequestError(
            "The saved file is damaged. Save it again from the page."
        ) from None
    return body


def _history(days: list[dict[str, Any]]) -> dict[str, Any]:
    """Version 1 kept the ids that were done and missed on each closed day."""
    return {
        "days": [{"date": day["date"]} for day in days],
        "visits": [
            {"date": day["date"], "id": id, "status": status}
            for day in days
            for status in ("done", "missed")
            for id in day[status]
        ],
    }
