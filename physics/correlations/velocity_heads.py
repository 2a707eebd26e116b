"""Pressure drops that depend on the proportions alone, in inlet velocity heads (Eu)."""

from physics.arrays import Values
from physics.operation import Operation
from physics.registry import DILUTE, STANDARD_SHAPES, register

_RANGES = STANDARD_SHAPES | DILUTE


def _inlet_over_finder(operation: Operation) -> Values:
    return operation.geometry.inlet_area / operation.geometry.finder_diameter**2


@register(
    "pressure_drop",
    "shepherd-lapple",
    source="Shepherd and Lapple (1940)",
    status="checked",
    note="Agrees with Hussein et al. (2020). The constant k is 7.5 with an inlet vane.",
    ranges=_RANGES,
    inlets=("slot", "axial"),
)
def shepherd_lapple(operation: Operation, *, k: float = 16.0) -> Values:
    """Return Eu = k a b/De², for clean gas."""
    return k * _inlet_over_finder(operation)


@register(
    "pressure_drop",
    "ogawa",
    source="Ogawa, as used by Enujekwu and Kuye (2017)",
    status="reconstructed",
    note="The equation was recovered from the results of Enujekwu and Kuye, who do not print it. "
    "It gives about half the pressure drop of shepherd-lapple and hardly responds to the vortex "
    "finder, so do not size a fan by it.",
    ranges=_RANGES,
)
def ogawa(operation: Operation) -> Values:
    """Return Eu = 3.33 + 11.3 (a b/(D De))².

    Reconstructed: it fits the 27 rows of Enujekwu and Kuye's table 6, but we could not open
    Ogawa's book. These are Casal's constants, with D De in place of De².
    """
    geometry = operation.geometry
    return 3.33 + 11.3 * (geometry.inlet_area / (geometry.diameter * geometry.finder_diameter)) ** 2


@register(
    "pressure_drop",
    "casal",
    source="Casal and Martinez-Benet (1983)",
    status="checked",
    note="Agrees with an independent implementation.",
    ranges=_RANGES,
)
def casal(operation: Operation) -> Values:
    """Return Eu = 3.33 + 11.3 (a b/De²)²."""
    return 3.33 + 11.3 * _inlet_over_finder(operation) ** 2


@register(
    "pressure_drop",
    "dirgo",
    source="Dirgo (1988)",
    status="unchecked",
    note="The equation is recalled, and was not checked against the source.",
    ranges=_RANGES,
)
def dirgo(operation: Operation) -> Values:
    """Return Eu = 20 (a b/De²) [(S/D)/((H/D)(h/D)(B/D))]^(1/3)."""
    ratio = operation.geometry.ratio
    body = ratio("total_height") * ratio("barrel_height") * ratio("dust_outlet_diameter")
    return 20 * _inlet_over_finder(operation) * (ratio("finder_length") / body) ** (1 / 3)
