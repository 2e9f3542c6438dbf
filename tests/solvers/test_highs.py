import numpy as np
from scipy import sparse

import equirelief
from equirelief import examples
from equirelief.solvers import highs


def test_numbers_that_highs_refuses_give_no_answer_and_no_crash():
    rows = [highs.Rows(sparse.csr_array(np.full((1, 500), 1e300)), most=1.0)]
    assert highs.minimise(-np.ones(500), rows, np.ones(500, bool), 0.0, 1, 9.0) == (None, -np.inf)
    assert highs.relax(np.ones(500), rows, 9.0)[0] == -np.inf


def test_a_district_of_next_to_nobody_gets_a_calendar():
    body = examples.nepal_calendar() | {"horizon": 7}
    body["districts"][0]["beneficiaries"] = 1e-300
    calendar = equirelief.schedule(body)
    assert 0 < calendar.lower_bound <= calendar.objective
