"""What every result can do: name its parameters, and become a table."""

import contextlib
import json
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The base of the result classes. Its slot is no field, so `vars` and `astuple` skip it."""

    __slots__ = ("_parameters",)

    @property
    def parameters(self) -> dict[str, Any]:
        """The arguments that made this result, by name. Passing them again repeats the call.

        A generator is given as the state that it had before the call, which `rng` accepts.
        """
        return dict(getattr(self, "_parameters", {}))

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas DataFrame.

        The parameters that are single numbers or words are columns, so that frames can be
        concatenated. Its ``attrs`` hold all that are plain data, and Parquet keeps them.
        """
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error
        columns, parameters = self._columns(), self.parameters
        shared = {
            name: value
            for name, value in parameters.items()
            if isinstance(value, int | float | str) and name != "rng"
        }
        by_opinion = {
            name: np.array([parameters[name]])
            for name in ("p", "q", "zealots")
            if isinstance(parameters.get(name), tuple) and "opinions" not in parameters
        }
        if "q" in parameters and parameters["q"] is None:
            if "p" in shared:
                shared["q"] = 1 - shared["p"]  # type: ignore[operator]
            elif "p" in by_opinion:
                by_opinion["q"] = 1 - by_opinion["p"]
        for name, values in by_opinion.items():
            shared |= {column: each.item() for column, each in per_opinion(name, values).items()}
        if "counts" in parameters:
            shared |= {
                "n_agents": sum(parameters["counts"]),
                "n_opinions": len(parameters["counts"]),
            }
        frame = pd.DataFrame(columns | shared)
        for name, value in parameters.items():
            with contextlib.suppress(TypeError):
                frame.attrs[name] = _as_json_allows(value)
        return frame

    def _columns(self) -> dict[str, Any]:
        raise NotImplementedError

    def _made_from(self, **parameters: Any) -> Self:
        object.__setattr__(self, "_parameters", parameters)
        return self

    def __setstate__(self, state: Any) -> None:
        # Pickle's own way would assign to the slot, which a frozen class refuses.
        fields, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (fields | slots).items():
            object.__setattr__(self, name, value)


def _as_json_allows(value: Any) -> Any:
    """Return a value in a form that JSON takes, as Parquet demands, or raise a TypeError."""
    if isinstance(value, np.random.SeedSequence):
        return np.random.default_rng(value).bit_generator.state
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        items = [_as_json_allows(item) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    json.dumps(value)
    return value


def per_opinion(name: str, values: NDArray[Any]) -> dict[str, Any]:
    """Return the columns ``name_0``, ``name_1`` … of an array ``[row, opinion]``."""
    return {f"{name}_{opinion}": column for opinion, column in enumerate(values.T)}


def state_columns(name: str, states: Any, rows: NDArray[Any]) -> dict[str, Any]:
    """Return the columns for some rows of a chain's states, which are numbers or else names."""
    states = np.asarray(states)
    if states.dtype.kind in "iuf":
        return per_opinion(name, states.reshape(len(states), -1)[rows])
    return {"state" if name == "count" else name: states[rows]}
