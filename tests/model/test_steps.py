"""How the steps of a kernel index arrays."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from equirelief.model.arrays import step_kernel
from equirelief.model.references import by_reference


class Held(NamedTuple):
    row: np.ndarray


@step_kernel
def at_and_last(held, index):
    return held.row[index], held.row[-1]


@pytest.mark.skipif(numba.config.BOUNDSCHECK, reason="it reads before the start of a view")
def test_only_a_step_that_takes_references_goes_without_the_test_for_a_negative_index():
    @numba.njit
    def both(held, index):
        return at_and_last(held, index), at_and_last(by_reference(held), index)

    view = Held(np.arange(5.0)[2:])
    assert both(view, 1) == ((3, 4), (3, 4))
    assert both(view, -1) == ((4, 4), (1, 4))
