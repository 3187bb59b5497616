"""What every result can do: name its parameters, and become a table."""

from typing import TYPE_CHECKING, Any, Self

from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The base of the result classes. Its slot is no field, so `vars` and `astuple` skip it."""

    __slots__ = ("_parameters",)

    @property
    def parameters(self) -> dict[str, Any]:
        """The arguments that made this result, by name. Passing them again repeats the call."""
        return dict(getattr(self, "_parameters", {}))

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas DataFrame.

        The parameters that are single numbers or words are columns, so that frames can be
        concatenated. All of them are in its ``attrs``.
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
        if "q" in parameters and parameters["q"] is None:
            shared["q"] = 1 - parameters["p"]
        if "counts" in parameters:
            shared |= {
                "n_agents": sum(parameters["counts"]),
                "n_opinions": len(parameters["counts"]),
            }
        frame = pd.DataFrame(columns | shared)
        frame.attrs = parameters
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


def per_opinion(name: str, values: NDArray[Any]) -> dict[str, Any]:
    """Return the columns ``name_0``, ``name_1`` … of an array ``[row, opinion]``."""
    return {f"{name}_{opinion}": column for opinion, column in enumerate(values.T)}
