import pytest

import equirelief
from equirelief import examples
from equirelief.errors import InfeasibleError, NumbersOutOfRangeError


def test_a_delivery_beyond_the_largest_float_is_refused():
    body = examples.water_trucking() | {"solver": {"max_iterations": 20}}
    body["districts"][0]["beneficiaries"] = 1.7e308
    with pytest.raises(NumbersOutOfRangeError):
        equirelief.dispatch(body)


@pytest.mark.parametrize(
    ("verb", "example"), [("solve", examples.nepal), ("schedule", examples.nepal_calendar)]
)
def test_a_max_interval_too_short_to_invert_is_refused_without_a_warning(verb, example):
    with pytest.raises(InfeasibleError):
        getattr(equirelief, verb)(example() | {"max_interval": 5e-324})
