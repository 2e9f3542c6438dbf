"""One mixed-integer programme, by HiGHS's own package.

SciPy's copy of HiGHS takes no starting point, and in version 1.12 its presolve can loop for ever,
past any time limit, on a programme of a few dozen variables.
"""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from equirelief.model.arrays import BoolArray, FloatArray, IntArray

#: The start is already good, so the heuristics only cost time. Presolve gains nothing here.
_OPTIONS: dict[str, float | str] = {
    "output_flag": False,
    "presolve": "off",
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
#: Cheaper branches of a steadier cost, where the bound rises more by branching than by cuts.
_BRISK: dict[str, float] = {
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
}
#: HiGHS 1.16 can crash the process on a cost near the smallest float.
_LEAST_COST = 1e-100


class Rows(NamedTuple):
    """least ≤ matrix · x ≤ most."""

    matrix: sparse.csr_array
    least: float | FloatArray = -np.inf
    most: float | FloatArray = np.inf


def minimise(
    objective: FloatArray,
    constraints: Sequence[Rows],
    start: BoolArray,
    relative_gap: float,
    branches: int,
    seconds: float,
    is_brisk: bool = False,
) -> tuple[BoolArray | None, float]:
    """The best values found for the first variables, which are binary, and a lower bound.

    The other variables are real and not negative. ``start`` need not be feasible.
    """
    ranges = np.zeros(objective.size), np.where(np.arange(objective.size) < start.size, 1.0, np.inf)
    found, bound = minimise_whole(
        objective, constraints, ranges, start.ravel(), relative_gap, branches, seconds, is_brisk
    )
    return None if found is None else found.reshape(start.shape) > 0, bound


def minimise_whole(
    objective: FloatArray,
    constraints: Sequence[Rows],
    ranges: tuple[FloatArray, FloatArray],
    start: IntArray | BoolArray,
    relative_gap: float,
    branches: int,
    seconds: float,
    is_brisk: bool = False,
) -> tuple[IntArray | None, float]:
    """As :func:`minimise`, for first variables that are whole, and all within their ``ranges``."""
    options = {"mip_rel_gap": relative_gap, "mip_max_nodes": branches, "time_limit": seconds}
    solver = _solver(
        objective, constraints, ranges, start.size, options | (_BRISK if is_brisk else {})
    )
    if solver is None:
        return None, -np.inf
    solver.setSolution(start.size, np.arange(start.size, dtype=np.int32), start.astype(float))
    solver.run()
    info = solver.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None, -np.inf
    values = np.array(solver.getSolution().col_value[: start.size])
    return values.round().astype(np.int64), float(info.mip_dual_bound)


def relax(
    objective: FloatArray, constraints: Sequence[Rows], seconds: float
) -> tuple[float, FloatArray]:
    """The least value over variables that are not negative, and the least rise for 1 of each.

    The value is -inf where none was found.
    """
    ranges = np.zeros(objective.size), np.full(objective.size, np.inf)
    solver = _solver(objective, constraints, ranges, 0, {"time_limit": seconds})
    if solver is not None:
        solver.run()
    if solver is None or solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return -np.inf, np.zeros(objective.size)
    return float(solver.getInfo().objective_function_value), np.array(solver.getSolution().col_dual)


def _solver(
    objective: FloatArray,
    constraints: Sequence[Rows],
    ranges: tuple[FloatArray, FloatArray],
    whole: int,
    options: dict[str, float],
) -> highspy.Highs | None:
    """Ready to run. The first ``whole`` variables are whole.

    None if HiGHS refuses the numbers as too large.
    """
    matrix = sparse.csr_array(sparse.vstack([rows.matrix for rows in constraints]))
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    status = solver.passModel(
        objective.size,
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.where(abs(objective) < _LEAST_COST, 0.0, objective),
        *ranges,
        np.concatenate([np.broadcast_to(r.least, r.matrix.shape[:1]) for r in constraints]),
        np.concatenate([np.broadcast_to(r.most, r.matrix.shape[:1]) for r in constraints]),
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (np.arange(objective.size) < whole).astype(np.int32),
    )
    return None if status == highspy.HighsStatus.kError else solver
