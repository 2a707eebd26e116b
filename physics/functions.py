"""A user's plain function, in the form that the rating path takes a model in."""

from collections.abc import Callable
from typing import Any

import numpy as np

from caution.names import name_of
from physics.arrays import Array, Values
from physics.cyclone.rules import buildable
from physics.grade import GradeCurve
from physics.operation import Operation


def _called(function: Callable[..., Any], signature: str, *arguments: Any, **keys: float) -> Array:
    try:
        result = function(*arguments, **keys)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"the model {name_of(function)} failed: {error}. It is called as {signature}, with "
            "arrays, so use NumPy's functions, and np.where in place of if"
        ) from error
    except AttributeError as error:
        if not isinstance(error.obj, Operation):
            raise
        raise ValueError(
            f"the model {name_of(function)} failed: {error}. The dimensions are in its geometry, "
            "as in operation.geometry.diameter; the rest is in its gas and its dust"
        ) from error
    if result is None:
        raise ValueError(f"the model {name_of(function)} returns nothing")
    return np.asarray(result, dtype=float)


def _any_real(wrong: np.ndarray, operation: Operation) -> bool:
    """A search also tries shapes that cannot exist, for which any result will do."""
    return bool(wrong.any() and (wrong & buildable(operation.geometry)).any())


def as_efficiency(function: Callable[..., Any]) -> Callable[..., GradeCurve]:
    def curve(operation: Operation, **constants: float) -> GradeCurve:
        def penetration(size: Array) -> Array:
            caught = _called(function, "f(operation, size_m)", operation, size, **constants)
            if _any_real(np.abs(caught - 0.5) > 0.5 + 1e-9, operation):
                raise ValueError(
                    f"the model {name_of(function)} gives efficiencies from "
                    f"{np.nanmin(caught):.3g} to {np.nanmax(caught):.3g}; return a fraction from "
                    "0 to 1, with np.clip if need be"
                )
            return np.asarray(np.clip(1 - caught, 0, 1) * np.ones_like(size))

        return GradeCurve(penetration)

    return curve


def as_pressure_drop(function: Callable[..., Any]) -> Callable[..., Values]:
    def euler_number(operation: Operation, **constants: float) -> Values:
        result = _called(function, "f(operation)", operation, **constants)
        if (wrong := (result < 0) | np.isinf(result)).any():  # a search would run to these
            return np.where(wrong & buildable(operation.geometry), np.nan, result)
        return result

    return euler_number
