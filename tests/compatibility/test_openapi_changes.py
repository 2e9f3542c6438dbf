"""The comparison of OpenAPI descriptions, on a small one that is changed in one way at a time."""

import json

import pytest

from checks.compatibility import openapi

GONE = object()
NULL, TEXT, NUMBER = {"type": "null"}, {"type": "string"}, {"type": "number"}


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def record(*required, **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def body(schema):
    return {"content": {"application/json": {"schema": schema}}}


RELEASED = {
    "paths": {
        "/jobs": {
            "get": {"operationId": "list", "responses": {}},
            "post": {
                "operationId": "submit",
                "parameters": [{"in": "query", "name": "limit", "schema": NUMBER | {"maximum": 9}}],
                "requestBody": body(ref("Job")),
                "responses": {
                    "200": body({"anyOf": [ref("Plan"), ref("Sweep")]})
                    | {"headers": {"Location": {"required": True, "schema": TEXT}}}
                },
            },
        },
        "/solve": {"post": {"requestBody": body(ref("Ask")), "responses": {}}},
    },
    "components": {
        "schemas": {
            "Ask": record(
                "budget",
                budget=NUMBER | {"minimum": 0, "exclusiveMaximum": 9},
                count={"type": "integer"},
                method=TEXT | {"enum": ["exact", "pso"]},
                name={"anyOf": [TEXT | {"maxLength": 9}, NULL]},
                parts={"type": "array", "items": ref("Ask")},
                weights={"type": "array", "items": NUMBER},
                uses={"type": "object", "additionalProperties": NUMBER},
            ),
            "Job": record(
                "kind",
                "request",
                kind=TEXT | {"enum": ["solve", "sweep"]},
                request={"type": "object", "additionalProperties": True},
            ),
            "Plan": record(
                "mu",
                mu=NUMBER,
                gap={"anyOf": [NUMBER, NULL]},
                status=TEXT | {"enum": ["optimal"]},
                day=TEXT | {"format": "date"},
            ),
            "Sweep": record("points", points={"type": "array", "items": NUMBER}),
            "Unused": TEXT,
        }
    },
}
POST = ("paths", "/jobs", "post")
ANSWER = (*POST, "responses", "200")
JOB = (*POST, "requestBody", "content", "application/json", "schema")
RESULT = (*ANSWER, "content", "application/json", "schema")
ASK, PLAN = (("components", "schemas", name) for name in ("Ask", "Plan"))
ASKED, PLANNED = (*ASK, "properties"), (*PLAN, "properties")
LIMIT = RELEASED["paths"]["/jobs"]["post"]["parameters"][0]


def breaks_after(path, value):
    current = node = json.loads(json.dumps(RELEASED))
    for key in path[:-1]:
        node = node[key]
    if value is GONE:
        del node[path[-1]]
    else:
        node[path[-1]] = value
    return openapi.breaks(RELEASED, current)


def jobs_by_kind(*kinds, required=()):
    members = [
        record("kind", "request", *required, kind=TEXT | {"const": kind}, request=ref("Ask"))
        for kind in kinds
    ]
    return {"oneOf": members, "discriminator": {"propertyName": "kind"}}


BREAKS = [
    (("paths", "/solve"), GONE, "POST /solve was removed"),
    (("paths", "/jobs", "get"), GONE, "GET /jobs was removed"),
    ((*POST, "operationId"), "send", "the operation id submit was removed"),
    (("components", "schemas", "Unused"), GONE, "the schema Unused was removed"),
    ((*POST, "parameters"), [], "query parameter limit was removed"),
    ((*POST, "parameters", 0, "required"), True, "query parameter limit is newly required"),
    ((*POST, "parameters", 0, "schema", "maximum"), 8, "limit has a tighter maximum"),
    (
        ("paths", "/solve", "parameters"),
        [LIMIT | {"required": True}],
        "POST /solve query parameter limit is newly required",
    ),
    ((*POST, "requestBody", "required"), True, "body is newly required"),
    ((*POST, "requestBody", "content"), {}, "body application/json was removed"),
    (ANSWER, GONE, "response 200 was removed"),
    ((*ANSWER, "content"), {}, "response 200 application/json was removed"),
    ((*ANSWER, "headers"), GONE, "headers.location was removed"),
    ((*ANSWER, "headers", "Location", "required"), False, "location is no longer always sent"),
    ((*ASKED, "method"), GONE, "Ask.method was removed"),
    ((*ASKED, "method", "enum"), ["exact"], "Ask.method no longer accepts 'pso'"),
    ((*ASK, "required"), ["budget", "method"], "Ask.method is newly required"),
    ((*ASK, "required"), ["budget", "depot"], "Ask.depot is newly required"),
    ((*ASK, "additionalProperties"), False, "Ask no longer accepts other properties"),
    ((*ASKED, "budget", "minimum"), 1, "Ask.budget has a tighter minimum"),
    ((*ASKED, "budget", "exclusiveMinimum"), 0, "Ask.budget has a tighter minimum"),
    ((*ASKED, "budget", "exclusiveMaximum"), 8, "Ask.budget has a tighter maximum"),
    ((*ASKED, "budget", "type"), "integer", "Ask.budget no longer accepts the type number"),
    ((*ASKED, "budget", "not"), {"const": 1}, "`not` changed, which this check cannot judge"),
    ((*ASKED, "count", "enum"), [1], "Ask.count now accepts only [1]"),
    ((*ASKED, "name"), TEXT, "Ask.name no longer accepts the type null"),
    ((*ASKED, "name", "anyOf", 0, "maxLength"), 8, "Ask.name has a tighter maxLength"),
    ((*ASKED, "name", "anyOf", 0, "pattern"), "^a", "Ask.name has a new `pattern`"),
    ((*ASKED, "weights", "minItems"), 1, "Ask.weights has a tighter minItems"),
    ((*ASKED, "weights", "items"), TEXT, "Ask.weights[] no longer accepts the type number"),
    ((*ASKED, "uses", "additionalProperties", "minimum"), 0, "Ask.uses.* has a tighter minimum"),
    ((*ASKED, "uses", "propertyNames"), {"maxLength": 3}, "uses keys has a tighter maxLength"),
    (JOB, jobs_by_kind("solve", "budget"), "Job.kind no longer accepts 'sweep'"),
    (JOB, jobs_by_kind("solve", "sweep", required=["owner"]), "Job.owner is newly required"),
    ((*PLANNED, "gap"), GONE, "Plan.gap was removed"),
    ((*PLAN, "required"), [], "Plan.mu is no longer always sent"),
    ((*PLANNED, "mu"), {"anyOf": [NUMBER, NULL]}, "Plan.mu may now be null"),
    ((*PLANNED, "mu", "type"), ["number", "null"], "Plan.mu may now be null"),
    ((*PLANNED, "mu"), TEXT, "Plan.mu may now be of type string"),
    ((*PLANNED, "gap"), NULL, "Plan.gap is no longer of type number"),
    ((*PLANNED, "day"), TEXT, "Plan.day no longer has the format date"),
    (RESULT, ref("Plan"), "Sweep.points was removed"),
]
ADDITIONS = {
    "a path": (("paths", "/new"), {"get": {"responses": {}}}),
    "a status": ((*POST, "responses", "404"), {}),
    "a media type": ((*ANSWER, "content", "text/csv"), {}),
    "a header": ((*ANSWER, "headers", "Retry-After"), {"schema": TEXT}),
    "an optional parameter": ((*POST, "parameters"), [LIMIT | {"name": "offset"}, LIMIT]),
    "an optional request field": ((*ASKED, "depot"), TEXT),
    "a request field made optional": ((*ASK, "required"), []),
    "a request value": ((*ASKED, "method", "enum"), ["exact", "pso", "gs-b"]),
    "looser bounds": ((*ASKED, "budget"), NUMBER | {"exclusiveMinimum": -1, "maximum": 9}),
    "a wider request type": ((*ASKED, "count"), {"anyOf": [NUMBER, NULL]}),
    "a shape for each kind of job": (JOB, jobs_by_kind("budget", "solve", "sweep")),
    "a response field": ((*PLANNED, "gini"), NUMBER),
    "a response value": ((*PLANNED, "status", "enum"), ["optimal", "late"]),
    "a response field that is never null": ((*PLANNED, "gap"), NUMBER),
    "a kind of result": (RESULT, {"anyOf": [record(mu=TEXT), ref("Sweep"), ref("Plan")]}),
}


@pytest.mark.parametrize(("path", "value", "ending"), BREAKS, ids=[row[2] for row in BREAKS])
def test_a_break_is_reported_once(path, value, ending):
    (sentence,) = breaks_after(path, value)
    assert sentence.endswith(ending)


@pytest.mark.parametrize(("path", "value"), ADDITIONS.values(), ids=ADDITIONS)
def test_an_addition_is_no_break(path, value):
    assert breaks_after(path, value) == []
