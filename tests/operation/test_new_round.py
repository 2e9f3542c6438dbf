"""A new round of the site list, merged into an operation that is under way."""

import pytest

import equirelief
from equirelief import examples
from equirelief.errors import InvalidRequestError

BRIEF = {"solver": {"max_iterations": 500}}


def site(id, name=None, km=None, **more):
    place = {} if km is None else {"latitude": 0, "longitude": km / 111.2}
    return {"id": id, "beneficiaries": 10} | ({"name": name} if name else {}) | place | more


def merged(request, districts, **more):
    answer = equirelief.advance({"request": request, "districts": districts} | more)
    return answer.model_dump(mode="json")["request"], answer


def under_way(body, days=2):
    plan = equirelief.dispatch(body := body | BRIEF)
    asked = {"request": body, "result": plan, "through": plan.days[days - 1].date}
    return equirelief.advance(asked).model_dump(mode="json")["request"]


def matches(old, new, **more):
    """For each new row the number of the old one that it took its past from, and the doubts."""
    old = [own | {"severity": k + 1} for k, own in enumerate(old)]
    request = {"districts": old, "start_date": "2027-03-01", "horizon": 7}
    after, answer = merged(request, new, **more)
    found = [own.get("severity") and own["severity"] - 1 for own in after["districts"]]
    return found, [(doubt.id, doubt.old_id, doubt.matched) for doubt in answer.changes.doubtful]


@pytest.mark.parametrize(
    ("old", "new", "found", "doubts"),
    [
        ([site("1", "Kara", 0)], [site("1", "Kara II", 0.3)], [0], []),
        ([site("1", "Kara")], [site("1")], [0], []),
        ([site("1", "Sévaré (Nord)", 0)], [site("x", "SEVARE-nord", 1)], [0], []),
        # Numbered afresh: names and places outweigh the ids.
        (
            [site("1", "Kara", 0), site("2", "Bol", 9)],
            [site("1", "Bol", 9), site("2", "Kara", 0)],
            [1, 0],
            [],
        ),
        ([site("1", "Kara"), site("2", "Bol")], [site("1", "Bol"), site("2", "Kara")], [1, 0], []),
        (
            [site("1", "Kara", 0), site("2", "Kara", 50)],
            [site("1", "Kara", 50), site("2", "Kara", 0)],
            [1, 0],
            [],
        ),
        ([site("1", "Camp 1", 0), site("2", "Camp 2", 0.5)], [site("1", "Camp 2", 0.5)], [1], []),
        ([site("1", "Camp 1", 0)], [site("x", "Camp 2", 0.5)], [None], []),
        # Entered twice, and split in two.
        (
            [site("1", "Kara", 0)],
            [site("1", "Kara", 0), site("x", "Kara", 0)],
            [0, None],
            [("x", "1", False)],
        ),
        (
            [site("1", "Kara", 0)],
            [site("1", "Kara A", 0), site("x", "Kara B", 1)],
            [0, None],
            [("x", "1", False)],
        ),
        ([site("1", "Kara", 0)], [site("1", "Bol", 80)], [None], [("1", "1", False)]),
        ([site("1", "Kara", 0)], [site("1", "Kara", 80)], [0], [("1", "1", True)]),
        ([site("1", "Kara")], [site("1", "Bol")], [0], [("1", "1", True)]),
        ([site("1", "Ngouboua", 0)], [site("x", "N'Gouboa", 0.4)], [0], [("x", "1", True)]),
        ([site("1", "Kara", 0)], [site("x", "Kara", 80)], [None], [("x", "1", False)]),
        ([site("1", "Kara", 0)], [site("x", "School", 0)], [None], [("x", "1", False)]),
        ([site("1", "Kara"), site("2", "Kara")], [site("x", "Kara")], [None], [("x", "1", False)]),
        (
            [site("1", "Kara", labels={"Area": "N"}), site("2", "Kara", labels={"Area": "S"})],
            [site("x", "Kara", labels={"Area": "S"})],
            [1],
            [],
        ),
        (
            [site("1", "Kara", labels={"Area": "N"}), site("2", "Kara", labels={"Area": "S"})],
            [site("1", "Kara", labels={"Area": "S"}), site("2", "Kara", labels={"Area": "N"})],
            [1, 0],
            [],
        ),
        (
            [site("1", "Kara", labels={"Need": "high"}), site("2", "Bol")],
            [site("2", "Kara", labels={"Need": "low"})],
            [0],
            [("2", "1", True)],
        ),
    ],
)
def test_rows_are_matched_by_id_and_otherwise_by_name_and_place(old, new, found, doubts):
    assert matches(old, new) == (found, doubts)


def test_a_doubt_can_be_settled_either_way():
    old, new = (
        [site("1", "Kara", 0), site("2", "Bol", 9)],
        [site("x", "Kara", 80), site("2", "Bol", 9)],
    )
    assert matches(old, new, same={"x": "1", "2": None}) == ([0, None], [])
    with pytest.raises(InvalidRequestError, match="/same/x: The old list has no id '7'"):
        matches(old, new, same={"x": "7"})


def test_a_round_loses_no_visit_no_history_and_no_means():
    first = examples.water_trucking()
    before = under_way(first)
    listed = [own | {"id": f"n{k}"} for k, own in enumerate(first["districts"][1:])]
    listed[0]["beneficiaries"] += 1
    after, answer = merged(before, [*listed, site("new", tank=900, latitude=13.5, longitude=21.6)])
    changes, gone = answer.changes, first["districts"][0]
    assert ([own.id for own in changes.new], [own.id for own in changes.gone]) == (
        ["new"],
        [gone["id"]],
    )
    assert [own.field for own in changes.changed[0].differences] == ["id", "beneficiaries"]
    assert [w.code for w in answer.warnings] == ["new_districts_assumed", "stock_not_taken"]
    for old, new in zip(before["districts"][2:], after["districts"][1:], strict=False):
        assert new == old | {"id": changes.ids[old["id"]]}
        assert after["previous"].get(new["id"]) == before["previous"].get(old["id"])
    for field in ("fleet", "supplies", "cost_model", "start_date"):
        assert after[field] == before[field]
    reports = [equirelief.report({"request": own}) for own in (before, after)]
    assert reports[1].objective == pytest.approx(reports[0].objective)
    assert reports[1].summary.delivered == pytest.approx(reports[0].summary.delivered)
    assert (reports[1].districts[-1].name, reports[1].districts[-1].gone) == (gone["name"], True)
    plan = equirelief.dispatch(after)
    assert (
        plan.visits[-1].days[0],
        {w.code for w in plan.warnings} & {"previous_ids_unknown"},
    ) == (0, set())


def test_a_site_that_comes_back_has_its_past():
    first = examples.valley_tours()
    first["districts"][0] |= {"pinned": ["2027-03-01"], "severity": 3}
    without = merged(under_way(first), first["districts"][1:])[0]
    back = {n: own for n, own in first["districts"][0].items() if n != "severity"} | {"id": "again"}
    after, answer = merged(without, [back, *first["districts"][1:]])
    assert ([own.id for own in answer.changes.new], after["districts"][0]["severity"]) == (
        ["again"],
        3,
    )
    assert str(equirelief.report({"request": after}).districts[0].dates[0]) == "2027-03-01"


def test_a_new_site_has_not_waited_since_the_operation_began():
    request = {"districts": [site("a")], "start_date": "2027-09-01", "last_visit": "2027-03-01"}
    after = merged(request | {"horizon": 14}, [site("a"), site("b")])[0]
    assert after["districts"][1]["last_visit"] == "2027-08-18"


def test_a_vehicle_keeps_its_bed_at_a_site_that_has_gone():
    body = examples.highland_trips() | BRIEF
    body["fleet"][1]["away"] = [{"at": "H8"}]
    after = merged(body, [own for own in body["districts"] if own["id"] != "H8"])[0]
    assert (after["districts"][-1]["id"], after["districts"][-1]["beneficiaries"]) == ("H8", 0)
    assert any(tour.start == "H8" for tour in equirelief.dispatch(after).tours)


def test_a_matrix_follows_its_sites():
    request = {
        "districts": [site("a", "Kara"), site("b", "Bol"), site("c", "Mao")],
        "travel": {
            "durations": [
                [0, 60, 600, 6000],
                [60, 0, 9e4, 9e4],
                [600, 9e4, 0, 9e4],
                [6000, 9e4, 9e4, 0],
            ]
        },
        "fleet": [{"id": "van", "hours": 8}],
        "start_date": "2027-03-01",
        "horizon": 1,
    }
    after = merged(request | BRIEF, [site("a", "Mao"), site("c", "Kara")])[0]
    hours = {tour.stops[0].id: tour.hours for tour in equirelief.dispatch(after).tours}
    assert hours == pytest.approx({"a": 12_000 / 3600, "c": 120 / 3600})
    answer = merged(after, [*after["districts"], site("d", "Liwa")])[1]
    assert "no row with the id or the name of 'Liwa'" in answer.warnings[-1].message


def test_a_site_that_fills_with_people_is_due_now():
    empty = site("b", beneficiaries=0, last_visit="2026-01-01")
    request = {"districts": [site("a"), empty], "start_date": "2027-09-01", "horizon": 14}
    assert merged(request, [site("a"), site("b")])[0]["districts"][1]["last_visit"] == "2027-08-18"


def test_a_newcomer_with_no_tank_gets_the_usual_cover_and_is_served_at_once():
    body = examples.water_trucking() | BRIEF
    newcomer = {"id": "new", "beneficiaries": 200, "latitude": 13.5, "longitude": 21.6}
    after, answer = merged(body, [*body["districts"], newcomer])
    # The others' tanks last 2, 3, 3, 2, 2, 4, 6 and 4 days.
    assert after["districts"][-1] == newcomer | {"cover_days": 3, "stock_days": 0}
    assert [own.code for own in answer.warnings] == ["cover_assumed", "new_districts_assumed"]
    assert equirelief.dispatch(after).visits[-1].days[0] == 0


def test_sites_with_no_names_are_known_by_their_places_under_new_ids():
    old, new = [site("n1", km=0), site("n2", km=9)], [site("7", km=9), site("8", km=0.5)]
    assert matches(old, new) == ([1, None], [("7", "n2", True)])
