"""No cell of a CSV is a formula, whichever list separator the spreadsheet's locale has."""

import csv
import io
import re

from hypothesis import example, given
from hypothesis import strategies as st

from equirelief.tables.writing.delimited import without_apostrophes, write_csv


def cells(name, separator):
    text = write_csv([["id", name, 5], [name, "id", 5]]).decode("utf-8-sig")
    return [c for row in csv.reader(io.StringIO(text, ""), delimiter=separator) for c in row]


@given(st.text('x;,\t\r\n" =+-@', max_size=6))
@example("x;=4+4")
@example('x;"=4+4"')
@example("x\n@SUM(A1)")
def test_no_separator_lays_a_formula_bare(name):
    for separator in ",;\t":
        assert [cell for cell in cells(name, separator) if re.match(" *[-=+@]", cell)] == []
    assert without_apostrophes(cells(name, ",")[1]) == name


def test_ordinary_names_are_unchanged():
    for name in ("Ain; Sud-Est", "a=b", "-12.5", "N'Djamena"):
        assert cells(name, ",")[1] == name
