"""The published multistart on one core, against the last release."""

import math
from collections.abc import Iterator

from benchmarks.harness import Figure
from benchmarks.release import RELEASE, SideBySide
from tests.support.cases import as_body, plain_problem
from tests.support.jobs import table_7

#: Rounding can send a run down another path, so the best of many differs a little.
_SAME_OBJECTIVE = 1e-4


def sweeps() -> Iterator[tuple[str, dict, float | None]]:
    """Each case's label, its request, and the speed-up that it should reach."""
    published = table_7()
    harmonic = published | {"solver": published["solver"] | {"method": "gs-hsd"}}
    yield "Table 7's GS-B sweep (Nepal, 11 λ × 100 starts)", published, 5
    yield "The GS-HSD sweep with Table 7's settings", harmonic, None
    for name, body in (("GS-B", published), ("GS-HSD", harmonic)):
        fewer = body | {"solver": body["solver"] | {"starts": 20}}
        curve = {"deprivation": {"kind": "power", "exponent": 1.5}}
        yield f"{name} at exponent 1.5 (Nepal, 11 λ × 20 starts)", fewer | curve, None
    for method in ("gs-b", "gs-hsd"):
        solver = {"method": method, "starts": 4, "patience": 0}
        body = as_body(plain_problem(500)) | {"solver": solver, "vary": {"lambda": [0.3]}}
        yield f"{method.upper()} on 500 districts (4 starts × 10,000 iterations)", body, None


def run() -> Iterator[Figure]:
    with SideBySide() as both:
        both.ask("sweep", table_7(starts=2))  # Loads or compiles the kernels.
        for what, body, target in sweeps():
            ours, theirs = both.ask("sweep", body, repeats=3)
            for own, other in zip(ours.answer["points"], theirs.answer["points"], strict=True):
                assert math.isclose(own["objective"], other["objective"], rel_tol=_SAME_OBJECTIVE)
            yield Figure(f"{what}, on one core", ours.seconds, "s")
            speed_up = theirs.seconds / ours.seconds
            yield Figure(f"{what}: speed-up over release {RELEASE}", speed_up, "×", at_least=target)
