"""Which numbers of a core model are random."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _arrays
from ._arrays import Floats, Integers
from ._errors import Error
from ._model import Model

Location: TypeAlias = tuple[str] | tuple[str, int | str] | tuple[str, int | str, int | str]

# In the order of stochastic::Location::Kind.
_AXES = {
    "rhs": ("row",),
    "row_lower": ("row",),
    "row_upper": ("row",),
    "column_lower": ("column",),
    "column_upper": ("column",),
    "cost": ("column",),
    "matrix": ("row", "column"),
    "constant": (),
}
_KINDS = {kind: number for number, kind in enumerate(_AXES)} | {"shift": 0}
KIND_NAMES = tuple(_AXES)
_AXES["shift"] = ("row",)
_LIMITS = ("row_lower", "row_upper", "column_lower", "column_upper")


class Locations:
    """Numbers the locations of a program, as they are first met."""

    def __init__(self, core: Model, row_stages: Integers, column_stages: Integers, last: int):
        self._core = core
        self._last_stage = last
        self._stages = {"row": row_stages, "column": column_stages}
        self._places = {
            "row": {name: i for i, name in enumerate(core.row_names)},
            "column": {name: j for j, name in enumerate(core.column_names)},
        }
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._limits: set[int] = set()
        self._is_closed = False

    def table(self) -> Integers:
        """The kind, the row and the column of each in turn."""
        return np.array(list(self._numbers), dtype=np.int32).reshape(-1)

    def add(self, locations: Iterable[Location]) -> tuple[Integers, Floats, Integers]:
        """Their numbers, what the library's values are measured from, and their stages."""
        numbers, origins, stages = np.array([self._add(one) for one in locations]).reshape(-1, 3).T
        return numbers.astype(np.int32), origins, stages.astype(np.int32)

    def read(self, numbers: Integers, values: Floats) -> Floats:
        """The values, with a last axis by location. Those of limits are infinite if huge."""
        is_limit = np.array([number in self._limits for number in numbers.tolist()], dtype=bool)
        return np.where(is_limit, _arrays.as_limits(values), values) if is_limit.any() else values

    def entries(self, outcomes: Sequence[Mapping[Location, float]]) -> tuple[Integers, Floats, Any]:
        """The numbers and the library's values of one outcome after another, and their starts."""
        numbers, origins, _ = self.add(key for outcome in outcomes for key in outcome)
        values = _arrays.vector("values", [one for outcome in outcomes for one in outcome.values()])
        return numbers, self.read(numbers, values) - origins, np.cumsum([0, *map(len, outcomes)])

    def close(self) -> None:
        """From now on, a new location is an error."""
        self._is_closed = True

    def _add(self, location: Location) -> tuple[int, float, int]:
        if not isinstance(location, tuple | list) or not location:
            raise TypeError(f"a location is a tuple such as ('rhs', 3), not {location!r}")
        kind, *keys = location
        if not isinstance(kind, str) or kind not in _AXES:
            raise Error(f"the location {location!r} must start with one of {', '.join(_AXES)}")
        if len(keys) != len(_AXES[kind]):
            form = ", ".join((repr(kind), *_AXES[kind]))
            raise Error(f"the location {location!r} must have the form ({form})")
        place = {axis: self.find(axis, key) for axis, key in zip(_AXES[kind], keys, strict=True)}
        stage = next((self._stages[axis][k] for axis, k in place.items()), self._last_stage)
        if stage == 0:
            raise Error(f"the location {location!r} is in the first stage, which is not random")
        triple = (_KINDS[kind], place.get("row", -1), place.get("column", -1))
        origin = self._right_hand_side(place["row"]) if kind == "rhs" else 0.0
        if self._is_closed and triple not in self._numbers:
            raise Error(f"the location {location!r} is not random, since no outcome sets it")
        number = self._numbers.setdefault(triple, len(self._numbers))
        if kind in _LIMITS:
            self._limits.add(number)
        return number, origin, stage

    def find(self, axis: str, key: object) -> int:
        """A "row" or a "column", by index or name."""
        k = self._places[axis].get(key, -1) if isinstance(key, str) else _arrays.index(axis, key)
        if not 0 <= k < len(self._stages[axis]):
            raise Error(f"the model has no {axis} {key!r}")
        return k

    def _right_hand_side(self, row: int) -> float:
        limits = {self._core.row_lower[row], self._core.row_upper[row]} - {-np.inf, np.inf}
        if len(limits) != 1:
            raise Error(
                f"row {row} has {len(limits)} finite limits, but a random right-hand side needs"
                " one, or an equation; use the locations 'row_lower' and 'row_upper'"
            )
        return float(limits.pop())
