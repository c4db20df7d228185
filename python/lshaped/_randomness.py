"""Reads a program's factors and tree back from the library, in the terms that build them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import Floats, Integers
from ._errors import Error
from ._locations import KIND_NAMES, Location
from ._model import Model


class Randomness:
    """Of one program or node, from what the compiled module gives."""

    def __init__(self, core: Model, native: tuple[Any, ...]) -> None:
        triples, self._factors, self._continuous, self._tree = native
        kinds, rows, columns = triples.reshape(-1, 3).T
        self.locations: list[Location] = []
        self._origins = np.zeros(len(kinds))  # What the library's values are measured from.
        self._in_core = np.zeros(len(kinds))  # The library's value where an outcome sets none.
        by_rows = core.matrix.todok() if (kinds == KIND_NAMES.index("matrix")).any() else {}
        for k, (kind, i, j) in enumerate(zip(kinds, rows.tolist(), columns.tolist(), strict=True)):
            name = KIND_NAMES[kind]
            if name == "rhs":
                limits = {core.row_lower[i], core.row_upper[i]} - {-np.inf, np.inf}
                name, self._origins[k] = ("rhs", *limits) if len(limits) == 1 else ("shift", 0.0)
            elif name == "matrix":
                self._in_core[k] = by_rows.get((i, j), 0.0)
            elif name == "constant":
                self._in_core[k] = core.constant
            else:
                self._in_core[k] = getattr(core, name)[max(i, j)]
            row = () if i < 0 else (core.row_names[i] if core.row_names else i,)
            column = () if j < 0 else (core.column_names[j] if core.column_names else j,)
            location: Any = (name, *row, *column)
            self.locations.append(location)

    def factors(self) -> Iterator[tuple[list[Location], Any, Floats | None, int]]:
        """The arguments of each Factor."""
        for stage, (probabilities, matrix) in self._factors:
            values = sparse.csc_array(*matrix)
            used, places = np.unique(values.indices, return_inverse=True)
            table = np.tile(self._in_core[used], (len(probabilities), 1))
            table[np.repeat(np.arange(len(table)), np.diff(values.indptr)), places] = values.data
            yield self._named(used), table + self._origins[used], probabilities, stage
        for stage, used, laws, constants, matrix in self._continuous:
            loadings = sparse.csc_array(*matrix).toarray()
            names = self._named(used)
            yield (
                names,
                _distribution(names, laws, constants, loadings, self._origins[used]),
                None,
                stage,
            )

    def tree(self) -> tuple[Integers, Floats, list[dict[Location, float]]] | None:
        """The arguments of its Tree, if it has one."""
        parents, (probabilities, matrix) = self._tree
        if len(parents) == 0:
            return None
        return parents, probabilities, self.mappings(sparse.csc_array(*matrix))

    def mapping(self, numbers: Integers, values: Floats) -> dict[Location, float]:
        """What one outcome sets, from the library's values."""
        own = (values + self._origins[numbers]).tolist()
        return dict(zip(self._named(numbers), own, strict=True))

    def mappings(self, outcomes: sparse.csc_array) -> list[dict[Location, float]]:
        """The same for each column."""
        columns = map(slice, outcomes.indptr[:-1], outcomes.indptr[1:])
        return [self.mapping(outcomes.indices[own], outcomes.data[own]) for own in columns]

    def _named(self, numbers: Integers) -> list[Location]:
        return [self.locations[k] for k in numbers]


def _distribution(
    names: list[Location], laws: list[Any], constants: Floats, loadings: Floats, origins: Floats
) -> Any:
    """The scipy.stats distribution of origins + constants + loadings @ u."""
    from scipy import stats  # It takes long to load.

    kinds, a, b = np.array(laws, dtype=float).reshape(-1, 3).T
    is_affine = len(constants) == len(names)
    if is_affine and (kinds == 1).all():
        mean, covariance = origins + constants + loadings @ a, loadings * b @ loadings.T
        if len(names) == 1:
            return stats.norm(mean[0], np.sqrt(covariance[0, 0]))
        return stats.multivariate_normal(mean, covariance, allow_singular=True)
    if not is_affine or loadings.shape != (1, 1) or loadings[0, 0] <= 0:
        raise Error(f"scipy.stats has no form for the distribution of {names[0]!r}")
    offset, scale, a, b = origins[0] + constants[0], loadings[0, 0], a[0], b[0]
    forms = {  # As in stochastic::Law::Kind.
        0: lambda: stats.uniform(offset + scale * a, scale * (b - a)),
        2: lambda: stats.gamma(b, offset, scale * a),
        3: lambda: stats.beta(a, b, offset, scale),
        4: lambda: stats.lognorm(np.sqrt(b), offset, scale * np.exp(a)),
    }
    return forms[int(kinds[0])]()
