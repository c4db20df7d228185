"""Two-stage programs from the models of their stages."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _arrays
from ._arrays import Floats, Matrix
from ._distributions import is_distribution
from ._errors import Error
from ._locations import Location
from ._model import Model
from ._program import Factor, Program


class Scenarios:
    """Gathers the numbers that differ between scenarios into one factor."""

    def __init__(self) -> None:
        self._locations: list[Location] = []
        self._tables: list[Floats] = []

    def add(self, name: str, locations: Sequence[Location], table: Floats, core: Any) -> None:
        """Takes a row for each scenario. Columns that always equal the core's are left out."""
        if self._tables and len(table) != len(self._tables[0]):
            raise Error(f"{name} has {len(table)} scenarios, but needs {len(self._tables[0])}")
        differs: Any = np.flatnonzero((table != core).any(axis=0))
        self._locations += [locations[k] for k in differs]
        self._tables.append(table[:, differs])

    def add_matrices(self, name: str, matrices: Sequence[Any], first_row: int) -> None:
        """Takes a sparse matrix for each scenario. The first is the core's, from this row on."""
        changes = [(matrix != matrices[0]).nonzero() for matrix in matrices]
        rows, columns = np.unique(np.hstack(changes), axis=1)
        locations = [("matrix", first_row + i, j) for i, j in zip(rows, columns, strict=True)]
        table = [matrix[rows, columns] if locations else [] for matrix in matrices]
        self.add(name, locations, np.array(table).reshape(len(matrices), len(locations)), np.nan)

    def factors(self, probabilities: ArrayLike | None) -> list[Factor]:
        """The one factor, or none if there were no tables."""
        if self._tables:
            return [Factor(self._locations, np.hstack(self._tables), probabilities)]
        if probabilities is not None:
            raise Error("probabilities need arrays with a first axis for the scenarios")
        return []


def two_stage(
    first: Model,
    second: Model,
    technology: Matrix | Sequence[Matrix],
    *,
    rhs: Any = None,
    cost: Any = None,
    probabilities: ArrayLike | None = None,
) -> Program:
    """Optimise ``first.cost @ x`` plus the expectation of ``second.cost @ y``.

    ``x`` keeps to the limits of ``first``. ``y`` keeps to those of ``second``, whose row limits
    apply to ``technology @ x + second.matrix @ y``.

    ``rhs`` replaces the right-hand sides of ``second``: each row's one finite limit, or both limits
    of an equation. ``cost`` replaces its costs. Each is one of these:

    - an array with a row for each scenario;
    - a list of numbers and independent ``scipy.stats`` distributions;
    - one distribution for all, as in a `Factor`.

    ``technology`` is a matrix, or one for each scenario. The arrays describe the same scenarios,
    which are equally likely unless ``probabilities`` is given.
    """
    _arrays.require_type("first", first, Model)
    _arrays.require_type("second", second, Model)
    if first.maximize != second.maximize:
        raise Error("the two stages must both be minimised, or both be maximised")
    if first.hessian is not None or second.hessian is not None:
        raise Error("a stochastic program needs a linear objective")
    (m1, n1), (m2, n2) = first.matrix.shape, second.matrix.shape

    scenarios = Scenarios()
    linking = _link(technology, m1, (m2, n1), scenarios)
    sides = np.where(np.isfinite(second.row_lower), second.row_lower, second.row_upper)
    factors = [
        *_vary("rhs", rhs, m1, sides, scenarios),
        *_vary("cost", cost, n1, second.cost, scenarios),
        *scenarios.factors(probabilities),
    ]
    core = _joined(first, second, linking)
    return Program(core, np.repeat([0, 1], [m1, m2]), np.repeat([0, 1], [n1, n2]), factors)


def _link(given: Any, start: int, shape: tuple[int, int], into: Scenarios) -> sparse.csc_array:
    """Returns the core's technology matrix, and passes on those of the scenarios."""
    if isinstance(given, Sequence) and any(map(sparse.issparse, given)):
        matrices = [_arrays.matrix("technology", one, *shape) for one in given]
        into.add_matrices("technology", matrices, start)
        return matrices[0]
    if sparse.issparse(given) or (given := _arrays.floats("technology", given)).ndim != 3:
        return _arrays.matrix("technology", given, *shape)
    if len(given) == 0:
        raise Error("technology has no scenarios")
    core = _arrays.matrix("technology", given[0], *shape)
    locations = [("matrix", start + i, j) for i, j in np.ndindex(shape)]
    into.add("technology", locations, given.reshape(len(given), len(locations)), given[0].ravel())
    return core


def _vary(kind: str, given: Any, start: int, core: Floats, into: Scenarios) -> Iterator[Factor]:
    """Yields the independent factors, and passes on a table of scenarios."""
    if given is None:
        return
    locations = [(kind, start + k) for k in range(len(core))]
    if is_distribution(given):
        yield Factor(locations, given)
    elif isinstance(given, Sequence) and any(map(is_distribution, given)):
        if len(given) != len(core):
            raise Error(f"{kind} has {len(given)} elements, but needs {len(core)}")
        for k, one in enumerate(given):
            if is_distribution(one):
                yield Factor([locations[k]], one)
            elif _arrays.number(f"{kind}[{k}]", one) != core[k]:
                yield Factor([locations[k]], [one])
    else:
        table = _arrays.floats(kind, given)
        if table.shape[1:] != core.shape:
            raise Error(f"{kind} has the shape {table.shape}, but needs (scenarios, {len(core)})")
        into.add(kind, locations, table, core)


def _joined(first: Model, second: Model, technology: sparse.csc_array) -> Model:
    def both(field: str) -> Floats:
        return np.concatenate([getattr(first, field), getattr(second, field)])

    def names(field: str, letter: str, axis: int) -> list[str]:
        if not getattr(first, field) and not getattr(second, field):
            return []
        return [
            name
            for stage, model in enumerate([first, second])
            for name in getattr(model, field)
            or (f"{letter}{stage}_{k}" for k in range(model.matrix.shape[axis]))
        ]

    return Model(
        both("cost"),
        sparse.bmat([[first.matrix, None], [technology, second.matrix]]),
        both("row_lower"),
        both("row_upper"),
        both("column_lower"),
        both("column_upper"),
        integer_columns=np.append(first.integer_columns, len(first.cost) + second.integer_columns),
        constant=first.constant + second.constant,
        maximize=first.maximize,
        name=first.name,
        column_names=names("column_names", "C", 1),
        row_names=names("row_names", "R", 0),
    )
