"""The default pressure drop: a blend of unrelated theories, corrected on the few references."""

from functools import cache

import numpy as np

from physics.arrays import Array, Values, log_columns
from physics.correlations import muschelknautz
from physics.correlations.barth import barth_muschelknautz_euler
from physics.correlations.consensus import RANGES, clean_vortex, cleaned, with_sound_finder
from physics.correlations.references import DUST_LOADINGS, DUSTY_OVER_CLEAN, REFERENCES, STUDENT_95
from physics.correlations.velocity_heads import casal, dirgo, shepherd_lapple
from physics.cyclone.dimensions import INLETS
from physics.operation import Operation
from physics.registry import register

_AXIAL_ERROR = 0.35  # judgement: no reference is an axial cell


def _members(operation: Operation) -> Array:
    """Return each member's ln Eu, along the last axis. Only Muschelknautz's knows the inlet."""
    clean, swirl = operation.shared(cleaned), operation.shared(clean_vortex)
    eulers = [muschelknautz.euler_number(clean, swirl)]
    if clean.geometry.inlet == "axial":
        return log_columns([*eulers, shepherd_lapple(clean)])
    return log_columns([*eulers, barth_muschelknautz_euler(clean), dirgo(clean), casal(clean)])


@cache
def euler_ratios() -> dict[str, float]:
    """Return the uncorrected blend over the stated pressure drop, for each reference."""
    return {r.name: float(np.exp(_members(r.operation).mean()) / r.euler) for r in REFERENCES}


@cache
def _fitted() -> tuple[float, float, float]:
    """Return the correction, its 90 % error on a new type, and the members' usual variance."""
    misses, count = np.log(list(euler_ratios().values())), len(REFERENCES)
    error = STUDENT_95 * misses.std(ddof=1) * np.sqrt(1 + 1 / count)
    usual = np.mean([_members(item.operation).var() for item in REFERENCES])
    return float(np.exp(-misses.mean())), float(error), float(usual)


@cache
def _dust_law() -> tuple[float, float]:
    power, offset = np.polyfit(np.log(DUST_LOADINGS), np.log(1 / DUSTY_OVER_CLEAN.mean(0) - 1), 1)
    return float(np.exp(offset)), float(power)


def _dusty_over_clean(loading: Values) -> Values:
    """Return 1/(1 + k c^n), fitted to the NIIOGAZ types: dust on the wall brakes the swirl."""
    factor, power = _dust_law()
    return np.asarray(1 / (1 + factor * loading**power))


def _error(operation: Operation) -> Values:
    """Return the 90 % error of ln Eu: the references' measured spread, plus our judgement."""
    _, between_types, usual = _fitted()
    disagreement = np.maximum(
        operation.shared(with_sound_finder).shared(_members).var(axis=-1) - usual, 0
    )
    loading = operation.mass_loading
    unmeasured = _dusty_over_clean(np.minimum(loading, DUST_LOADINGS[-1])) / _dusty_over_clean(
        loading
    )
    axial = _AXIAL_ERROR if operation.geometry.inlet == "axial" else 0.0
    return np.asarray(np.sqrt(between_types**2 + disagreement + np.log(unmeasured) ** 2 + axial**2))


def blended_euler(operation: Operation) -> Values:
    clean = np.exp(operation.shared(_members).mean(axis=-1)) * _fitted()[0]
    return np.asarray(clean * _dusty_over_clean(operation.mass_loading))


@register(
    "pressure_drop",
    "consensus",
    source="cyclonelab",
    status="learned",
    note="The default: the geometric mean of muschelknautz, barth-muschelknautz, dirgo and casal, "
    "corrected on six reference cyclones. It allows for the dust loading, and gives a 90 % "
    "interval.",
    ranges=RANGES,
    inlets=INLETS,
    has_interval=True,
    needs_vanes=True,
    is_default=True,
    error=_error,
)
def consensus_euler(operation: Operation) -> Values:
    """Return the default pressure drop: the geometric mean of four correlations in clean gas.

    ::

        Eu = 0.80 (Eu_muschelknautz Eu_barth Eu_dirgo Eu_casal)^(1/4)/(1 + 0.31 c^0.376)

    The three constants are fitted to the references, and are rounded here. An axial cell takes the
    mean of `muschelknautz` and `shepherd-lapple`.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the loading c in kg/kg, the viscosity in Pa s, and
        the gas's density in kg/m³.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    cyclonelab's own blend, corrected on the cyclones in `references`. docs/theory.md gives its
    reasons and its interval.
    """
    return blended_euler(operation.shared(with_sound_finder))
