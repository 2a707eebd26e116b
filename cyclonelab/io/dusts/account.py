"""A size distribution, with an account of how it was read."""

from typing import Generic, NamedTuple, TypeVar

from physics.caution import Caution
from physics.dust import Distribution, size_per_aerodynamic

_Sizes = TypeVar("_Sizes", bound=Distribution, covariant=True)


class Reading(NamedTuple, Generic[_Sizes]):
    distribution: _Sizes
    notes: list[str]
    cautions: list[Caution]


def aerodynamic_note(density: float) -> str:
    return (
        f"The sizes are aerodynamic; at {density:g} kg/m³ the particles are "
        f"{size_per_aerodynamic(density):.3g} times as large, without slip."
    )
