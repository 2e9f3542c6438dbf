"""``equirelief evaluate``, with the plan in each of the places where a team keeps one."""

import json

import pytest

from equirelief.cli import main
from tests.tables.files import xlsx

DISTRICTS = "id,name,people,cost\n01,Valley,900,200\n02,Pass,80,700\n"


@pytest.fixture
def evaluate(tmp_path, capsys, monkeypatch):
    """The frequencies that were scored, or the last line of the refusal."""
    monkeypatch.chdir(tmp_path)

    def run(districts, plan=None, *flags):
        (tmp_path / "districts").write_text(districts)
        if plan is not None:
            (tmp_path / "plan").write_bytes(plan if isinstance(plan, bytes) else plan.encode())
            flags = ("--plan", "plan", *flags)
        capsys.readouterr()
        status = main(["evaluate", "districts", "--budget", "500", "-o", "-", *flags])
        out, err = capsys.readouterr()
        if status:
            return err.splitlines()[-1]
        return [allocation["frequency"] for allocation in json.loads(out)["allocations"]]

    return run


@pytest.mark.parametrize(
    "plan",
    [
        "id,frequency\n02,0.125\n01,0.5\n",
        "Our plan;\n\nSite;Intervalle (jours)\nvalley;2,0\nPASS;8\n",
        "order,code,every\n1,02,8\n2,01,2\n",
        '{"01": 0.5, "02": 0.125}',
        xlsx({"notes": [["nothing"]], "plan": [["name", "interval"], ["Valley", 2], ["Pass", 8]]}),
    ],
    ids=["frequencies", "names and French", "the column that matches", "JSON", "workbook"],
)
def test_a_plan_in_a_file_of_its_own(evaluate, plan):
    assert evaluate(DISTRICTS, plan) == [0.5, 0.125]


def test_a_column_of_the_same_table_follows_its_rows(evaluate):
    table = "name,people,cost,interval\nCamp,5,1,2\nCamp,,1,3\nCamp,7,1,4\n,9,1,5\nTotal,21,,\n"
    assert evaluate(table) == [0.5, 0.25, 0.2]


def test_names_match_however_their_accents_are_encoded(evaluate):
    assert evaluate("name,people,cost\nVall\u00e9e,5,1", "name,interval\nValle\u0301e,4") == [0.25]


def test_a_serial_number_is_not_taken_for_an_id(evaluate):
    districts = "id,name,people,cost\n1,A,3,4\n2,B,40,50\n"
    assert evaluate(districts, "rank,id,interval\n1,2,2\n2,1,8\nTotal,,10") == [0.125, 0.5]
    assert evaluate(districts, "no,name,interval\n1,B,2\n2,A,8") == [0.125, 0.5]
    assert "disagree" in evaluate(districts, "x,y,interval\n1,2,2\n2,1,8")


def test_the_code_page_holds_for_the_plan_too(evaluate):
    body = json.dumps({"districts": [{"id": "Мир", "beneficiaries": 5, "cost": 1}]})
    plan = "id,interval\nМир,4".encode("cp1251")  # noqa: RUF001
    assert evaluate(body, plan, "--encoding", "cp1251") == [0.25]


def test_a_column_can_be_named(evaluate):
    table = "name,people,cost,max interval,now\na,5,1,9,2\nb,7,1,9,4\n"
    assert "--plan is required" in evaluate(table)
    assert evaluate(table, None, "--interval-column", "now") == [0.5, 0.25]


@pytest.mark.parametrize("format", ["json", "csv", "xlsx", "geojson"])
def test_what_solve_writes_is_scored(evaluate, tmp_path, format):
    table = DISTRICTS.replace("01,", "=1,")
    (tmp_path / "in.csv").write_text(table)
    for name in {"json", format}:
        assert main(["solve", "in.csv", "--budget", "500", "-o", f"out.{name}"]) == 0
    solved = [
        a["frequency"] for a in json.loads((tmp_path / "out.json").read_text())["allocations"]
    ]
    assert evaluate(table, (tmp_path / f"out.{format}").read_bytes()) == pytest.approx(solved)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("id,frequency\n01,1\n03,1\n", "Row 3 of the plan: '03' is no district's"),
        ("id,frequency\n01,1\n01,2\n", "Row 3 of the plan: '01'"),
        ("id,interval\n01,1\n02,weekly\n", "Row 3 of the plan: the interval 'weekly'"),
        ("id,interval\n01,0\n02,1\n", "Row 2 of the plan"),
        ("id,frequency\n01,1\n", "--plan: There is no frequency for the district '02'"),
        ("id,visits per week\n01,1\n02,1\n", "--frequency-column"),
        ('id,interval\n01,"1,500"\n02,7\n', "--decimal"),
    ],
)
def test_a_plan_that_cannot_be_read_says_why(evaluate, plan, cause):
    assert cause in evaluate(DISTRICTS, plan)
