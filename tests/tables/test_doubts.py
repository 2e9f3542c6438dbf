"""Tables that a reader of headers gets wrong in silence. They are made up and model-labelled."""

from datetime import date
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from tests.tables.files import xlsx
from tests.tables.test_evidence import NAMED, PLACED, TABLES, asked, read, warned
from tests.tables.test_misreads import NAMES, PEOPLE, RIGHT, sites, table

LATEST = {"repeats": "latest"}
ROUTINE = {"no_costs", "ids_made", "rows_skipped"}
#: The file and its options; the sites, the people and the first site; and what is warned of.
READ = [
    ("bare_total_hidden_cells.csv", {}, 6, 10_850, NAMED, {"total_differs": "254 people"}),
    ("total_with_footnote.csv", {}, 6, 10_850, {"name": "Varnholt A"}, {}),
    ("lone_total_row.csv", {}, 5, 9420, NAMED, {"total_differs": "1,430 people may be in no kept"}),
    ("spanish_y_as_latitude.csv", {}, 6, 10_850, NAMED | {"latitude": None}, {}),
    ("sum_with_blank_codes.csv", {"repeats": "sum"}, 4, 7485, NAMED, {}),
    ("latest_with_blank_date.csv", LATEST, 3, 5270, NAMED, {}),
    ("latest_unknown_date_header.csv", LATEST, 3, 5270, NAMED, {}),
    ("distribution_log.csv", LATEST, 3, 5270, {"last_visit": date(2026, 3, 10)}, {}),
    ("lat_beside_other_lat.csv", {}, 6, 10_850, PLACED, {}),
    ("oblast_with_code.csv", {}, 6, 10_850, NAMED | {"id": "ZZ11"}, {}),
    ("parent_abbreviated.csv", {}, 6, 10_850, NAMED, {}),
    ("dist_id_warning.csv", {}, 6, 10_850, NAMED, {}),
    ("wide_strings.xls", {}, 6, 10_850, PLACED, {}),
    ("two_lists.json", {}, 6, 10_850, PLACED, {}),
    ("zipped_geojson.zip", {}, 6, 10_850, PLACED, {}),
    ("sites.gpkg", {}, 6, 10_850, PLACED, {}),
    ("one_nul.csv", {}, 6, 10_850, NAMED, {"nul_dropped": "line 2"}),
    ("names_beyond_console.csv", {}, 6, 10_850, {"name": "Värnholt"}, {}),
]
#: The file, the option that is asked for and its first candidates, and what the first one reads.
ASKED = [
    ("report_ids_with_na.csv", "repeats", ["latest"], 3, 5270),
    ("provinces_by_date.csv", "repeats", ["latest"], 3, 5270),
    ("file_name_as_site.csv", "repeats", ["latest"], 3, 5270),
    ("filter_by_households.csv", "repeats", ["sum", "keep"], 4, 7485),
    ("distribution_log.csv", "repeats", ["log"], 3, 5270),
    ("buildings_as_people.csv", "beneficiaries", ["affected_units"], 6, 10_850),
    ("sparse_count_wins.csv", "beneficiaries", ["In Need", "Population"], 6, 10_850),
    ("reached_tag_ignored.csv", "beneficiaries", ["#reached+ind", "#targeted+ind"], 6, 10_850),
    ("average_clients_not_offered.csv", "beneficiaries", ["Average clients per visit"], 6, 1084),
    ("indiv_and_sample.csv", "beneficiaries", ["total_indiv"], 6, 10_850),
]


@pytest.mark.parametrize(
    ("file", "options", "size", "people", "first", "said"), READ, ids=[case[0] for case in READ]
)
def test_what_is_clear_is_read(file, options, size, people, first, said):
    found = read(TABLES / file, **options)
    assert (len(found.districts), found.people) == (size, people)
    assert found.districts[0].model_dump(include=set(first)) == first
    assert warned(found).keys() - ROUTINE == said.keys()
    assert all(words in warned(found)[code].message for code, words in said.items())
    assert not any("no aid" in w.message or " 0 people" in w.message for w in found.warnings)


@pytest.mark.parametrize(
    ("file", "option", "first", "size", "people"), ASKED, ids=[case[0] for case in ASKED]
)
def test_what_is_not_is_asked_and_every_answer_works(file, option, first, size, people):
    question = asked(TABLES / file)
    assert (question.option, question.candidates[: len(first)]) == (option, first)
    assert "ZIP" not in question.candidates
    tables = [read(TABLES / file, **{option: answer}) for answer in question.candidates]
    outcomes = [(len(found.districts), found.people) for found in tables]
    assert outcomes == [(choice.sites, choice.sum) for choice in question.choices]
    assert (outcomes[0], tables[0].districts[0].name) == ((size, people), "Varnholt")


def test_the_other_files():
    book = TABLES / "right_sheet_not_offered.xlsx"
    assert asked(book).candidates == ["Map feed", "Reached"]
    assert asked(book, sheet="Reached").candidates[0] == "Total reached"
    assert read(book, sheet="Reached", beneficiaries="Total reached").people == 10_850
    with pytest.raises(UnreadableTableError, match="no count of people"):
        read(TABLES / "no_count_at_all.csv")
    skipped = read(TABLES / "latest_with_blank_date.csv", **LATEST).skipped
    assert [row.row for row in skipped if "has no date" in row.reason] == [5]
    assert read(TABLES / "reached_tag_ignored.csv", beneficiaries="(column 4)").people == 5500


def test_the_evidence():
    found = read(table({"site": NAMES, "people": PEOPLE}))
    largest = sorted(RIGHT, key=lambda site: -site[1])[:5]
    assert [(site.name, site.beneficiaries) for site in found.largest] == largest


@pytest.mark.parametrize(
    ("header", "is_taken"),
    [
        *((h, True) for h in ("Affected", "No. affected", "Displaced by floods", "IDP count Jan")),
        *((h, True) for h in ("IDPs in camps", "IDPs in sites")),
        *((h, False) for h in ("IDP tents", "Roads affected", "Beneficiary kits", "IDP wells")),
        ("Kits for refugees", False),
    ],
)
def test_a_count_is_taken_only_if_its_header_says_people(header, is_taken):
    rows = table({"site": NAMES, header: PEOPLE})
    assert sites(rows) == RIGHT if is_taken else asked(rows).candidates == [header]


def test_what_cannot_be_a_count_is_not_offered_in_any_language():
    columns = {
        "Köy": NAMES,
        "Sira": range(1, 7),
        "Posta": [40112, 40157, 40131, 40188, 40120, 40163],
        "Ilçe": ["0101", "0230", "0512", "1101", "0907", "0340"],
        "Sene": [2019, 2020] * 3,
        "Enlem": [37.61, 37.95, 38.2, 36.87, 37.3, 37.44],
        "Telefon": [5_321_000_000 + 9_700_000 * count for count in (9, 3, 70, 1, 40, 22)],
        "Kişi": PEOPLE,
    }
    assert asked(table(columns)).candidates == ["Kişi"]


def test_the_right_count_is_offered_however_many_others_there_are():
    others = {
        f"Soru {letter}": [count * 3 + n for count in PEOPLE]
        for n, letter in enumerate("ABCDEFGHIJKL")
    }
    assert "Kişi" in asked(table({"Köy": NAMES, **others, "Kişi": PEOPLE})).candidates
    rivals = {"Population": [count * 9 for count in PEOPLE], "Refugees": [9, 80, 7, 60, 5, 40]}
    assert "Kişi" in asked(table({"Köy": NAMES, **rivals, "Kişi": PEOPLE})).candidates


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("site,people A,1234 B, C, D, E,77", "count_sparse", "2 of 5 rows"),
        ("people,cost 1234,5 77,9", "no_names", "'row-2'"),
        ("A,1234,5 B,3417,9 C,77,1", "header_unclear", "1,234 in all"),
        (
            "site,people A,1234 B,3417 C,652 Total,7000",
            "total_differs",
            "1,697 people may be in no",
        ),
        (
            "site,people A,1234 B,3417 C,652 Total,4000",
            "total_differs",
            "1,303 people may be count",
        ),
        ("site,people A,1234 B,3417 C,652 D,2913 Jumla,8500", "possible_total", "8,216 people"),
        (
            "Il,Köy,people N,A,9120 N,B,9120 N,C,9120 S,D,7300 S,E,7300 S,F,7300",
            "count_constant",
            "16,420 people and not 49,260",
        ),
    ],
)
def test_a_doubt_comes_with_its_figures(text, code, words):
    options = {} if "people" in text else {"beneficiaries": "1234"}
    assert words in warned(read(text.replace(" ", "\n"), **options))[code].message


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("site,people A,480 B,1010 Total,1490 C,700 D,430 E,390 Total,1520 Total,3010", None),
        ("site,sex,people A,Total,100 A,F,55 A,M,45 B,Total,900 B,F,500 B,M,400", "sex=Total"),
        ("site,sex,people A,Total,100 A,F,55 A,M,45 B,Total,900 B,F,500 B,M,400", "sex=F"),
    ],
)
def test_rows_that_add_up_to_their_totals_are_not_doubted(text, where):
    assert warned(read(text.replace(" ", "\n"), where=where)).keys() <= ROUTINE


REGIONS = ["Sud"] * 4 + ["Centre"] * 4 + ["Nord"] * 4
COUNTS = [1241, 3172, 863, 2214, 1936, 1437, 5128, 649, 2781, 992, 4313, 1764]
LIST = [[r, f"Site {c}", n] for r, c, n in zip(REGIONS, "ABCDEFGHIJKL", COUNTS, strict=True)]
HEADER = ["Mkoa", "site", "people"]
LEVELS = [["Wilaya", *row[1:]] for row in LIST]
PROVINCES = [["Mkoa", "Sud", 7575], ["Mkoa", "Centre", 9215], ["Mkoa", "Nord", 9935]]


@pytest.mark.parametrize(
    "rows",
    [
        [*LIST[:8], ["Centre", "Jumla", 9200], *LIST[8:]],
        [*LIST[:8], ["Centre", "Jumla ya Centre", 9700], *LIST[8:]],
        [["Sud", *row[1:]] for row in (*LIST[:8], ["", "Jumla", 9150], *LIST[8:])],
        [*LIST, ["", "of which women", 13_000], ["", "of which children", 9000]],
        [*LIST, ["Nord", "Total", 26_490], ["Nord", "Mwezi uliopita", 1900]],
        [["", "Taifa", 98_000], *LIST],
        [*LIST[:5], ["Centre", "Simu", 771_234_567], *LIST[5:]],
        [["Taifa", "Kongo", 26_900], *PROVINCES, *LEVELS],
        [*LEVELS[:2], PROVINCES[1], *LEVELS[2:9], PROVINCES[0], PROVINCES[2], *LEVELS[9:]],
    ],
)
def test_rows_that_are_no_sites_are_doubted_and_the_advice_works(rows):
    message = warned(read([HEADER, *rows]))["possible_total"].message
    assert f"hold {sum(COUNTS):,} people" in message
    assert read([HEADER, *rows], where=message.split("'")[-2]).people == sum(COUNTS)


def test_a_list_that_is_given_again_under_other_names():
    again = [[region, f"Eneo {name[-1]}", count] for region, name, count in LIST]
    assert "26,490 people and not 52,980" in (
        warned(read([HEADER, *LIST, *again]))["count_constant"].message
    )


def test_an_areas_total_on_each_of_its_rows_with_no_column_of_areas():
    totals = [1_250_000, 830_000, 2_400_000]
    rows = [HEADER[1:], *([row[1], totals[k // 4]] for k, row in enumerate(LIST))]
    assert "4,480,000 people and not 17,920,000" in warned(read(rows))["count_constant"].message


def test_rounds_whose_sites_were_renamed():
    rows = [["site", "people", "Tarehe"]]
    rows += [[f"Eneo {name[-1]}", count - count // 11, "2026-01-15"] for _, name, count in LIST]
    rows += [[name, count, "2026-03-15"] for _, name, count in LIST]
    condition = warned(read(rows))["sites_repeated"].message.split("'")[-2]
    assert read(rows, where=condition).people == sum(COUNTS)


def test_the_right_indicator_is_offered_among_many():
    shares = {"Watu": 1, "Kaya": 5, "Vyoo": 50, "Mabomba": 90, "Mahema": 6, "Vifaa": 7}
    rows = [["site", "Kiashiria", "Idadi"]]
    rows += [[name, what, count // per] for _, name, count in LIST for what, per in shares.items()]
    sums = {choice.value: choice.sum for choice in asked(rows, beneficiaries="Idadi").choices}
    assert sums["Kiashiria=Watu"] == sum(COUNTS)


def test_areas_with_a_row_for_each_period_and_phase():
    rows = [["Level 1", "Area", "Validity", "Phase", "Number"]]
    for region, name, count in LIST:
        for period, more in (("current", 0), ("projected", 90)):
            phases = {"all": count, "3+": count // 3, "1": count // 2, "3": count // 4}
            rows += [[region, name, period, phase, n + more] for phase, n in phases.items()]
    assert asked(rows, beneficiaries="Number").option == "repeats"
    found = read(rows, beneficiaries="Number", repeats="Phase=all; Validity=current")
    assert (found.people, found.columns["name"]) == (sum(COUNTS), "Area")


def test_fractions_of_people_may_be_thousands():
    rows = [["site", "Población (miles)"], *([name, count / 10] for _, name, count in LIST)]
    assert "124.1" in warned(read(rows))["unit_unclear"].message
    assert "unit_unclear" not in warned(read([["site", "people (thousands)"], *rows[1:]]))


def test_rows_for_each_sex_and_age_and_for_everyone():
    rows = [["site", "gender", "age_range", "population"]]
    for _, name, count in LIST:
        for sex, own in (("all", count), ("f", count // 3), ("m", count - count // 3)):
            ages = {"all": own, "0-17": own // 4, "18+": own - own // 4}
            rows += [[name, sex, age, people] for age, people in ages.items()]
    choices = asked(rows).choices
    assert (choices[0].value, choices[0].sum) == ("gender=all; age_range=all", sum(COUNTS))
    assert max(choice.sum for choice in choices) == sum(COUNTS)


def test_people_who_are_in_another_sheet_or_column_are_mentioned():
    placed = [["site", "people", "lat", "lon"]]
    placed += [[name, count, 2 + count / 1e4, 28.5] for _, name, count in LIST[:8]]
    book = xlsx({"Sud": placed, "Nord": [HEADER, *LIST[8:]], "Copy": [HEADER, *LIST[:3]]})
    (warning,) = (w for w in read(book).warnings if w.code == "sheet_unused")
    assert (
        "'Nord' was not read, though it has 4 other rows of 'site', with 9,850" in warning.message
    )
    beside = [HEADER[1:] * 2, *(a[1:] + b[1:] for a, b in zip(LIST[:6], LIST[6:], strict=True))]
    found = read(beside, beneficiaries=asked(beside).candidates[0])
    assert "side by side" in warned(found)["header_unclear"].message


def test_a_register_of_households_offers_their_sizes():
    rows = [["village", "Household size"], *([NAMES[k % 3], 1 + k % 7] for k in range(21))]
    assert asked(rows).candidates == ["Household size"]
    assert read(rows, beneficiaries="Household size", repeats="sum").people == 84


def test_the_advice_on_a_possible_total_works():
    text = "site,people\nA,1234\nB,3417\nC,652\nD,2913\nJumla,8500"
    condition = warned(read(text))["possible_total"].message.split("'")[-2]
    assert sites(text, where=condition) == list(zip("ABCD", PEOPLE, strict=False))


@pytest.mark.parametrize(
    "options",
    [
        {"sheet": "Sites"},
        {"repeats": "latest"},
        {"repeats": "sum"},
        {"repeats": "log"},
        {"date_order": "day-first"},
    ],
    ids=str,
)
def test_an_option_that_changes_nothing_is_said_to(options):
    rows = table({"site": NAMES, "people": PEOPLE})
    assert f"'{next(iter(options))}'" in warned(read(rows, **options))["option_unused"].message
    assert "option_unused" in warned(read(xlsx({"a": rows}), encoding="cp1251"))


def test_a_log_gives_each_site_once_with_its_last_visit():
    text = "Köy;Tarih;Malzeme;people\nA;13.01.2027;un;90\nB;14.01.2027;un;40\nA;02.02.2027;yağ;70"
    text += "\nC;20.01.2027;un;300\nA;20.01.2027;un;113\nB;03.02.2027;yağ;"
    assert "log" in asked(text).candidates
    found = read(text, repeats="log")
    assert [(d.name, d.beneficiaries, str(d.last_visit)) for d in found.districts] == [
        ("B", 40, "2027-02-03"),
        ("C", 300, "2027-01-20"),
        ("A", 113, "2027-02-02"),
    ]
    assert found.columns["last_visit"] == "Tarih"
    assert [d.labels for d in found.districts] == [{"Malzeme": "un"}] * 2 + [None]


def test_a_log_typed_by_several_hands():
    text = "province,site,date,people\nNord,Varn,02/13/2026,90\nNORD ,varn.,03/20/2026,90"
    (site,) = read(text, repeats="log").districts
    assert (str(site.last_visit), site.labels) == ("2026-03-20", {"province": "Nord"})
    assert "dates_unread" in warned(read("site,people\nA,9\nA,9", repeats="log"))


def test_a_log_whose_every_load_differs_is_named_by_its_sites():
    rows = [["village", "date", "Yük", "people"]]
    for k, load in enumerate(["rice", "oil", "soap", "tents", "salt", "seed", "nets"]):
        rows.append([NAMES[k % 3], f"2027-01-{k + 13}", load, PEOPLE[k % 3]])
    assert sites(rows, repeats="log") == RIGHT[:3]
    assert asked(rows).option == "repeats"


def test_the_order_of_a_date_is_asked_only_if_it_matters():
    text = "site,date,people\nA,01/02/2026,5\nB,01/02/2026,70\nA,{0},6\nB,{0},80"
    assert asked(text.format("02/01/2026")).option == "repeats"
    assert asked(text.format("02/01/2026"), **LATEST).option == "date_order"
    assert read(text.format("03/04/2026"), **LATEST).people == 86


def test_places_that_repeat_under_new_names_are_asked_about():
    rows = [["code", "site", "people", "lat", "lon", "Tarih"]]
    for month in (1, 2):
        rows += [
            [
                f"R{month}{k}",
                f"{name} ({month})",
                count + month,
                27.1 + k,
                85.3,
                f"2027-0{month}-15",
            ]
            for k, (name, count) in enumerate(RIGHT)
        ]
    assert asked(rows).choices[0].sum == sum(PEOPLE) + 12


# In what follows the reader knows no header, or only that of one column of numbers.


def word(random):
    return "".join(random.choice("bgkvz") + random.choice("aeiou") for _ in range(5)).title()


@st.composite
def foreign_tables(draw):
    """A source of chance, a header, and rows of a region, a name and a count."""
    random, size = draw(st.randoms(use_true_random=True)), draw(st.integers(2, 5))
    rows = [
        [region, word(random), 1 + int(random.lognormvariate(7, 0.9))]
        for region in [word(random) for _ in range(size)]
        for _ in range(random.randint(2, 5))
    ]
    return random, [word(random), word(random), draw(st.sampled_from(["people", "Kişi"]))], rows


def assert_never_wrong_in_silence(random, header, rows, people, doubts):
    """Answers any question on the count rightly. It must be the right total, or be doubted."""
    count, start = header[2], random.randint(0, 1)
    source = [row[start:] for row in (header, *rows)]
    try:
        try:
            found = read(source)
        except NeedsOptionError as question:
            if question.option != "beneficiaries":
                raise
            assert count in question.candidates  # noqa: PT017
            found = read(source, beneficiaries=count)
    except NeedsOptionError as question:
        assert question.option in doubts  # noqa: PT017
    else:
        assert found.people == people or warned(found).keys() & doubts


def a_little_off(random, rows):
    return round(sum(row[2] for row in rows) * random.uniform(0.95, 1.05))


@settings(derandomize=True, max_examples=40)
@given(foreign_tables(), st.sampled_from(["first", "last", "within"]), st.booleans())
def test_a_total_that_is_a_little_off(drawn, place, has_name):
    random, header, rows = drawn
    at = {"first": 0, "last": len(rows), "within": len(rows) // 2}[place]
    total = ["", word(random) * has_name, a_little_off(random, rows)]
    changed, people = [*rows[:at], total, *rows[at:]], sum(row[2] for row in rows)
    assert_never_wrong_in_silence(random, header, changed, people, {"possible_total"})


@settings(derandomize=True, max_examples=40)
@given(foreign_tables(), st.booleans(), st.booleans())
def test_subtotals_that_are_a_little_off(drawn, are_above, has_grand_total):
    random, header, rows = drawn
    changed = []
    for region in dict.fromkeys(row[0] for row in rows):
        own = [row for row in rows if row[0] == region]
        total = [region, word(random), a_little_off(random, own)]
        changed += [total, *own] if are_above else [*own, total]
    changed += [["", word(random), a_little_off(random, rows)]] * has_grand_total
    people = sum(row[2] for row in rows)
    assert_never_wrong_in_silence(random, header, changed, people, {"possible_total"})


@settings(derandomize=True, max_examples=40)
@given(
    foreign_tables(),
    st.sampled_from(["2027-0{}-15", "15.0{}.2027", "202{}", "2027-0{}", "{}", "Ay {} 2027"]),
    st.sampled_from([None, "id", "code", "Belge"]),
)
def test_repeated_rounds(drawn, when, serial):
    random, header, rows = drawn
    changed = [[*row, when.format(3)] for row in rows]
    for earlier in (1, 2):
        changed += [
            [*row[:2], round(row[2] * random.uniform(0.8, 1.2)), when.format(earlier)]
            for row in rows
        ]
    random.shuffle(changed)
    header = [*header, word(random), *([serial] if serial else [])]
    changed = [[*row, *([f"R-{k:03}"] if serial else [])] for k, row in enumerate(changed)]
    people = sum(row[2] for row in rows)
    assert_never_wrong_in_silence(random, header, changed, people, {"repeats"})
    assert read([header, *changed], beneficiaries=header[2], **LATEST).people == people


@settings(derandomize=True, max_examples=40)
@given(foreign_tables(), st.floats(0.05, 0.6))
def test_a_sparse_decoy(drawn, share):
    random, header, rows = drawn
    filled = random.sample(range(len(rows)), max(1, int(share * len(rows))))
    changed = [[*row, 3 * row[2] if k in filled else ""] for k, row in enumerate(rows)]
    header, people = [*header[:2], "Kişi", "population"], sum(row[2] for row in rows)
    assert_never_wrong_in_silence(random, header, changed, people, set())


def test_a_plain_list_is_seldom_doubted():
    random, doubted = Random(1), 0
    for _ in range(100):
        rows = [[word(random), 1 + int(random.lognormvariate(7, 1))] for _ in range(30)]
        found = read([["Köy", "people"], *rows])
        assert len(found.districts) == 30
        doubted += bool(warned(found).keys() - ROUTINE)
    assert doubted <= 5
