"""Checked copies of a caller's numbers, in the forms that the compiled module reads."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._errors import Error


class Sparse(Protocol):
    """A SciPy sparse array or matrix, of any format."""

    def tocsc(self) -> Any: ...


Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int32]
Matrix: TypeAlias = ArrayLike | Sparse
Plan: TypeAlias = ArrayLike | Mapping[str, float]

LARGEST_INDEX = 2**31 - 1
INFINITE_LIMIT = 1e20  # As in a file.


def _array(name: str, given: Any, kinds: str, expected: str) -> NDArray[Any]:
    if np.ma.is_masked(given):
        raise Error(f"{name} has masked elements")
    try:
        array = np.asarray(given)
    except ValueError:
        raise Error(f"{name} is not rectangular") from None
    if array.dtype.kind == "O":  # Such as a table of mixed types that are all numbers.
        array = np.asarray(array.tolist())
    if array.size > 0 and array.dtype.kind not in kinds:
        found = type(given if array.ndim == 0 else array.flat[0]).__name__
        raise TypeError(f"{name} must hold {expected}, not {found}")
    return array


def floats(name: str, given: Any) -> Floats:
    """An array of any shape, without NaN."""
    array = np.array(_array(name, given, "biuf", "real numbers"), dtype=float, order="C")
    if np.isnan(array).any():
        place = [int(k) for k in np.argwhere(np.isnan(array))[0]] if array.ndim else ""
        raise Error(f"{name}{place} is NaN")
    return array


def number(name: str, given: Any) -> float:
    """One number."""
    array = floats(name, given)
    if array.ndim != 0:
        raise Error(f"{name} must be one number, but has the shape {array.shape}")
    return float(array)


def vector(name: str, given: Any, size: int | None = None) -> Floats:
    """A vector. Where the size is known, one number stands for all of its elements."""
    array = floats(name, given)
    if array.ndim == 0 and size is not None:
        return np.full(size, array)
    if array.ndim != 1 or size not in (None, len(array)):
        needed = "one dimension" if size is None else f"the shape ({size},)"
        raise Error(f"{name} has the shape {array.shape}, but needs {needed}")
    return array


def as_limits(values: ArrayLike) -> Floats:
    """The values as bounds or right-hand sides, in which a huge magnitude means infinity."""
    return np.where(np.abs(values) >= INFINITE_LIMIT, np.copysign(np.inf, values), values)


def limit(name: str, given: Any) -> float:
    """One bound or right-hand side."""
    return float(as_limits(number(name, given)))


def limits(name: str, given: Any, size: int) -> Floats:
    """A vector of them."""
    return as_limits(vector(name, given, size))


def integers(name: str, given: Any, size: int | None = None) -> Integers:
    """A vector of indices."""
    array = _array(name, given, "iu", "integers")
    vector(name, array.reshape(-1) if size is None and array.ndim == 0 else array, size)
    if array.size > 0 and not -LARGEST_INDEX <= array.min() <= array.max() <= LARGEST_INDEX:
        raise Error(f"{name} is out of range")
    return np.full(array.size if size is None else size, array, dtype=np.int32)


def index(name: str, given: Any) -> int:
    """One index."""
    try:
        value = operator.index(given)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(given).__name__}") from None
    if abs(value) > LARGEST_INDEX:
        raise Error(f"{name} {value} is out of range")
    return value


def matrix(
    name: str, given: Any, rows: int | None = None, columns: int | None = None
) -> sparse.csc_array:
    """A finite sparse matrix, in which repeated entries have been summed."""
    if not sparse.issparse(given):
        given = floats(name, given)
        if given.shape == (0,) and columns is not None:
            given = given.reshape(0, columns)
    elif given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}")
    shape = given.shape
    if len(shape) != 2 or rows not in (None, shape[0]) or columns not in (None, shape[1]):
        needed = ", ".join("any" if size is None else str(size) for size in (rows, columns))
        raise Error(f"{name} has the shape {shape}, but needs ({needed})")
    if max(*shape, given.size if sparse.issparse(given) else 0) > LARGEST_INDEX:
        raise Error(f"{name} is too large")
    if hasattr(given, "check_format"):  # SciPy's conversions trust the indices.
        given = given.copy()
        try:
            given.check_format(full_check=True)
        except ValueError as fault:
            raise Error(f"{name} is damaged: {fault}") from None
    result = sparse.csc_array(given, dtype=float)
    result.sum_duplicates()
    for k in np.flatnonzero(~np.isfinite(result.data))[:1]:
        column = np.searchsorted(result.indptr, k, side="right") - 1
        raise Error(f"{name}[{result.indices[k]}, {column}] is not finite")
    result.eliminate_zeros()
    result.indices = result.indices.astype(np.int32, copy=False)
    result.indptr = result.indptr.astype(np.int32, copy=False)
    return result


def rows(given: Any, lower: Any, upper: Any, columns: int) -> tuple[Any, Floats, Floats]:
    """The rows lower ≤ given @ x ≤ upper, with the matrix transposed. A vector is one row."""
    if not sparse.issparse(given) and np.size(given := floats("matrix", given)) > 0:
        given = np.atleast_2d(given)
    transposed = matrix("matrix", given, columns=columns).T.tocsc()
    count = transposed.shape[1]
    return transposed, limits("lower", lower, count), limits("upper", upper, count)


def names(name: str, given: Iterable[str], size: int) -> tuple[str, ...]:
    """No names, or so many distinct ones."""
    result = tuple(given)
    if isinstance(given, str) or not all(isinstance(one, str) for one in result):
        raise TypeError(f"{name} must be a sequence of strings")
    if len(result) not in (0, size):
        raise Error(f"{name} has {len(result)} names, but needs {size}")
    if len(set(result)) < len(result):
        places = {one: k for k, one in enumerate(result)}
        repeated = next(one for k, one in enumerate(result) if places[one] != k)
        raise Error(f"{name} has {repeated!r} twice")
    return result


def named_vector(name: str, given: Plan, labels: Sequence[str], size: int, fill: float) -> Floats:
    """A vector, which may be given as a mapping from some of the labels."""
    if not isinstance(given, Mapping):
        return vector(name, given, size)
    places = {label: k for k, label in enumerate(labels)}
    result = np.full(size, fill)
    for label, value in given.items():
        if label not in places:
            raise Error(f"{name} has the unknown name {label!r}")
        result[places[label]] = number(f"{name}[{label!r}]", value)
    return result


def whole_vector(name: str, given: Plan, labels: Sequence[str]) -> Floats:
    """A vector, which may be given as a mapping from all the labels."""
    result = named_vector(name, given, labels, len(labels), np.nan)
    for k in np.flatnonzero(np.isnan(result))[:1]:
        raise Error(f"{name} needs a value for {labels[k]!r}")
    return result


def flag(name: str, given: Any) -> bool:
    """True or False, and nothing that merely counts as one of them."""
    if not isinstance(given, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {type(given).__name__}")
    return bool(given)


def require_type(name: str, given: Any, *types: type) -> None:
    """Raises a TypeError unless it is an instance of one of the types."""
    if not isinstance(given, types):
        expected = " or ".join(one.__name__ for one in types)
        raise TypeError(f"{name} must be a {expected}, not {type(given).__name__}")
