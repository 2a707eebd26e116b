"""What the user may state about a dust file, and the account of how a dust was read."""

from typing import Annotated, Generic, NamedTuple, TypeVar

from caution import Caution
from cyclonelab.io.fields import ParticleSize, Table, one_of
from physics.dust import Binned, Distribution, size_per_aerodynamic

UNITS = {"um": 1e-6, "mm": 1e-3, "nm": 1e-9, "cm": 1e-2, "in": 0.0254, "m": 1.0}
MAX_CLASSES = 10_000
ROUNDING = 1.0 + 1e-9  # by how many per cent rounded shares may miss 100
POWERS = {"surface": 1, "length": 2, "number": 3}  # of the size, which turn each basis into mass
MEAN_SIZE = "mean_size_um"  # our own column, for a dust whose mass is at stated sizes
PLACES = ("upper", "lower", "midpoint")  # of a size in its class
_FORMS = ("shares", "undersize", "oversize", "density")
_Sizes = TypeVar("_Sizes", bound=Distribution, covariant=True)


class FileOptions(Table):
    """Each key overrides the reader's guess."""

    sample: str | int | None = None
    sheet: str | None = None
    decimal: str | None = None
    unit: Annotated[str, one_of("unit", (*UNITS, "µm"))] | None = None
    form: Annotated[str, one_of("form", _FORMS)] | None = None
    sizes: Annotated[str, one_of("meaning of the sizes", PLACES)] | None = None
    basis: Annotated[str, one_of("basis", ("mass", "volume", *POWERS))] | None = None
    top_size: ParticleSize | None = None
    aerodynamic: bool | None = None


def adds_up(total: float) -> bool:
    return any(abs(total / whole - 1) <= ROUNDING / 100 for whole in (1, 100))


def stated(key: str, *values: str) -> str:
    """Return how to state an option, for a message."""
    return f"--{key.replace('_', '-')} {' or '.join(values)} (in a case, the key {key})"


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
