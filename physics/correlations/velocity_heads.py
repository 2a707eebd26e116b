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
    """Return Shepherd and Lapple's pressure drop, for clean gas.

    ::

        Eu = k a b/De²

    Parameters
    ----------
    operation : Operation
        The dimensions in m.
    k : float
        The inlet's constant, which has no unit.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Shepherd and Lapple (1940). Flow pattern and pressure drop in cyclone dust collectors. Ind. Eng.
    Chem. 32, 1246. Known second-hand, from Hussein et al. (2020).

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(shepherd_lapple(EXAMPLE)), 2)
    6.4
    """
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
    """Return Ogawa's pressure drop, as we reconstructed it.

    ::

        Eu = 3.33 + 11.3 (a b/(D De))²

    These are Casal's constants, with D De in place of De².

    Parameters
    ----------
    operation : Operation
        The dimensions in m.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Enujekwu and Kuye (2017). J. Sci. Eng. Res. 4(8). The equation fits the 27 rows of their table
    6. We could not open Ogawa's book.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(ogawa(EXAMPLE)), 2)
    3.78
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
    """Return Casal and Martinez-Benet's pressure drop, for clean gas.

    ::

        Eu = 3.33 + 11.3 (a b/De²)²

    Parameters
    ----------
    operation : Operation
        The dimensions in m.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Casal and Martinez-Benet (1983). Known second-hand, from an independent implementation.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(casal(EXAMPLE)), 2)
    5.14
    """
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
    """Return Dirgo's pressure drop, which allows for the heights and the dust outlet.

    ::

        Eu = 20 (a b/De²) ((S/D)/((H/D) (h/D) (B/D)))^(1/3)

    Parameters
    ----------
    operation : Operation
        The dimensions in m.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Dirgo (1988). Recalled and unchecked.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(dirgo(EXAMPLE)), 2)
    4.85
    """
    ratio = operation.geometry.ratio
    body = ratio("total_height") * ratio("barrel_height") * ratio("dust_outlet_diameter")
    return 20 * _inlet_over_finder(operation) * (ratio("finder_length") / body) ** (1 / 3)
