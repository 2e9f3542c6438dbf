"""Tables whose headers mislead. The files are made up and model-labelled."""

import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import equirelief
from equirelief.cli import main
from equirelief.tables.errors import NeedsOptionError
from tests.tables.files import delimited, xlsx

TABLES = Path(__file__).parents[1] / "data" / "tables"
PLACED = {"name": "Varnholt", "latitude": 27.68, "longitude": 85.29}
NAMED = {"name": "Varnholt"}


def read(source, **options):
    if isinstance(source, list):
        source = delimited(source)
    return equirelief.read_table(source.encode() if isinstance(source, str) else source, **options)


def asked(source, **options):
    with pytest.raises(NeedsOptionError) as question:
        read(source, **options)
    return question.value


def warned(table):
    return {warning.code: warning for warning in table.warnings}


#: The file, the question that it raises and the answer, the sites and people, and the first site.
CASES = [
    ("merged_header.xlsx", {}, 6, 10_850, PLACED),
    ("stacked_header.csv", {"beneficiaries": "Population (2026)"}, 6, 10_850, NAMED),
    ("constant_count.csv", {"beneficiaries": "Number"}, 6, 10_850, PLACED),
    ("share_as_count.csv", {"beneficiaries": "Residents"}, 6, 10_850, PLACED),
    ("subtotal_second_column.csv", {}, 4, 8210, NAMED),
    ("parent_rows.csv", {}, 4, 7380, NAMED),
    ("repeated_rounds.csv", {"repeats": "latest"}, 3, 5760, {"id": "S1"}),
    ("origin_as_name.csv", {}, 6, 10_850, NAMED),
    ("name_not_found.csv", {}, 6, 10_850, PLACED),
    ("sentinel_count.csv", {}, 4, 4700, PLACED),
    ("severity_blank.csv", {}, 6, 10_850, {"severity": 4}),
    ("polygons.geojson", {}, 6, 10_850, PLACED),
    ("kobo_geopoint.csv", {}, 6, 10_850, PLACED),
    ("dms.csv", {}, 6, 10_850, PLACED),
    ("currency_cost.csv", {}, 6, 10_850, {"cost": 80}),
    ("records.json", {}, 6, 10_850, PLACED),
    ("sites.kml", {}, 6, 10_850, PLACED),
    ("shapefile.zip", {}, 6, 10_850, PLACED),
    ("hh_and_individuals.csv", {}, 6, 10_850, NAMED),
    ("codps_total.csv", {}, 6, 10_850, NAMED | {"id": "ZZ01"}),
    ("sex_split.csv", {"beneficiaries": "Male individuals + Female individuals"}, 6, 10_850, NAMED),
    ("arabic_headers.csv", {}, 6, 10_850, PLACED),
    ("one_accent_macroman.csv", {}, 6, 10_850, NAMED),
    ("cyrillic_cp1251.csv", {"encoding": "cp1251"}, 6, 10_850, {"name": "Лини Римуми"}),
]


@pytest.mark.parametrize(
    ("file", "answer", "sites", "people", "first"), CASES, ids=[c[0] for c in CASES]
)
def test_a_table_is_read_rightly_or_its_first_candidate_is_right(
    file, answer, sites, people, first
):
    if answer:
        question = asked(TABLES / file)
        assert {question.option: question.candidates[0]} == answer
        assert question.choices[0].sum == (None if "encoding" in answer else people)
    table = read(TABLES / file, **answer)
    assert (len(table.districts), table.people, table.unit) == (sites, people, "people")
    assert table.districts[0].model_dump(include=set(first)) == first


@pytest.mark.parametrize(
    ("file", "code", "words"),
    [
        ("road_km_ignored.csv", "column_unused", ["Transport cost (USD)", "Road distance (km)"]),
        ("swapped_point.csv", "coordinates_swapped", ["Tellimar"]),
        ("bare_distance_metres.csv", "distance_in_metres", ["77,200"]),
        ("sentinel_count.csv", "stand_in", ["999999"]),
        ("severity_blank.csv", "severity_missing", ["3 to 5", "Oskerby", "Darnock"]),
        ("utm.csv", "projected_coordinates", ["'X' and 'Y'", "degrees"]),
    ],
)
def test_what_looks_wrong_is_said(file, code, words):
    said = " ".join(w.message for w in read(TABLES / file).warnings if w.code == code)
    assert [word for word in words if word not in said] == []


def test_the_details_of_some_files():
    tellimar = read(TABLES / "polygons.geojson").districts[2]
    assert (tellimar.latitude, tellimar.longitude) == pytest.approx((28.10, 84.87))
    assert read(TABLES / "one_accent_macroman.csv").districts[2].name == "Tellimière"
    japanese = {choice.value: choice.samples for choice in asked(TABLES / "cp932.csv").choices}
    assert japanese["cp932"] == [read(TABLES / "cp932.csv", encoding="cp932").districts[0].name]
    named = read(TABLES / "road_km_ignored.csv", cost="Transport cost (USD)")
    assert ([d.cost for d in named.districts[:2]], "column_unused" in warned(named)) == (
        [80, 600],
        False,
    )


@pytest.mark.parametrize(
    ("choice", "counts"),
    [
        ("latest", [11, 22]),
        ("sum", [21, 42]),
        ("Date=2027-01-05", [10, 20]),
        ("keep", [11, 10, 20, 22]),
    ],
)
def test_sites_in_several_rounds(choice, counts):
    table = "site,Date,people\nA,2027-02-01,11\nA,2027-01-05,10\nB,2027-01-05,20\nB,2027-02-01,22"
    assert choice in asked(table).candidates
    found = read(table, repeats=choice)
    assert [district.beneficiaries for district in found.districts] == counts
    assert len(found.districts) + len(found.skipped) == 4


def test_categories_have_no_latest_and_namesakes_are_no_repeats():
    table = "site,group,people\nA,IDP,11\nA,host,10\nB,IDP,20\nB,host,23"
    assert asked(table).candidates == ["sum", "group=IDP", "group=host", "keep"]
    assert (
        len(
            read("province,district,people\nN,Central,5\nS,Central,7\nN,Hill,9\nS,Hill,4").districts
        )
        == 4
    )


def test_households_are_said_or_multiplied():
    table = "site,families,family size,cost\nA,10,4,1\nB,30,,1\nC,7,6,1"
    assert "households" in asked(table).cause
    assert read(table, beneficiaries="families").unit == "households"
    sized = read(table, household_size=5.5)
    assert (sized.people, sized.unit) == (258.5, "people")
    by_row = read(table, household_size="family size")
    assert (
        [d.beneficiaries for d in by_row.districts],
        "household_size_assumed" in warned(by_row),
    ) == ([40, 150, 42], True)


@pytest.mark.parametrize(
    "header",
    [
        ["site", "IDPs", "refugees", "people"],
        ["site", "Men", "Women", "Total"],
        ["site", "population 0-17", "population 18+", "population"],
        ["Aldeia", "Homens", "Mulheres", "População"],
        ["Громада", "Чоловіки", "Жінки", "Населення"],
        ["Населённый пункт", "Мужчины", "Женщины", "Численность населения"],
    ],
)
def test_a_total_wins_over_its_parts(header):
    table = read([header, ["A", 10, 13, 23], ["B", 40, 31, 71]])
    assert [(d.name, d.beneficiaries) for d in table.districts] == [("A", 23), ("B", 71)]


def test_the_same_count_everywhere_is_believed_only_when_it_is_small_and_alone():
    rows = [["site", "population", "cost"], *([name, 100, 5] for name in "ABC")]
    assert "count_constant" in warned(read(rows))
    assert "same in every row" in asked([rows[0], *([name, 9_000_000, 5] for name in "ABC")]).cause


def test_totals_in_an_unknown_language_are_found_by_arithmetic_and_can_be_kept():
    rows = [
        ["site", "people"],
        ["Hepsi", 1177],
        ["A", 312],
        ["B", 95],
        ["Ara", 407],
        ["C", 640],
        ["D", 130],
        ["Ara ", 770],
    ]
    assert [district.name for district in read(rows).districts] == ["A", "B", "C", "D"]
    assert len(read(rows, totals="keep").districts) == 7


def test_a_sum_that_may_be_chance_is_kept_and_said():
    table = read("site,people,cost\nA,100,5\nB,200,9\nC,300,7")
    assert (len(table.districts), warned(table)["possible_total"].districts) == (3, ["C"])


def test_serial_ids_are_no_hierarchy():
    rows = [["id", "people"], *([n, 1 + n % 3] for n in range(1, 400))]
    assert read(rows).skipped == []


def test_units_are_converted_and_currencies_are_not():
    table = read(
        "site,people,Distance (m),cost,service time\nA,5,2400,€80,1.5 h\nB,6,3 km,90 USD,20 min"
    )
    assert [(d.distance, d.cost, d.service_minutes) for d in table.districts] == [
        (2.4, 80, 90),
        (3, 90, 20),
    ]
    assert {"units_converted", "currencies_mixed"} <= set(warned(table))


def test_resources_are_read_when_asked_for(tmp_path, capsys):
    table = "site,people,cost,uses: heli hours\nA,5,1,3\nB,60,1,\n"
    assert "uses: heli hours" in warned(read(table))["column_unused"].message
    assert [d.uses for d in read(table, resources="heli_hours").districts] == [
        {"heli_hours": 3},
        {},
    ]
    (tmp_path / "in.csv").write_text(table)
    assert (
        main(["solve", str(tmp_path / "in.csv"), "--budget=9", "--resource=heli_hours=0.3", "-o-"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["resources"]["heli_hours"]["used"] == pytest.approx(
        0.3
    )


@pytest.mark.parametrize(
    "typed",
    [
        "46421",
        "20270203",
        "mardi 3 février 2027",
        "3 de febrero de 2027",
        "3rd Feb 27",
        "3 лютого 2027",
    ],
)
def test_more_spellings_of_a_date(typed):
    assert str(read(f"site,people,last visit\nA,5,{typed}").districts[0].last_visit) == "2027-02-03"


@st.composite
def clean_tables(draw):
    random = draw(st.randoms(use_true_random=True))
    label = draw(st.sampled_from(["site", "District", "Nom", "Village name"]))
    count = draw(st.sampled_from(["population", "Individuals", "IDPs", "Personnes"]))
    place = draw(st.sampled_from([["cost"], ["lat", "lon"], []]))
    rows = [
        [
            f"Place {chr(65 + k)}",
            random.randint(100, 9000),
            *(round(random.uniform(27, 28), 2) for _ in place),
        ]
        for k in range(draw(st.integers(4, 12)))
    ]
    return [[label, count, *place], *rows]


DECOYS = {
    "% affected": lambda row, k: 10 + 7 * k,
    "Population density": lambda row, k: row[1] / 7,
    "National population": lambda row, k: 29_000_000,
    "Households": lambda row, k: row[1] // 5,
    "Female population": lambda row, k: row[1] // 2,
    "People under 5": lambda row, k: row[1] // 9,
    "Previous round individuals": lambda row, k: row[1] + 40,
    "Host population": lambda row, k: 3 * row[1] + k,
    "Population year": lambda row, k: 2020 + k % 3,
    "District of origin": lambda row, k: f"From {chr(75 + k)}",
    "Province name": lambda row, k: f"Province {'NS'[k % 2]}",
    "Site is open": lambda row, k: ["yes", "no"][k % 2],
    "Enumerator name": lambda row, k: f"Person {chr(75 + k)}",
    "Origin latitude": lambda row, k: 11.5 + k,
    "Comments": lambda row, k: f"Seen by team {chr(75 + k)}",
}


def assert_same_or_asked(clean, changed):
    expected = read(clean).districts
    assert len(expected) == len(clean) - 1
    with contextlib.suppress(NeedsOptionError):
        found = read(changed).districts
        assert [district.model_copy(update={"labels": None}) for district in found] == expected


@given(clean_tables(), st.sampled_from(list(DECOYS)), st.integers(0, 4))
def test_a_decoy_column_changes_nothing(rows, header, at):
    decoy = [header, *(DECOYS[header](row, k) for k, row in enumerate(rows[1:]))]
    assert_same_or_asked(
        rows, [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, decoy, strict=True)]
    )


@given(
    clean_tables(),
    st.sampled_from(["Total", "Підсумок", "Jumla", "合计", ""]),
    st.booleans(),
    st.booleans(),
)
def test_a_total_row_changes_nothing(rows, label, is_first, sums_cost):
    header, *body = rows
    others = [round(sum(row[2] for row in body), 2)] if sums_cost and "cost" in header else []
    total = [label, sum(row[1] for row in body), *others]
    assert_same_or_asked(rows, [header, total, *body] if is_first else [*rows, total])


BANNERS = [
    [["Population by site and cost"]],
    [["Site assessment"], ["Total population", 12_345], []],
    [["Round", 3, "Date", "2027-01-05"], []],
    [["Name", "Baseline survey"], ["Population", "IDPs in camps"]],
    [["", "People in need"]],
]


@given(clean_tables(), st.sampled_from(BANNERS))
def test_a_banner_changes_nothing(rows, banner):
    assert_same_or_asked(rows, [*banner, *rows])


@given(clean_tables(), st.sampled_from(["Summary", "Sheet1", "By province"]), st.booleans())
def test_a_summary_sheet_changes_nothing(rows, name, is_first):
    summary = {name: [["Province", "Population", "Cost"], ["North", 9100, 50], ["South", 720, 70]]}
    assert_same_or_asked(
        rows, xlsx(summary | {"Sites": rows} if is_first else {"Sites": rows} | summary)
    )
