"""Optimal control problems."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _arrays, _core
from ._arrays import Matrix
from ._errors import Error
from ._model import Model, model_from

# A constraint's row that varies in time lies this far below the top: key, item, key, step, element.
_DEEPEST = 5


def _plain(path: str, value: Any, depth: int) -> Any:
    """The same in lists, dictionaries, floats, strings and None."""
    if depth > _DEEPEST:
        raise Error(f"{path} is nested too deeply")
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(f"{path}.{key}", one, depth + 1) for key, one in value.items()}
    if isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.dtype == object):
        return [_plain(f"{path}[{k}]", one, depth + 1) for k, one in enumerate(value)]
    return _arrays.floats(path, value.toarray() if sparse.issparse(value) else value).tolist()


class Control:
    """The system ``dq/dt = A @ q + B @ u + drift``, over ``steps`` steps up to ``horizon``.

    The keywords are the keys of a control problem's JSON file, with arrays for its lists:

    - ``discretization`` is "zoh" (exact), "euler", or "discrete", which has no horizon.
    - ``terminal_state`` has None for a free component.
    - ``cost`` has any of the vectors "terminal", "control", "control_l1" and "state".
    - The bounds have the vectors "lower" and "upper", with None or an infinity for no bound.
    - Each constraint has a "row", and a "lower" or an "upper" side.

    Whatever applies at each step may have a first axis of length ``steps``, to vary in time.
    """

    def __init__(
        self,
        *,
        A: Matrix,
        B: Matrix,
        initial_state: ArrayLike,
        steps: int,
        horizon: float | None = None,
        discretization: Literal["zoh", "euler", "discrete"] = "zoh",
        drift: ArrayLike | None = None,
        terminal_state: ArrayLike | Sequence[float | None] | None = None,
        sense: Literal["min", "max"] = "min",
        cost: Mapping[str, Any] | None = None,
        control_bounds: Mapping[str, Any] | None = None,
        state_bounds: Mapping[str, Any] | None = None,
        control_constraints: Sequence[Mapping[str, Any]] = (),
        state_constraints: Sequence[Mapping[str, Any]] = (),
        name: str = "",
    ) -> None:
        keys = {key: value for key, value in locals().items() if key != "self"}
        self._native = _core.Control({key: _plain(key, value, 1) for key, value in keys.items()})

    @classmethod
    def _wrap(cls, native: _core.Control) -> Self:
        problem = cls.__new__(cls)
        problem._native = native
        return problem

    def __repr__(self) -> str:
        return f"<lshaped.Control of {self.steps} steps>"

    @property
    def steps(self) -> int:
        """The number of steps."""
        return self._native.steps

    @property
    def step_length(self) -> float:
        """The time between two rows of a trajectory."""
        return self._native.step_length()

    def extensive_form(self) -> Model:
        """The LP in all states and controls."""
        return model_from(self._native.extensive_form())
