"""A large bad request costs no more errors than are reported, and they are Pydantic's own."""

import copy
import random
from functools import cache

import pytest
from pydantic import ValidationError
from pydantic_core import SchemaValidator

from equirelief import examples
from equirelief.errors import MAX_REPORTED, InvalidRequestError, TooLargeError
from equirelief.planning import first_faults
from equirelief.planning.first_faults import faults_of, validate_briefly
from equirelief.planning.parsing import parse, validate
from equirelief.runtime.limits import Limits
from equirelief_schemas import DispatchRequest, SolveRequest
from equirelief_schemas.dispatch import DispatchExport
from tests.support.mutations import changed, places

VALLEY, MANY = examples.valley_tours(), 20_000
NAMED = {f"k{k}": "x" for k in range(MANY)}


def faults(check, *arguments):
    with pytest.raises(ValidationError) as raised:
        check(*arguments)
    return [(fault["loc"], fault["type"], fault["msg"]) for fault in faults_of(raised.value)]


@pytest.mark.parametrize(
    ("model", "body"),
    [
        (DispatchRequest, VALLEY | {"travel": {"durations": [["x"] * 200] * 100}}),
        (DispatchRequest, VALLEY | {"travel": {"times": [[0, "x"]] * MANY}}),
        (DispatchRequest, VALLEY | {"districts": [{}] * MANY}),
        (DispatchRequest, VALLEY | {"previous": NAMED}),
        (DispatchRequest, VALLEY | NAMED),
        (SolveRequest, {"budget": 1, "districts": [VALLEY["districts"][0] | NAMED]}),
        (DispatchExport, {"request": VALLEY, "result": {"tours": [{}] * MANY}}),
    ],
)
def test_only_the_first_faults_are_made(model, body):
    brief, whole = faults(validate_briefly, model, body), faults(model.model_validate, body)
    assert len(brief) < 2 * MAX_REPORTED < MANY <= len(whole)
    assert brief[:MAX_REPORTED] == whole[:MAX_REPORTED]
    with pytest.raises(InvalidRequestError, match=r"and at least \d\d more"):
        validate(model, body, Limits(), lean=model is SolveRequest)


def test_a_pydantic_without_the_private_argument_still_validates(monkeypatch):
    monkeypatch.setattr(first_faults, "SchemaValidator", lambda schema: SchemaValidator(schema))
    monkeypatch.setattr(first_faults, "_validator", cache(first_faults._validator.__wrapped__))
    with pytest.warns(RuntimeWarning, match="may take much memory"):
        assert validate(DispatchRequest, VALLEY, Limits()) == DispatchRequest.model_validate(VALLEY)
    with pytest.raises(InvalidRequestError, match=r"^/districts/0/"):
        validate(DispatchRequest, VALLEY | {"districts": [{}] * 99}, Limits())


def test_more_objects_than_would_fit_in_memory_are_refused_unread():
    body = b'{"history":{"visits":[%s]}}' % b",".join([b"{}"] * 1_100_000)
    with pytest.raises(TooLargeError, match="1,100,000 JSON objects"):
        parse(DispatchRequest, body, Limits())


def test_so_is_too_long_a_history():
    body = {"request": {"history": {"visits": [None] * 500_001}}}
    with pytest.raises(TooLargeError, match=r"^/request/history/visits: 500,001 past visits"):
        validate(DispatchExport, body, Limits())


@pytest.mark.parametrize("seed", range(30))
def test_a_few_faults_are_all_found(seed):
    chance, body = random.Random(seed), VALLEY | {"previous": {"a": ["2027-03-01"], "b": []}}
    assert validate_briefly(DispatchRequest, body) == DispatchRequest.model_validate(body)
    for place in sorted(chance.sample(list(places(body)), 12), key=len, reverse=True):
        body = changed(body, place, chance.choice([[[]], {"{x}": {}}, True]))
    expected = faults(DispatchRequest.model_validate, copy.deepcopy(body))
    assert faults(validate_briefly, DispatchRequest, body) == expected
