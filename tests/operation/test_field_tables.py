"""The long tables from the field, planned as the page plans them. The short ones go through it."""

import pytest

from tests.support.field import field_tables


@pytest.mark.parametrize(("content", "table"), field_tables(long=True))
def test_a_long_field_table_gives_a_believable_plan_with_suggested_means(client, content, table):
    def answer(route, **arguments):
        response = client.post(f"/v1/{route}", **arguments)
        assert response.status_code == 200, response.text
        return response.json()

    options = {"beneficiaries": table["beneficiaries_col"], "keep_unplaced": "true"}
    sites = answer("import", content=content, params=options)["districts"]
    dates = {"start_date": "2027-03-01", "last_visit": "2027-02-26", "horizon": 14}
    sketch = {"districts": sites, "max_interval": 14, "service_minutes": 30, **dates}
    request = answer("suggest", json=sketch)["request"]
    plan = answer("dispatch", json=request | {"solver": {"max_iterations": 5000, "starts": 1}})

    assert plan["summary"]["people_reached"] > 0.97 * int(table["beneficiaries_sum"])
    assert plan["summary"]["average_wait"] <= plan["summary"]["longest_wait"] < 30
