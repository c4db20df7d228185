"""Linear, integer and quadratic programs."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _arrays, _core
from ._arrays import Floats, Integers, Matrix


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model:
    """Optimise ``cost @ x + x @ hessian @ x / 2 + constant`` within limits on rows and columns.

    The limits are ``row_lower <= matrix @ x <= row_upper`` and
    ``column_lower <= x <= column_upper``. One number stands for all rows or columns, and an
    infinity for no limit. A limit of a magnitude from 1e20 on is infinite. Matrices may be dense or
    SciPy sparse, and are kept as ``csc_array``.
    ``integer_columns`` lists indices. The Hessian is symmetric, and goes with no integer columns.

    A model holds copies of its arguments. ``dataclasses.replace`` makes a changed one.
    """

    cost: Floats
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    column_lower: Floats
    column_upper: Floats
    integer_columns: Integers
    hessian: sparse.csc_array | None
    constant: float
    maximize: bool
    name: str
    column_names: tuple[str, ...]
    row_names: tuple[str, ...]

    def __init__(
        self,
        cost: ArrayLike,
        matrix: Matrix = (),
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        column_lower: ArrayLike = 0.0,
        column_upper: ArrayLike = np.inf,
        *,
        integer_columns: ArrayLike = (),
        hessian: Matrix | None = None,
        constant: float = 0.0,
        maximize: bool = False,
        name: str = "",
        column_names: Iterable[str] = (),
        row_names: Iterable[str] = (),
    ) -> None:
        costs = _arrays.vector("cost", cost)
        n = len(costs)
        entries = _arrays.matrix("matrix", matrix, columns=n)
        m = entries.shape[0]
        _arrays.require_type("name", name, str)
        vars(self).update(
            cost=costs,
            matrix=entries,
            row_lower=_arrays.limits("row_lower", row_lower, m),
            row_upper=_arrays.limits("row_upper", row_upper, m),
            column_lower=_arrays.limits("column_lower", column_lower, n),
            column_upper=_arrays.limits("column_upper", column_upper, n),
            integer_columns=np.unique(_arrays.integers("integer_columns", integer_columns)),
            hessian=None if hessian is None else _arrays.matrix("hessian", hessian, n, n),
            constant=_arrays.number("constant", constant),
            maximize=_arrays.flag("maximize", maximize),
            name=name,
            column_names=_arrays.names("column_names", column_names, n),
            row_names=_arrays.names("row_names", row_names, m),
        )
        _core.validate(self)

    def __repr__(self) -> str:
        rows, columns = self.matrix.shape
        return f"<lshaped.Model of {rows} rows, {columns} columns and {self.matrix.nnz} nonzeros>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as plain MPS. The file is replaced at once, or not at all."""
        _core.write(self, os.fsencode(path))


def model_from(fields: dict[str, Any]) -> Model:
    """From what the compiled module gives."""
    for key in fields.keys() & {"matrix", "hessian"}:
        fields[key] = sparse.csc_array(*fields[key])
    return Model(**fields)
