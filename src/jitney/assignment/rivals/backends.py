"""Calls to HiGHS and CPLEX. Each maximises ``profits @ x`` with ``least <= matrix @ x <= most``."""

import numpy as np
from scipy import sparse

from jitney._errors import InputError

_FREE_EDITION_LIMIT = 1016  # CPLEX's error code


def solve(
    solver: str, profits: np.ndarray, matrix: sparse.csc_array, least: np.ndarray, most: np.ndarray
) -> np.ndarray | None:
    """Which variables are 1 at the proven optimum, or None if there is none."""
    return (_by_cplex if solver == "cplex" else _by_highs)(profits, matrix, least, most)


def _by_highs(
    profits: np.ndarray, matrix: sparse.csc_array, least: np.ndarray, most: np.ndarray
) -> np.ndarray | None:
    from scipy.optimize import milp

    # The matrix is totally unimodular, so the simplex method ends on whole numbers unasked, and
    # far sooner than branch and bound sets itself up. That is called in only if it does not.
    for integrality in (0, 1):
        result = milp(
            -profits,
            integrality=integrality,
            bounds=(0, 1),
            constraints=(matrix, least, most),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if result.status != 0:
            return None
        if (abs(result.x - np.rint(result.x)) < 1e-6).all():
            break
    return result.x > 0.5


def _by_cplex(
    profits: np.ndarray, matrix: sparse.csc_array, least: np.ndarray, most: np.ndarray
) -> np.ndarray | None:
    import cplex

    with cplex.Cplex() as model:
        for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
            silence(None)
        model.set_error_stream(None)
        model.parameters.mip.tolerances.mipgap.set(0)
        model.parameters.mip.tolerances.absmipgap.set(0)
        model.objective.set_sense(model.objective.sense.maximize)
        model.variables.add(obj=profits.tolist(), types="B" * len(profits))
        rows = matrix.tolil()
        model.linear_constraints.add(
            lin_expr=list(zip(rows.rows, rows.data, strict=True)),
            senses="R" * len(least),
            rhs=least.tolist(),
            range_values=(most - least).tolist(),
        )
        try:
            model.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != _FREE_EDITION_LIMIT:
                raise
            raise InputError(
                "The free edition of CPLEX stops at 1,000 variables or constraints, and this "
                f"problem has {len(profits):,} variables (pairs) and {len(least):,} constraints. "
                'Install a licensed CPLEX, or use the method "km" or "milp".'
            ) from None
        status, known = model.solution.get_status(), model.solution.status
        if status in (known.MIP_abort_feasible, known.MIP_abort_infeasible):
            raise KeyboardInterrupt  # CPLEX catches Ctrl-C itself.
        if status not in (known.MIP_optimal, known.optimal_tolerance):
            return None
        return np.array(model.solution.get_values()) > 0.5
