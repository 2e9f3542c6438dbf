"""Tables that could be misread in silence, or asked about needlessly. They are model-labelled."""

import json

import pytest

from tests.tables.files import xlsx
from tests.tables.test_evidence import asked, read, warned

NAMES, PEOPLE = ["Varn", "Osk", "Tell", "Brun", "Darn", "Elm"], [1234, 3417, 652, 2913, 2208, 431]
RIGHT = list(zip(NAMES, PEOPLE, strict=True))


def table(columns):
    return [list(columns), *zip(*columns.values(), strict=True)]


def part(*shares):
    """So much of the people or, given several shares, what they leave."""
    taken = [sum(int(count * share) for share in shares) for count in PEOPLE]
    return taken if len(shares) == 1 else [a - b for a, b in zip(PEOPLE, taken, strict=True)]


def sites(source, **options):
    return [(d.name, d.beneficiaries) for d in read(source, **options).districts]


@pytest.mark.parametrize(
    "columns",
    [
        {"Number of people per site": PEOPLE},
        {"Population size": PEOPLE, "Household size": [5, 4, 6, 5, 5, 7]},
        {"Population (m)": PEOPLE},
        {"PiN": PEOPLE, "People killed": part(0.01), "Affected area (ha)": part(0.3)},
        {"Individuals (1-15 Jan)": PEOPLE, "Affected": [1, 0, 1, 1, 0, 1]},
        {"IDPs": part(0.6), "Host community": part(0.6, 0), "Total": PEOPLE},
        {"0-17": part(0.4), "18-59": part(0.5), "60+": part(0.4, 0.5), "Total": PEOPLE},
        {"State": "NNNSSS", "Population": [90_000] * 3 + [75_000] * 3, "IDPs": PEOPLE},
        {"people": [f"~{count}" for count in PEOPLE]},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_a_clear_count_is_taken(columns):
    assert sites(table({"site": NAMES} | columns)) == RIGHT


@pytest.mark.parametrize(
    "columns",
    [
        {"State": "NNNSSS", "Population": [90_000] * 3 + [75_000] * 3, "Number": PEOPLE},
        {"Affected": [30.5, 12.0, 50.1, 70.0, 10.2, 9.9], "Number": PEOPLE},
        {"Population year": [2019, 2020] * 3, "IDP sites": [2, 5, 1, 3, 4, 2], "Number": PEOPLE},
        {"Boys": part(0.2), "Girls": part(0.2), "Men": part(0.3), "Women": part(0.2, 0.2, 0.3)},
        {"Population (M)": part(0.5), "Population (F)": part(0.5, 0)},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_a_doubtful_count_is_asked_about_with_the_right_answer_first(columns):
    rows = table({"site": NAMES} | columns)
    assert sites(rows, beneficiaries=asked(rows).candidates[0]) == RIGHT


def test_groups_of_people_can_be_added():
    rows = table({"site": NAMES, "IDPs": part(0.6), "Returnees": part(0.6, 0)})
    assert asked(rows).candidates == ["IDPs", "Returnees", "IDPs + Returnees"]


def test_the_scale_of_a_count():
    assert sites("site,people,cost\nA,1,5\nB,1,7\nC,1,9") == [("A", 1), ("B", 1), ("C", 1)]
    assert sites("site,Population ('000)\nA,0.5\nB,0.25\nC,1") == [
        ("A", 500),
        ("B", 250),
        ("C", 1000),
    ]
    assert "unit_unclear" in warned(read("site,Population (m)\nA,0.5\nB,0.2\nC,0.9"))
    assert asked("site,people,lat,lon\nA,1.234,27.6,85.2\nB,652,27.7,85.3").option == "decimal"


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("site,people,cost\nA,10,5\nB,20,9\nC,30,\nD,7,3", ["C"]),
        ("site,people,lat,lon\nA,10,5,5\nB,20,5.1,5\nC,30,,\nD,7,5.2,5", ["C"]),
        ("site,people,cost\na,100,5\nb,100,9\nc,200,14", ["c"]),
        ("region,site,people,cost\nN,A,113,5\nN,Sum,247,9\nS,C,71,11", []),
        ("site,people,cost\nSomme,113,5\nSuma,247,9\nTotal Camp,71,11", []),
    ],
)
def test_a_sum_by_chance_or_by_name_is_a_district(text, doubted):
    found = read(text, default_cost=4)
    doubts = [name for w in found.warnings if w.code == "possible_total" for name in w.districts]
    assert (found.skipped, doubts) == ([], doubted)


@pytest.mark.parametrize(
    "text",
    [
        "site,people,cost A,1234,5 B,3417,9 C,652,7 D,2913,4 Sum,8216,3",
        "site,people,cost A,1234,5 B,3417,9 C,652,7 D,2913,4 Jumla,8217,",
        "site,people,cost A,1234,5 B,3417,9 C,652,7 D,2913,4 X,999999,1 Jumla,8216,",
        "site,people,lat,lon A,1234,5,5 B,3417,5,6 C,652,6,5 D,2913,6,6 Total,8000,5.5,5.5",
        "site,people,lat,lon N,4651,5,5 A,1234,5,5 B,3417,5,6 S,3565,6,6 C,652,6,5 D,2913,6,6",
        "site,people Z,8216 N,5303 A,1234 B,3417 C,652 S,2913 D,2913",
        "parent,site,people ,N,1886 ,S,6330 N,A,1234 S,B,3417 N,C,652 S,D,2913",
        "region,site,people N,A,1234 S,B,3417 N,C,652 S,D,2913 N,Yote,1886 S,Yote,6330",
    ],
)
def test_totals_are_found_wherever_they_stand(text):
    assert sites(text.replace(" ", "\n")) == list(zip("ABCD", PEOPLE, strict=False))


def test_round_subtotals_that_cover_the_table_are_totals():
    text = "site,people,cost\nA,100,5\nB,200,9\nAra,300,\nC,400,7\nD,500,4\nAra,900,"
    assert [name for name, _ in sites(text, default_cost=1)] == list("ABCD")


@pytest.mark.parametrize("header", ["region,site,people", ",site,people", "region,,people"])
def test_a_first_row_with_a_word_for_its_count_is_no_header(header):
    found = read(f"{header}\n,A,many\nN,B,20\nN,C,31\nS,D,7")
    assert (found.columns["beneficiaries"], [row.row for row in found.skipped]) == ("people", [2])


@pytest.mark.parametrize(
    "text",
    [
        "Site,Population,Cost\n1,2,3\nA,113,5\nB,247,9",
        "Site,Population,Distance\n,persons,m\nA,113,5000\nB,247,9000",
        "Location,,Population,Cost\nState,Site,,\nN,A,113,5\nN,B,247,9",
        "Place of origin,,Current location,,\nState,Village,State,District,IDPs\n"
        "X,Xa,N,A,113\nY,Ya,N,B,247",
        "Site,Population,Cost\nA,113,5\nB,247,9\n\nSector,Partners,Budget\nFood,12,5000",
        "Site,Population,Cost\nA,113,5\n\nSite,Population,Cost\nB,247,9",
        "District,Mahalla,Chief name,people\nN,A,Xa,113\nN,B,Ya,247",
    ],
)
def test_what_surrounds_the_sites_is_not_taken_for_them(text):
    assert sites(text) == [("A", 113), ("B", 247)]


def test_two_tables_of_people_are_a_question():
    text = "Site,People,Cost\nA,113,5\nB,247,9\nC,7,1\n\nRegion,People,Cost\nNorth,367,15"
    assert asked(text).candidates == ["1", "6"]
    assert (len(sites(text, header_row=1)), sites(text, header_row=6)) == (3, [("North", 367)])
    states = [["State", "people", "lat", "lon"], ["N", 10_855, 28, 85]]
    book = xlsx({"States": states, "Sites": table({"site": NAMES, "people": PEOPLE})})
    assert asked(book).candidates == ["Sites", "States"]


@pytest.mark.parametrize(
    ("header", "earlier", "later"),
    [
        ("_id,today,gps", "{k}1,2027-01-05,27.{k}001 85.1", "{k}2,2027-02-05,27.{k}003 85.1"),
        ("Month,Year", "12,2026", "1,2027"),
        ("Month", "Dec 2026", "Jan 2027"),
        ("Quarter", "Q4 2026", "Q1 2027"),
    ],
)
def test_the_latest_round_is_found(header, earlier, later):
    rows = [f"site,people,{header}"]
    for k, (name, count) in enumerate(RIGHT):
        rows += [f"{name},{count},{later.format(k=k)}", f"{name},{k + 9},{earlier.format(k=k)}"]
    assert asked("\n".join(rows)).candidates[0] == "latest"
    assert sites("\n".join(rows), repeats="latest") == RIGHT


def test_repeats_are_settled_step_by_step():
    rows = [["site", "round", "sex", "people"]]
    for name, count in RIGHT:
        for round, people in ((1, count // 2), (2, count)):
            shares = {"Total": people, "F": people // 3, "M": people - people // 3}
            rows += [[name, round, sex, own] for sex, own in shares.items()]
    assert asked(rows, repeats="round=2").candidates[0] == "round=2; sum"
    for steps in ("round=2; sum", "latest; sum", "sex=Total; latest"):
        assert sites(rows, repeats=steps) == RIGHT


def test_a_row_that_was_pasted_twice_is_said():
    found = read("site,people,lat,lon\nA,113,5,5\nB,247,5,6\nA,113,5,5")
    assert warned(found)["sites_repeated"].districts == ["A", "A#2"]


def test_a_severity_that_is_no_rating_costs_no_site_its_aid():
    typed = ["3 - Severe", 4, 99, "not assessed", 2, 5]
    found = read(table({"site": NAMES, "people": PEOPLE, "severity": typed}))
    assert [d.severity for d in found.districts] == [3, 4, None, None, 2, 5]
    assert warned(found)["severity_missing"].districts == ["Tell", "Brun"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Latitude (S)": 12.5, "Longitude (W)": 120.25},
        {"lat": 12.5, "N/S": "S", "lon": 120.25, "E/W": "W"},
        {"lat deg": -12, "lat min": 30, "lon deg": -120, "lon min": 15},
        {"lat": "12.5 s", "lon": "120°15' w"},
        {"lat": -120.25, "lon": -12.5},
        {"Warehouse lat": 1.0, "Warehouse lon": 2.0, "ycoord": -12.5, "xcoord": -120.25},
        {"Coordinates (lon, lat)": "-120.25, -12.5"},
        {"gps": "-12,5; -120,25"},
        {"geoshape": "-12.0 -120.0 0 0;-13.0 -120.0 0 0;-13.0 -120.5 0 0;-12.0 -120.5 0 0"},
        {".geo": '{"type": "Point", "coordinates": [-120.25, -12.5]}'},
    ],
    ids=lambda columns: ", ".join(columns),
)
def test_more_ways_to_keep_a_place(columns):
    (site,) = read([["site", "people", *columns], ["A", 5, *columns.values()]]).districts
    assert (site.latitude, site.longitude) == (-12.5, -120.25)


BALLOON = "<![CDATA[<table><tr><td>People</td><td>5</td></tr></table>]]>"


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"results": [{"g/name": "A", "g/people": "5", "_geolocation": [1.5, 2.5]}]}),
        json.dumps(
            {
                "fields": [{"name": "people"}],
                "features": [
                    {"attributes": {"name": "A", "people": 5}, "geometry": {"x": 2.5, "y": 1.5}}
                ],
            }
        ),
        '{"name": "A", "people": 5, "coordinates": [2.5, 1.5]}\n{"name": "B"}\n',
        f"<kml><Placemark><name>A</name><description>{BALLOON}</description>"
        "<Point><coordinates>2.5,1.5</coordinates></Point></Placemark></kml>",
    ],
    ids=["Kobo", "ArcGIS", "lines", "KML balloon"],
)
def test_records_as_services_give_them(text):
    (site,) = read(text).districts
    assert (site.name, site.beneficiaries, site.latitude, site.longitude) == ("A", 5, 1.5, 2.5)
