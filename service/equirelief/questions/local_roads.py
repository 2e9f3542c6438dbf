"""In a command or in Python, a request may name its roads by a file's path."""

from pydantic import BaseModel


def with_road_file(result: BaseModel, path: str | None) -> BaseModel:
    """A request that an answer hands on keeps the path, since the id dies with this process."""
    if path and (roads := getattr(getattr(result, "request", None), "roads", None)):
        roads.network = path
    return result
