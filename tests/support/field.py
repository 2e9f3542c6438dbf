"""Tables of sites as they come from the field, each with what a reader should find in it.

The real ones lie beside some checkouts. The generated one has their quirks, and runs anywhere.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

from tests.tables.files import xlsx

REAL = Path(__file__).parents[3] / "shared" / "data" / "field"


def field_tables(long=None):
    """Parameters for a test: a file's content, and its row of ``expected.csv``. ``long`` keeps
    only the real tables of over 200 rows, or if it is false, only the others."""
    cases = [] if long else [pytest.param(*_generated(), id="generated")]
    if not REAL.is_dir():
        absent = pytest.mark.skip(reason="the real tables are not beside the checkout")
        return [*cases, pytest.param(None, None, id="real", marks=absent)]
    for row in csv.DictReader((REAL / "expected.csv").read_text("utf-8").splitlines()):
        if long not in (None, int(row["rows"]) > 200):
            continue
        content = (REAL / row["file"]).read_bytes()
        cases.append(pytest.param(content, row, id=row["file"], marks=pytest.mark.slow))
    return cases


def _generated(size=240):
    """Camps around six towns, behind a summary, a banner and HXL tags, with decoys and gaps."""
    random = np.random.default_rng(1)
    town = random.integers(6, size=size)
    places = random.uniform((12.5, 14), (14, 15.5), (6, 2))[town] + random.normal(0, 0.1, (size, 2))
    people = random.lognormal(6, 1.2, size).astype(int) + 1
    rows = [
        [f"Région {t}", f"TD{k:04}", f"Camp {k % 200}", count // 5, count, int(0.8 * count), x, y]
        for k, (t, count, (y, x)) in enumerate(
            zip(town.tolist(), people.tolist(), places.round(5).tolist(), strict=True)
        )
    ]
    for row in rows[7::40]:
        row[3:6] = "", "", ""
    for row in rows[11::100]:
        row[6:] = "", ""
    total = sum(row[4] or 0 for row in rows)
    header = ["Région", "Code du site", "Nom du site", "Ménages", "Individus", "Round précédent"]
    header += ["_gps_longitude", "_gps_latitude"]
    tags = ["#adm1+name", "#loc+code", "#loc+name", "#affected+hh", "#affected+ind", "", "", ""]
    sheets = {
        "Résumé": [["Sites", size], ["Individus", total]],
        "Données": [["Suivi des déplacements"], header, tags, *rows],
    }
    columns = {"id": 1, "name": 2, "beneficiaries": 4, "lon": 6, "lat": 7}
    expected = {"file": "sites.xlsx", "rows": size, "beneficiaries_sum": total}
    return xlsx(sheets), expected | {f"{name}_col": header[k] for name, k in columns.items()}
