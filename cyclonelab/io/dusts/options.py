"""What the user may state about a dust file, in a case or on the command line."""

from typing import Annotated

from cyclonelab.io.fields import ParticleSize, Table, one_of

UNITS = {"um": 1e-6, "mm": 1e-3, "nm": 1e-9, "cm": 1e-2, "in": 0.0254, "m": 1.0}
MAX_CLASSES = 10_000
ROUNDING = 1.0 + 1e-9  # by how many per cent rounded shares may miss 100
POWERS = {"surface": 1, "length": 2, "number": 3}  # of the size, which turn each basis into mass
MEAN_SIZE = "mean_size_um"  # our own column, for a dust whose mass is at stated sizes
PLACES = ("upper", "lower", "midpoint")  # of a size in its class
_FORMS = ("shares", "undersize", "oversize", "density")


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
