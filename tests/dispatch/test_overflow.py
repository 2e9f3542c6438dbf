import pytest

import equirelief
from equirelief import examples
from equirelief.errors import NumbersOutOfRangeError


def test_a_delivery_beyond_the_largest_float_is_refused():
    body = examples.water_trucking() | {"solver": {"max_iterations": 20}}
    body["districts"][0]["beneficiaries"] = 1.7e308
    with pytest.raises(NumbersOutOfRangeError):
        equirelief.dispatch(body)
