"""A two-stage program from a whole model for each scenario."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._arrays import Floats, Integers
from ._errors import Error
from ._model import Model
from ._program import Program
from ._two_stage import Scenarios


def program_of(models: Sequence[Model], plan: int, probabilities: ArrayLike | None) -> Program:
    """The models have the same named rows and columns, and share their first `plan` columns."""
    if len({model.maximize for model in models}) > 1:
        raise Error("the scenarios must all be minimised, or all be maximised")
    if any((model.cost[:plan] != models[0].cost[:plan]).any() for model in models):
        models = [_with_deferred_cost(model, plan) for model in models]

    def stacked(field: str) -> Floats:
        return np.array([getattr(model, field) for model in models])

    first = models[0]
    columns = len(first.cost)
    column_lower, column_upper = stacked("column_lower"), stacked("column_upper")
    column_lower[:, :plan] = column_lower[:, :plan].max(axis=0)
    column_upper[:, :plan] = column_upper[:, :plan].min(axis=0)
    core = replace(
        first,
        column_lower=column_lower[0],
        column_upper=column_upper[0],
        integer_columns=_integer_columns(models),
    )

    lower, upper = stacked("row_lower"), stacked("row_upper")
    has_side = (
        (lower == upper).all(axis=0) | _is_one_sided(lower, upper) | _is_one_sided(upper, lower)
    )
    sides = np.where(np.isfinite(lower), lower, upper)
    scenarios = Scenarios()
    for kind, table in {
        "rhs": np.where(has_side, sides, 0),
        "row_lower": np.where(has_side, 0, lower),
        "row_upper": np.where(has_side, 0, upper),
        "column_lower": column_lower,
        "column_upper": column_upper,
        "cost": stacked("cost"),
    }.items():
        scenarios.add(kind, [(kind, k) for k in range(table.shape[1])], table, table[0])
    scenarios.add("constant", [("constant",)], stacked("constant")[:, None], core.constant)
    scenarios.add_matrices("matrix", [model.matrix for model in models], 0)

    is_late = (lower != lower[0]).any(axis=0) | (upper != upper[0]).any(axis=0)
    is_late[core.matrix[:, plan:].nonzero()[0]] = True
    for model in models:
        is_late[(model.matrix != core.matrix).nonzero()[0]] = True
    column_stages = np.arange(columns) >= plan
    return Program(
        core, is_late.astype(int), column_stages.astype(int), scenarios.factors(probabilities)
    )


def _is_one_sided(finite: Floats, infinite: Floats) -> Any:
    return (np.isfinite(finite) & np.isinf(infinite)).all(axis=0)


def _integer_columns(models: Sequence[Model]) -> Integers:
    """Those that are integer anywhere. Elsewhere they must be integer too, or fixed at one."""
    columns = np.unique(np.concatenate([model.integer_columns for model in models]))
    for model in models:
        for j in np.setdiff1d(columns, model.integer_columns):
            if (
                not model.column_lower[j]
                == model.column_upper[j]
                == np.round(model.column_lower[j])
            ):
                raise Error(f"{model.column_names[j]} is integer in some scenarios only")
    return columns


def _with_deferred_cost(model: Model, plan: int) -> Model:
    """The same, with the plan's cost in a last column, which is of the second stage."""
    row = np.append(model.cost, -1)
    row[plan:-1] = 0
    name = "the plan's cost"
    return replace(
        model,
        cost=np.concatenate([np.zeros(plan), model.cost[plan:], [1]]),
        matrix=sparse.bmat([[model.matrix, None], [row[None, :-1], row[None, -1:]]]),
        row_lower=np.append(model.row_lower, 0),
        row_upper=np.append(model.row_upper, 0),
        column_lower=np.append(model.column_lower, -np.inf),
        column_upper=np.append(model.column_upper, np.inf),
        column_names=(*model.column_names, name),
        row_names=(*model.row_names, name),
    )
