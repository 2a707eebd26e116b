"""The default efficiency: `hybrid` in the laboratory, and Muschelknautz's methods in the plant."""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values, as_row, batch_size, take
from physics.correlations import muschelknautz, vdi
from physics.correlations.barth import barth_muschelknautz
from physics.correlations.hybrid import cut_size_and_error
from physics.estimate import DROP_OUT, Errors, Estimate
from physics.families import INLETS
from physics.gas import Gas
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.references import REFERENCES
from physics.registry import CONDITIONS, register
from physics.weights import Weights, shipped

RANGES = {
    "b/D": (0.1, 0.4),
    "De/D": (0.2, 0.8),
    "inlet velocity (m/s)": (5.0, 40.0),
    "loading (kg/kg)": (0.0, 20.0),
}
_LABORATORY, _PLANT = 0.3, 0.7  # m; between these diameters one model gives way to the other
_LABORATORY_AIR = Gas(1.2, 1.81e-5)
_SLOPE = 3.0  # Muschelknautz's usual slope, which is also that of hybrid's mean curve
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


def cleaned(operation: Operation) -> Operation:
    """Return the cyclone in clean gas, without `muschelknautz`'s kink where a wall turns rough."""
    geometry = operation.geometry
    roughness = (geometry.wall_roughness**4 + (6e-4 * geometry.radius) ** 4) ** 0.25
    return replace(operation.clean, geometry=replace(geometry, wall_roughness=roughness))


def clean_vortex(operation: Operation) -> muschelknautz.Vortex:
    clean = operation.shared(cleaned)
    return muschelknautz.vortex(clean, vdi.wall_speed(clean), rounds=2)


def methods(operation: Operation) -> Methods:
    clean = operation.shared(cleaned)
    geometry = clean.geometry
    # The wider of outlet and finder ends the vortex; rounded off, as a search would stick on it.
    outlet, finder = geometry.dust_outlet_diameter / 2, geometry.finder_radius
    foot = np.minimum(outlet * (1 + (finder / outlet) ** 8) ** 0.125, geometry.radius)
    swirl = vdi.swirl(clean, vdi.FRICTION, foot)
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


def plant_share(operation: Operation) -> Array:
    """Return the weight of Muschelknautz's methods. No laboratory curve is of an axial cell."""
    geometry = operation.geometry
    if geometry.inlet == "axial":
        return as_row(1.0)
    step = np.clip(np.log(geometry.diameter / _LABORATORY) / np.log(_PLANT / _LABORATORY), 0, 1)
    return as_row(step**2 * (3 - 2 * step))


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
        if operation.geometry.inlet != "axial" or "/D" not in name:
            value = CONDITIONS[name](operation)
            total = total + np.log(value / np.clip(value, low, high)) ** 2
    return total


def _wall_over_vortex(operation: Operation) -> Values:
    both = operation.shared(methods)
    return both.vdi.wall_cut_size / both.cut_size


def _errors(operation: Operation, weights: Weights, lab_error: Array) -> Errors:
    learned, plant, inlet = weights.arrays, plant_share(operation), operation.geometry.inlet
    both = operation.shared(methods)
    sizes = [both.vdi.cut_size, both.vortex.curve.cut_size]
    sizes += [barth_muschelknautz(operation.clean).cut_size] if inlet != "axial" else []
    disagreement = np.var(np.log(np.broadcast_arrays(*sizes)), axis=0)
    between_rigs = learned["reach"] ** 2 * learned["variance"]
    cut_error = np.sqrt(
        (1 - plant) * (learned["reach"] * lab_error) ** 2
        + plant * (between_rigs + _AT_PLANT_SIZE**2 + 1.645**2 * disagreement)
        + _PER_DISTANCE**2 * _distance_squared(operation, weights)
        + _OTHER_INLET[inlet] ** 2
    )
    return Errors(
        cut_error,
        _SLOPE_ERRORS[0] + plant * (_SLOPE_ERRORS[1] - _SLOPE_ERRORS[0]),
        float(learned["reach"] * learned["scatter"]),
        np.hypot(_LIMIT_ERROR, np.log(_wall_over_vortex(operation)) / DROP_OUT),
    )


def consensus_curve(operation: Operation, weights: Weights) -> GradeCurve:
    """Return a logistic curve, whose ln d50 passes with the diameter from one model to the other.

    The ratio of that cut size to the dust's median sets how much drops out at the inlet.
    """
    clean, plant, dust = operation.shared(cleaned), plant_share(operation), operation.dust
    log_size, lab_error = _laboratory(clean, weights, plant < 1)
    if clean.geometry.inlet != "slot":  # hybrid knows only slots
        log_size = log_size + np.log(muschelknautz.slot_wall_speed(clean) / vdi.wall_speed(clean))
    if plant.any():
        large = np.log(operation.shared(methods).cut_size * _correction())
        log_size = log_size + plant * (large - log_size)
    cut_size = _slipping(np.exp(log_size), operation.gas)
    errors = cache(partial(_errors, operation, weights, lab_error))  # a search never asks for them
    if dust.loading is None:
        return Estimate(cut_size, _SLOPE, dust.distribution, errors).curve()
    # One method sets the limit by the vortex's cut size, and the other by that at the wall.
    fineness = cut_size * np.sqrt(_wall_over_vortex(operation)) / dust.distribution.percentile(0.5)
    limit = _LIMIT * fineness ** (1 / DROP_OUT)
    return Estimate(
        cut_size, _SLOPE, dust.distribution, errors, operation.mass_loading, limit
    ).curve()


@register(
    "efficiency",
    "consensus",
    source="cyclonelab",
    status="learned",
    note="The default. hybrid up to 0.3 m, and from 0.7 m the mean of muschelknautz and vdi. "
    "Allows for loading, the kind of inlet and slip, and gives a 90 % interval.",
    ranges=RANGES,
    inlets=INLETS,
    has_interval=True,
    needs_vanes=True,
)
def consensus(operation: Operation) -> GradeCurve:
    return consensus_curve(operation, shipped("hybrid"))
