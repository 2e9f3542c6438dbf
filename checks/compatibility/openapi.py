"""The operations of two OpenAPI 3.1 descriptions. :mod:`.json_schema` compares their bodies."""

from collections.abc import Iterator

from checks.compatibility.json_schema import Comparison, Json, Requests, Responses

_METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")


def breaks(released: Json, current: Json) -> list[str]:
    requests, responses = Requests(released, current), Responses(released, current)
    found = [
        f"the schema {name} was removed"
        for name in released["components"]["schemas"]
        if name not in current["components"]["schemas"]
    ]
    operations = _operations(current)
    for where, old in _operations(released).items():
        if (new := operations.get(where)) is None:
            found.append(f"{where} was removed")
            continue
        if old.get("operationId") != new.get("operationId"):
            found.append(f"{where}: the operation id {old.get('operationId')} was removed")
        found += _parameter_breaks(where, old, new, requests)
        found += _body_breaks(where, old, new, requests)
        found += _response_breaks(where, old, new, responses)
    return list(dict.fromkeys(found))  # A schema's break is met once for each use of the schema.


def _operations(description: Json) -> dict[str, Json]:
    """Each operation, with the parameters that it takes over from its path."""
    return {
        f"{method.upper()} {path}": operation
        | {"parameters": item.get("parameters", []) + operation.get("parameters", [])}
        for path, item in description["paths"].items()
        for method, operation in item.items()
        if method in _METHODS
    }


def _parameters(operation: Json) -> dict[str, Json]:
    found = {}
    for parameter in operation["parameters"]:
        place, name = parameter["in"], parameter["name"]
        found[f"{place} parameter {name.lower() if place == 'header' else name}"] = parameter
    return found


def _parameter_breaks(where: str, old: Json, new: Json, requests: Requests) -> Iterator[str]:
    before, after = _parameters(old), _parameters(new)
    for name, parameter in before.items():
        if name in after:
            yield from requests.breaks(
                f"{where} {name}", parameter["schema"], after[name]["schema"]
            )
        else:
            yield f"{where} {name} was removed"
    for name, parameter in after.items():
        if parameter.get("required") and not before.get(name, {}).get("required"):
            yield f"{where} {name} is newly required"


def _body_breaks(where: str, old: Json, new: Json, requests: Requests) -> Iterator[str]:
    before, after = old.get("requestBody", {}), new.get("requestBody", {})
    if after.get("required") and not before.get("required"):
        yield f"{where} body is newly required"
    yield from _content_breaks(f"{where} body", before, after, requests)


def _response_breaks(where: str, old: Json, new: Json, responses: Responses) -> Iterator[str]:
    for status, before in old["responses"].items():
        answer = f"{where} response {status}"
        if (after := new["responses"].get(status)) is None:
            yield f"{answer} was removed"
            continue
        yield from _content_breaks(answer, before, after, responses)
        yield from responses.breaks(f"{answer} headers", _headers(before), _headers(after))


def _headers(response: Json) -> Json:
    """A response's headers as the schema of an object, since the same rules hold for both."""
    headers = {name.lower(): header for name, header in response.get("headers", {}).items()}
    return {
        "type": "object",
        "properties": {name: header.get("schema", {}) for name, header in headers.items()},
        "required": [name for name, header in headers.items() if header.get("required")],
    }


def _content_breaks(where: str, old: Json, new: Json, schemas: Comparison) -> Iterator[str]:
    for media_type, before in old.get("content", {}).items():
        if (after := new.get("content", {}).get(media_type)) is None:
            yield f"{where} {media_type} was removed"
        else:
            yield from schemas.breaks(
                f"{where} {media_type}", before.get("schema", {}), after.get("schema", {})
            )
