"""A size distribution, with an account of how it was read."""

from typing import Generic, NamedTuple, TypeVar

from caution import Caution
from physics.dust import Binned, Distribution, size_per_aerodynamic

_Sizes = TypeVar("_Sizes", bound=Distribution, covariant=True)


class Reading(NamedTuple, Generic[_Sizes]):
    distribution: _Sizes
    notes: list[str]
    cautions: list[Caution]
    classes: Binned | None = None  # those around the sizes, if the mass is at stated sizes
    was_aerodynamic: bool = False  # the file's sizes were, and have been converted


def aerodynamic_note(density: float) -> str:
    return (
        f"The sizes are aerodynamic. At {density:g} kg/m³, the physical sizes are "
        f"{size_per_aerodynamic(density):.3g} times as large, without slip correction."
    )


def resized(dust: Binned, factor: float) -> Binned:
    """Return classes with larger edges; callers read `edges` without the scale."""
    return Binned(tuple(edge * factor for edge in dust.edges), dust.fractions)
