"""The default efficiency: `hybrid` in the laboratory, and Muschelknautz's methods in the plant."""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values, as_row, batch_size, take
from physics.correlations import muschelknautz, vdi
from physics.correlations.barth import barth_muschelknautz
from physics.correlations.estimate import Errors, Estimate
from physics.correlations.hybrid import cut_size_and_error
from physics.correlations.loading import (
    DENSE_SLOPE,
    DROP_OUT,
    SLOPE,
    Loading,
    dense_curve,
    loaded_curve,
)
from physics.correlations.references import REFERENCES
from physics.cyclone.dimensions import INLETS
from physics.cyclone.geometry import Geometry
from physics.gas import Gas
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import CONDITIONS, register
from physics.special import smooth_step
from physics.weights import Weights, shipped

RANGES = {
    "b/D": (0.1, 0.4),
    "De/D": (0.2, 0.8),
    "inlet velocity (m/s)": (5.0, 40.0),
    "loading (kg/kg)": (0.0, 20.0),
}
_LABORATORY, _PLANT = 0.05, 0.7  # m; between these diameters one model gives way to the other
_LABORATORY_AIR = Gas(1.2, 1.81e-5)
_FLUSH = 1e-4  # a finder that falls short of the inlet's floor by less than this share reaches it
_WIDE_OUTLET = 0.65, 0.9  # B/D; the standard families reach 0.5
_LIMIT = 0.025  # kg/kg, for a dust whose median is the cut size

# Judgement, not measurement: what is added to the 90 % interval, in logarithms.
_AT_PLANT_SIZE = 0.3
_OTHER_INLET = {"slot": 0.0, "round": 0.15, "scroll": 0.15, "half-scroll": 0.15, "axial": 0.4}
_PER_DISTANCE = 0.25  # for each factor of e beyond the measured conditions
_SLOPE_ERRORS = 1.0, 0.6  # the laboratories' spread; and Hoffmann and Stein's slopes of 2 to 7
_LIMIT_ERROR = 1.1


class Methods(NamedTuple):
    """What the two methods made for plants give for clean gas."""

    vdi: vdi.Swirl
    vortex: muschelknautz.Vortex

    @property
    def cut_size(self) -> Values:
        return np.asarray(np.sqrt(self.vdi.cut_size * self.vortex.curve.cut_size))


def with_sound_finder(operation: Operation) -> Operation:
    """Return the cyclone with a finder that reaches at least the inlet's floor.

    No member knows of a short circuit, so each would take a shorter finder for a better one.
    """
    geometry = operation.geometry
    floor = np.minimum(geometry.mouth[0], 0.99 * geometry.total_height)
    short = geometry.finder_length < floor * (1 - _FLUSH)
    if geometry.inlet == "axial" or not np.any(short):
        return operation
    length = np.where(short, floor, geometry.finder_length)
    return replace(operation, geometry=replace(geometry, finder_length=length))


def cleaned(operation: Operation) -> Operation:
    """Return the cyclone in clean gas, without `muschelknautz`'s kink where a wall turns rough."""
    geometry = operation.geometry
    roughness = (geometry.wall_roughness**4 + (6e-4 * geometry.radius) ** 4) ** 0.25
    return replace(operation.clean, geometry=replace(geometry, wall_roughness=roughness))


def clean_vortex(operation: Operation) -> muschelknautz.Vortex:
    clean = operation.shared(cleaned)
    return muschelknautz.vortex(clean, vdi.wall_speed(clean), rounds=2)


def _foot(geometry: Geometry) -> Values:
    """Return the cone's radius where the vortex ends: the larger of the outlet's and the finder's.

    The kink is rounded off, as a search would stick on it. The rounding fades as the outlet widens,
    because in a cone with little taper it would move the vortex's end a long way.
    """
    outlet, finder = geometry.dust_outlet_diameter / 2, geometry.finder_radius
    rounded = np.minimum(outlet * (1 + (finder / outlet) ** 8) ** 0.125, geometry.radius)
    fading = smooth_step(geometry.ratio("dust_outlet_diameter"), *_WIDE_OUTLET)
    return np.asarray((1 - fading) * rounded + fading * np.maximum(outlet, finder))


def methods(operation: Operation) -> Methods:
    clean = operation.shared(cleaned)
    swirl = vdi.swirl(clean, vdi.FRICTION, _foot(clean.geometry))
    return Methods(swirl, operation.shared(clean_vortex))


def cut_size_ratios() -> dict[str, float]:
    """Return the two methods' cut size over the stated one, for each reference that has one."""
    return {
        r.name: float(_slipping(methods(r.operation).cut_size, r.operation.gas) / r.cut_size)
        for r in REFERENCES
        if r.cut_size
    }


@cache
def _correction() -> float:
    return float(np.exp(-np.mean(np.log(list(cut_size_ratios().values())))))


def plant_share(operation: Operation, laboratory: float = _LABORATORY) -> Array:
    """Return the weight of Muschelknautz's methods. No laboratory curve is of an axial cell."""
    geometry = operation.geometry
    axial = geometry.inlet == "axial"
    return as_row(1.0 if axial else smooth_step(geometry.diameter, laboratory, _PLANT))


def _slipping(size: Values, gas: Gas) -> Values:
    """Return the size that, with slip, moves as the given size does without; Cc = 1 + 2.514 λ/d."""
    slip = 1.257 * gas.mean_free_path
    return np.asarray(size**2 / (np.hypot(size, slip) + slip))


def _laboratory(clean: Operation, weights: Weights, wanted: np.ndarray) -> tuple[Array, Array]:
    """Return hybrid's ln d50 without the slip of its laboratory air, and its standard error."""
    wanted = np.broadcast_to(wanted, batch_size(clean))
    log_size, error = np.zeros((2, len(wanted)))
    if wanted.any():
        size, error[wanted] = cut_size_and_error(
            clean if wanted.all() else take(clean, wanted), weights
        )
        log_size[wanted] = np.log(size * (size + 2.514 * _LABORATORY_AIR.mean_free_path)) / 2
    return log_size, error


def _distance_squared(operation: Operation, weights: Weights) -> Values:
    """Return how far the conditions lie beyond the measured ones, in factors of e."""
    ranges = {**weights.ranges, "temperature (K)": (273.0, 323.0), "pressure (Pa)": (8e4, 1.2e5)}
    total: Values = 0.0
    for name, (low, high) in ranges.items():
        if operation.geometry.inlet != "axial" or not CONDITIONS[name].is_ratio:
            value = CONDITIONS[name](operation)
            total = total + np.log(value / np.clip(value, low, high)) ** 2
    return total


def _wall_over_vortex(operation: Operation) -> Values:
    both = operation.shared(methods)
    return both.vdi.wall_cut_size / both.cut_size


def _errors(
    operation: Operation, weights: Weights, plant: Array, lab_error: Array, gap: Values
) -> Errors:
    """`gap` is how far `hybrid` and the two methods lie apart, in ln d50."""
    learned, inlet = weights.arrays, operation.geometry.inlet
    both = operation.shared(methods)
    sizes = [both.vdi.cut_size, both.vortex.curve.cut_size]
    if inlet != "axial":
        sizes.append(barth_muschelknautz(operation.clean).cut_size)
    disagreement = np.var(np.log(np.broadcast_arrays(*sizes)), axis=0)
    between_rigs = learned["reach"] ** 2 * learned["variance"]
    cut_error = np.sqrt(
        (1 - plant) * (learned["reach"] * lab_error) ** 2
        + plant * (between_rigs + _AT_PLANT_SIZE**2 + 1.645**2 * disagreement)
        + 1.645**2 * plant * (1 - plant) * gap**2
        + _PER_DISTANCE**2 * _distance_squared(operation, weights)
        + _OTHER_INLET[inlet] ** 2
    )
    return Errors(
        cut_error,
        _SLOPE_ERRORS[0] + plant * (_SLOPE_ERRORS[1] - _SLOPE_ERRORS[0]),
        float(learned["reach"] * learned["scatter"]),
        np.hypot(_LIMIT_ERROR, np.log(_wall_over_vortex(operation)) / DROP_OUT),
    )


def _methods_with_dust(operation: Operation) -> list[GradeCurve]:
    if not np.any(operation.mass_loading):
        return []
    if operation.geometry.inlet == "axial":
        return [vdi.vdi(operation)]
    return [vdi.vdi(operation), muschelknautz.muschelknautz(operation)]


def _estimate(operation: Operation, weights: Weights, plant: Array) -> Estimate:
    """Return the estimate in which Muschelknautz's methods have the weight `plant`."""
    clean, dust = operation.shared(cleaned), operation.dust
    log_size, lab_error = _laboratory(clean, weights, plant < 1)
    if clean.geometry.inlet != "slot":  # hybrid knows only slots
        log_size = log_size + np.log(muschelknautz.slot_wall_speed(clean) / vdi.wall_speed(clean))
    gap = np.log(operation.shared(methods).cut_size * _correction()) - log_size
    cut_size, loading = _slipping(np.exp(log_size + plant * gap), operation.gas), None
    if dust.loading is not None:
        # One method sets the limit by the vortex's cut size, and the other by that at the wall.
        size = cut_size * np.sqrt(_wall_over_vortex(operation))
        limit = _LIMIT * (size / dust.distribution.percentile(0.5)) ** (1 / DROP_OUT)
        loading = Loading(dust.loading, operation.mass_loading, limit)
    errors = cache(partial(_errors, operation, weights, plant, lab_error, gap))  # few ask for them
    reaches = partial(_methods_with_dust, operation)
    return Estimate(cut_size, SLOPE, dust.distribution, errors, loading, loaded_curve, reaches)


def consensus_curve(operation: Operation, weights: Weights) -> GradeCurve:
    """Return a curve whose ln d50 passes with the diameter from `hybrid` to the plant methods."""
    sound = operation.shared(with_sound_finder)
    return _estimate(sound, weights, plant_share(sound)).curve()


def consensus_of_0_2(operation: Operation) -> GradeCurve:
    """Return the curve of release 0.2.0, whose calibrations hold a factor on it and no points."""
    estimate = _estimate(operation, shipped("hybrid"), plant_share(operation, laboratory=0.3))
    loading = estimate.loading and replace(estimate.loading, braking=0.06)
    return replace(estimate, slope=DENSE_SLOPE, loading=loading, form=dense_curve).curve()


@register(
    "efficiency",
    "consensus",
    source="cyclonelab",
    status="learned",
    note="The default: blended correlations. It follows hybrid up to a diameter of 50 mm, and the "
    "mean of muschelknautz and vdi from 0.7 m. It allows for the dust loading, the kind of inlet "
    "and slip, and gives a 90 % interval.",
    ranges=RANGES,
    inlets=INLETS,
    has_interval=True,
    needs_vanes=True,
    is_default=True,
)
def consensus(operation: Operation) -> GradeCurve:
    """Return the default curve: `hybrid` for small cyclones, Muschelknautz's methods for large.

    ::

        d*  = d_hybrid^(1 - w) (0.92 sqrt(d_muschelknautz d_vdi))^w
        d*² = d50 (d50 + 2.514 lambda)
        eta = 1 - (1 + C/0.005)^-0.18 Phi(ln(d50/d)/ln 2.10), up to 0.1 kg of dust per kg of gas

    w is the `plant_share`, and Phi the standard normal distribution. At higher loadings the curve
    passes into `loading.dense_curve`.

    Parameters
    ----------
    operation : Operation
        The dimensions and the mean free path lambda in m, the flow Q in m³/s, the loading C in
        kg/m³, the viscosity mu in Pa s, and the densities rp of the dust and rho of the gas in
        kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    cyclonelab's own blend, corrected on the cyclones in `references`. docs/theory.md gives its
    reasons and its interval. The effect of the loading is Smolik's rule, which is recalled and
    unchecked.
    """
    return consensus_curve(operation, shipped("hybrid"))
