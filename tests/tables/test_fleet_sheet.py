"""A sheet of vehicles gives the fleet."""

import json

import pytest

from equirelief.cli import main
from equirelief.tables.errors import UnreadableTableError
from tests.tables.files import delimited, xlsx
from tests.tables.test_evidence import asked, read, warned

SITES = [
    ["site", "people", "lat", "lon", "reachable by"],
    ["Varn", 124, 27.68, 85.29, "truck"],
    ["Osk", 317, 27.71, 85.22, "PICKUP"],
    ["Tell", 86, 27.6, 85.37, "all"],
]
KINDS = [
    ["Our vehicles, March"],
    [
        "Vehicle type",
        "Number",
        "Capacity (t)",
        "Hours per day",
        "Speed (km/h)",
        "Cost per km (USD)",
    ],
    ["Truck", 2, 5, 9, 35, "$1.50"],
    ["Pickup", 1, "800 kg", 8, 50, 0.6],
    ["Total", 3],
    ["Ask the workshop for more"],
]
FLEET = [
    {"id": "Truck", "count": 2, "capacity": 5000, "hours": 9, "speed": 35, "cost_per_km": 1.5},
    {"id": "Pickup", "count": 1, "capacity": 800, "hours": 8, "speed": 50, "cost_per_km": 0.6},
]


def fleet(table):
    return [kind.model_dump(exclude_unset=True) for kind in table.fleet]


def test_a_workbook_gives_its_sites_and_its_fleet():
    book = xlsx({"Transport": KINDS, "Sites": SITES})
    found = read(book)
    assert (fleet(found), found.fleet_sheet, found.sheet) == (FLEET, "Transport", "Sites")
    assert [district.vehicles for district in found.districts] == [["Truck"], ["Pickup"], None]
    assert read(book, fleet_sheet="", sheet="Sites").fleet == []
    assert asked(book, fleet_sheet="Lorries").option == "fleet_sheet"


def test_a_file_of_vehicles_alone(client):
    answer = client.post("/v1/import", content=delimited(KINDS)).json()
    assert (answer["fleet"], answer["districts"], answer["largest"]) == (FLEET, [], [])
    assert answer["fleet_columns"]["capacity"] == "Capacity (t)"


def test_a_register_of_single_vehicles():
    found = read(
        "N°;Immatriculation;Type de véhicule;Charge utile (kg);État;Chauffeur\n"
        "1;AB-12;Camion;5000;bon;Xa\n2;AB-13;camion;5000;bon;Ya\n3;AB-14;Camion;5000;en panne;Za\n"
        "4;AB-15;Camion;9000;bon;Wa\n5;AB-16;4x4;beaucoup;bon;Va"
    )
    kinds = [(kind.id, kind.count, kind.capacity, kind.hours) for kind in found.fleet]
    assert kinds == [("Camion", 2, 5000, 8), ("Camion #2", 1, 9000, 8)]
    said = " ".join(warning.message for warning in found.warnings)
    expected = "row 4 is left out", "row 6 is left out", "8 hours a day", "'Chauffeur'"
    assert [words for words in expected if words not in said] == []


@pytest.mark.parametrize(
    "text",
    ["id,count,capacity,hours\nbig,2,5000,9", "Name,Capacity,Type\nA,5000,truck\nB,5000,truck"],
)
def test_a_fleet_with_no_header_that_says_so(text):
    assert [(kind.count, kind.capacity) for kind in read(text).fleet] == [(2, 5000)]


def test_a_state_that_is_not_known_is_not_taken_for_ready_in_silence():
    text = "Placa,Tipo,Capacidad (litros),Estado\nA1,Cisterna,9000,Operativo"
    found = read(f"{text}\nA2,Cisterna,9000,En taller\nA3,Cisterna,9000,Sin llantas")
    assert [kind.count for kind in found.fleet] == [2]
    assert any("ready for work: 1 'Sin llantas'." in w.message for w in found.warnings)


def test_a_capacity_is_not_set_against_people_in_silence():
    loaded = [[*row, load] for row, load in zip(SITES, ["load (kg)", 900, 700, 80], strict=True)]
    assert "load_assumed" in warned(read(xlsx({"Sites": SITES, "Fleet": KINDS})))
    assert "load_assumed" not in warned(read(xlsx({"Sites": loaded, "Fleet": KINDS})))
    assert "load_assumed" not in warned(read("truck,capacity (people)\nA,500"))


def test_a_faulty_fleet_costs_the_sites_nothing():
    faulty = [["truck", "hours"], ["A", 30]]
    found = read(xlsx({"Sites": SITES, "Fleet": faulty}))
    assert (len(found.districts), found.fleet) == (3, [])
    assert "hours" in warned(found)["sheet_unused"].message
    with pytest.raises(UnreadableTableError, match="hours"):
        read(faulty)


@pytest.mark.parametrize("header", ["site,people,vehicles,capacity", "Camp,Kişi,vehicles,capacity"])
def test_sites_that_mention_vehicles_are_no_fleet(header):
    text = f"{header}\nA,113,truck,500\nB,247,boat,900"
    assert (read(text).people if "people" in header else asked(text).choices[0].sum) == 360


@pytest.mark.parametrize("is_apart", [False, True])
def test_the_command_plans_with_it(tmp_path, capsys, is_apart):
    (tmp_path / "fleet.csv").write_bytes(delimited(KINDS))
    (tmp_path / "in.xlsx").write_bytes(
        xlsx({"Sites": SITES} | ({} if is_apart else {"Fleet": KINDS}))
    )
    command = ["dispatch", str(tmp_path / "in.xlsx"), "--depot=27.7,85.3", "--horizon=3", "-o-"]
    command += ["--max-iterations=200", *["--fleet", str(tmp_path / "fleet.csv")] * is_apart]
    assert main(command) == 0
    out, notes = capsys.readouterr()
    served = {
        (stop["id"], tour["vehicle"]) for tour in json.loads(out)["tours"] for stop in tour["stops"]
    }
    assert {pair for pair in served if pair[0] != "Tell"} == {("Varn", "Truck"), ("Osk", "Pickup")}
    assert "2 × Truck, 1 × Pickup" in notes
    assert notes.count("each person counts as 1 kg") == 1
    assert main([*command, "--fleet", str(tmp_path / "fleet.csv"), "--vehicles=4"]) == 1
    assert "--vehicles is for one kind" in capsys.readouterr().err
