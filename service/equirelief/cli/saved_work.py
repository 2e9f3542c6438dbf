"""The file that the planner page saves. Only its ``request`` concerns a command."""

from typing import Any

from equirelief.errors import InvalidRequestError

_FORMAT, _VERSION = "equirelief-workbench", 1


def is_saved_work(document: dict[str, Any]) -> bool:
    return document.get("format") == _FORMAT


def request_of(document: dict[str, Any], kind: str) -> dict[str, Any]:
    """The request that the page would send, for the command of this ``kind``."""
    if (version := document.get("version")) != _VERSION:
        raise InvalidRequestError(
            f"The file was saved in format version {version!r}, and this release reads version "
            f"{_VERSION}. Upgrade EquiRelief."
        )
    if not isinstance(request := document.get("request"), dict):
        raise InvalidRequestError("The saved file holds no request. Save it again from the page.")
    if kind != "dispatch":
        raise InvalidRequestError(
            "The file was saved by the planner page and describes a dated plan. Give it to "
            "`equirelief dispatch`."
        )
    return request
