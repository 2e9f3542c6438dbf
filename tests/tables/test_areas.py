"""One area of a national list: labels, ``where``, and the rows that a workbook hides."""

import io
import json

import pytest
import xlsxwriter
import xlwt

import equirelief
from equirelief import examples
from equirelief.cli import main
from tests.tables.files import delimited, ods, zipped
from tests.tables.test_evidence import TABLES, asked, read, warned

ROWS = [
    ["Province", "Site", "Type", "Enumerator", "People", "Cost"],
    ["Benghazi", "Varn", "camp", "Xa", 1234, 5],
    ["Benghazi", "Osk", "host", "Xa", 3417, 9],
    ["Derna", "Tell", "camp", "Xa", 652, 7],
    ["Derna", "Brun", "camp", "Ya", 2913, 4],
    ["Sirt", "Darn", "host", "Ya", 2208, 6],
    ["Sirt", "Elm", "", "Ya", 431, 3],
    ["Total", "", "", "", 10_855, ""],
]


def names(source, **options):
    return [district.name for district in read(source, **options).districts]


def test_areas_and_categories_are_kept_and_people_s_names_are_not():
    found = read(ROWS)
    assert found.labels == ["Province", "Type"]
    assert [d.labels for d in found.districts[4:]] == [
        {"Province": "Sirt", "Type": "host"},
        {"Province": "Sirt"},
    ]
    assert read(ROWS, labels="enumerator, Site").districts[0].labels == {
        "Site": "Varn",
        "Enumerator": "Xa",
    }
    assert read(ROWS, labels="").districts[0].labels is None
    assert asked(ROWS, labels="Region").candidates == ["Province", "Type"]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("Province=Benghazi", ["Varn", "Osk"]),
        (" province = DERNA | sirt", ["Tell", "Brun", "Darn", "Elm"]),
        (["Province=Benghazi|Derna", "Type=camp"], ["Varn", "Tell", "Brun"]),
        (["Province=Benghazi", "Province=Sirt"], ["Varn", "Osk", "Darn", "Elm"]),
        ("Type!=camp|host", ["Elm"]),
        ("Type=", ["Elm"]),
        ("Cost=7", ["Tell"]),
    ],
    ids=str,
)
def test_where(where, kept):
    found = read(ROWS, where=where)
    assert [district.name for district in found.districts] == kept
    others = sum(row[4] for row in ROWS[1:-1] if row[1] not in kept)
    assert [(own.kind, own.rows, own.people) for own in found.left_out] == [
        ("filtered", 6 - len(kept), others),
        ("total", 1, 10_855),
    ]
    assert sum(row.beneficiaries or 0 for row in found.skipped) == others
    assert f"outside the filter, with {others:,} people" in warned(found)["rows_skipped"].message


def test_a_filter_of_repeats_counts_truly_too():
    assert "6,204 people" in warned(read(ROWS, repeats="Province=Benghazi"))["rows_skipped"].message


@pytest.mark.parametrize(
    ("where", "first"),
    [
        ("Province=Bengazi", "Province=Benghazi"),
        ("Province=Derna|Sirte", "Province=Sirt"),
        ("Region=Derna", "Province=Derna"),
        ("Derna", "Province=Derna"),
        (["Province=Derna", "Type=host"], "Type=camp"),
    ],
    ids=str,
)
def test_a_condition_that_matches_nothing_is_asked_about(where, first):
    question = asked(ROWS, where=where)
    assert (question.option, question.candidates[0]) == ("where", first)


def test_an_area_in_a_merged_cell_holds_for_the_rows_below():
    assert names(TABLES / "lone_total_row.csv", where="zone=South") == ["Brunavik", "Darnock"]
    gaps = "Province,Site,People\nN,A,113\nN,B,247\n,C,7\n,D,90\nS,E,55"
    assert names(gaps, where="Province=N") == ["A", "B"]


def _xlsx_hiding(hidden):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet("Notes").set_row(1, options={"hidden": True})
        sheet = book.add_worksheet("Sites & camps")
        sheet.autofilter(0, 0, 6, 5)
        for r, row in enumerate(ROWS):
            sheet.write_row(r, 0, row)
            sheet.set_row(r, options={"hidden": r in hidden})
    return file.getvalue()


def _xls_hiding(hidden):
    book = xlwt.Workbook()
    book.add_sheet("Notes")
    sheet = book.add_sheet("Sites")
    for r, row in enumerate(ROWS):
        sheet.row(r).hidden = r in hidden
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        _xlsx_hiding,
        _xls_hiding,
        lambda rows: ods(ROWS, hidden=rows),
        lambda rows: zipped(**{"a.xlsx": _xlsx_hiding(rows)}),
    ],
    ids=["XLSX", "XLS", "ODS", "ZIP"],
)
def test_rows_that_the_workbook_hides_are_read_and_said(save):
    assert "rows_hidden" not in warned(read(save([])))
    warning = warned(read(data := save([1, 2, 5, 6])))["rows_hidden"]
    assert warning.districts == ["Varn", "Osk", "Darn", "Elm"]
    assert all(words in warning.message for words in ("7,290", "3,565", "'Province=Derna'"))
    assert "rows_hidden" not in warned(read(data, where="Province=Derna"))


def test_labels_change_no_plan():
    request = examples.nepal()
    labelled = [district | {"labels": {"Region": "N"}} for district in request["districts"]]
    assert (
        equirelief.solve(request | {"districts": labelled}).allocations
        == equirelief.solve(request).allocations
    )


def test_over_http(client):
    where = ["Province=Benghazi|Derna", "Type=camp"]
    answer = client.post("/v1/import", content=delimited(ROWS), params={"where": where}).json()
    assert answer["districts"][1]["labels"] == {"Province": "Derna", "Type": "camp"}
    assert answer["largest"][0] == {"id": "Brun", "name": "Brun", "beneficiaries": 2913}
    assert (answer["people"], answer["left_out"][0]["people"], answer["fleet"]) == (4799, 6056, [])
    request = {"districts": answer["districts"], "budget": 9}
    assert client.post("/v1/solve", json=request).status_code == 200
    with equirelief.Client(str(client.base_url)) as door:
        assert door.read_table(delimited(ROWS), where=where) == read(ROWS, where=where)


def test_in_a_command(tmp_path, capsys):
    (path := tmp_path / "in.csv").write_bytes(delimited(ROWS))
    command = ["solve", str(path), "--budget=9", "-o-"]
    assert (
        main([*command, "--where", "Province=Benghazi|Derna", "--where=Type=camp", "--sheet=a"])
        == 0
    )
    out, notes = capsys.readouterr()
    assert [row["name"] for row in json.loads(out)["allocations"]] == ["Varn", "Tell", "Brun"]
    evidence = "4,799 people", "beneficiaries = 'People'", "Brun 2,913; Varn 1,234; Tell 652"
    assert all(words in notes for words in (*evidence, "6,056", "--sheet changed nothing"))
    assert main([*command, "--where=Province=Dern"]) == 1
    assert "Set --where to one of: 'Province=Derna'" in capsys.readouterr().err
    path.write_text(json.dumps(examples.nepal()))
    assert main([*command, "--where=Type=camp"]) == 0
    assert "--where changed nothing" in capsys.readouterr().err
