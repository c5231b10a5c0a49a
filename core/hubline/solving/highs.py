"""Solve a Pyomo model with HiGHS, passing on each better plan and bound as it is found."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hubline.solving.watch import Referee

_Status = highspy.HighsModelStatus


def solve_model(
    model: Any,
    referee: Referee[Any],
    *,
    improved: Callable[[], float | None],
    gap: float,
    seed: int,
    options: Mapping[str, float] | None = None,
) -> None:
    """Minimise a model whose variables are all bounded. If they all have values, these are the start.

    `improved` is called with each better solution loaded into the variables, and returns its true objective.
    """
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    variables = list(form.columns)
    highs = _load(form)
    for option, value in {
        "mip_rel_gap": gap,
        "random_seed": seed % 2**31,
        "time_limit": referee.seconds_left(),
        **(options or {}),
    }.items():
        highs.setOptionValue(option, value)
    if all(variable.value is not None for variable in variables):
        start = np.array([variable.value for variable in variables], dtype=float)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    bound = -math.inf

    def take(values: Any) -> float | None:
        for variable, value in zip(variables, values, strict=True):
            variable.set_value(float(value), skip_validation=True)
        return improved()

    def raise_bound(proven: float) -> None:
        nonlocal bound
        if math.isfinite(proven) and proven > bound:
            bound = proven
            referee.prove(bound)

    def on_solution(event: Any) -> None:
        take(event.data_out.mip_solution)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(lambda event: raise_bound(event.data_out.mip_dual_bound))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        referee.prove_infeasible()
    elif status == _Status.kOptimal:
        true_value = take(highs.getSolution().col_value)
        proven = info.mip_dual_bound if any(v.is_integer() for v in variables) else info.objective_function_value
        # HiGHS's own sums carry its feasibility tolerance.
        closed = true_value is not None and math.isclose(proven, true_value, rel_tol=1e-7, abs_tol=1e-5)
        raise_bound(true_value if closed and true_value is not None else proven)
    elif status == _Status.kTimeLimit and info.mip_node_count >= 0:
        raise_bound(info.mip_dual_bound)


def _load(form: Any) -> highspy.Highs:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    lp.col_lower_ = np.array([variable.lb for variable in form.columns], dtype=float)
    lp.col_upper_ = np.array([variable.ub for variable in form.columns], dtype=float)
    side = np.array([row.bound_type for row in form.rows])
    lp.row_lower_ = np.where(side <= 0, form.rhs, -np.inf)
    lp.row_upper_ = np.where(side >= 0, form.rhs, np.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if variable.is_integer() else kinds.kContinuous for variable in form.columns]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(lp)
    return highs
