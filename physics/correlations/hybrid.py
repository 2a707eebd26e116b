"""Our own model: the classical cut sizes blended, a small learned correction, and an interval."""

from dataclasses import replace

import numpy as np

from physics.arrays import Array, log_columns
from physics.correlations.estimate import Errors, Estimate
from physics.grade import GradeCurve, logistic_curve
from physics.operation import Operation
from physics.registry import DILUTE, model_of, register
from physics.weights import Weights, shipped

# Every classical model that was made for any size of cyclone. The weights follow this order.
MEMBERS = (
    "lapple",
    "iozia-leith",
    "barth-muschelknautz",
    "muschelknautz",
    "mothes-loeffler",
    "leith-licht",
    "zhao",
    "li-wang",
    "clift",
)
_LENGTH_SCALES = np.array([2.0, 0.5, 0.7])  # of ln Re, ln De/D and ln(a b/D²)
_BLOCK = 512  # designs whose kernel stays in the cache
_FADE = np.log(10)  # the trend with Re fades over about a decade beyond the data


def log_cut_sizes(operation: Operation) -> Array:
    """Return each member's ln d50 in clean gas, along the last axis."""
    clean = operation.clean
    sizes = [model_of("efficiency", name)(clean).cut_size for name in MEMBERS]
    return log_columns(sizes)


def conditions(operation: Operation) -> Array:
    """Return ln Re, ln De/D and ln(a b/D²), along the last axis."""
    geometry = operation.geometry
    values = (
        operation.reynolds,
        geometry.ratio("finder_diameter"),
        geometry.inlet_area / geometry.diameter**2,
    )
    return log_columns(values)


def nearness(points: Array, known: Array) -> Array:
    """Return a Gaussian kernel between conditions: one where they are equal, zero far apart."""
    ours, theirs = points / _LENGTH_SCALES, known / _LENGTH_SCALES
    exponent = ours @ theirs.T - (theirs**2).sum(-1) / 2
    exponent -= (ours**2).sum(-1, keepdims=True) / 2
    return np.asarray(np.exp(exponent, out=exponent))


def cut_size_and_error(operation: Operation, weights: Weights) -> tuple[Array, Array]:
    """Return d50 and the standard error of its logarithm.

    ln d50 = sum(w ln d50 of the members) + a trend with Re + a local part.
    """
    learned, members, here = weights.arrays, log_cut_sizes(operation), conditions(operation)
    log_reynolds, known = here[..., 0], learned["conditions"][:, 0]
    beyond = log_reynolds - np.clip(log_reynolds, known.min(), known.max())
    offset, fading = log_reynolds - known.mean(), np.exp(-((beyond / _FADE) ** 2) / 2)
    rows = here.reshape(-1, 3)
    blocks = np.array_split(rows, len(rows) // _BLOCK + 1)
    local = np.hstack(
        [nearness(block, learned["conditions"]) @ learned["local"] for block in blocks]
    )
    local = local.reshape(log_reynolds.shape)
    cut_size = np.exp(members @ learned["blend"] + learned["trend"] * offset * fading + local)

    # The error of a new rig, that of the learned weights, and the part of the trend that faded.
    deviations = members - members.mean(axis=-1, keepdims=True)
    terms = np.concatenate(
        [deviations, np.broadcast_to(offset[..., None], (*members.shape[:-1], 1))], -1
    )
    variance = learned["variance"] + ((terms @ learned["covariance"]) * terms).sum(-1)
    error = np.sqrt(variance + (learned["trend"] * offset * (1 - fading)) ** 2)
    return cut_size, error


def hybrid_curve(operation: Operation, weights: Weights) -> GradeCurve:
    """Return a logistic curve. The error of ln d50 and the logarithm of the slope are normal.

    The curve returned is the mean over that error, so it is flatter than any one cyclone's.
    """
    (cut_size, error), learned = cut_size_and_error(operation, weights), weights.arrays
    slope, reach = learned["slope"], learned["reach"]
    errors = Errors(
        reach * error, reach * learned["slope_error"], float(reach * learned["scatter"])
    )
    flatter = slope / np.sqrt(1 + np.pi / 8 * (slope * error) ** 2)
    estimate = Estimate(
        cut_size, slope, operation.dust.distribution, lambda: errors, mean_slope=flatter
    )
    return replace(logistic_curve(cut_size, flatter), uncertainty=estimate)


@register(
    "efficiency",
    "hybrid",
    source="cyclonelab",
    status="learned",
    note="Blends the cut sizes of nine classical models, and is corrected on laboratory "
    "measurements. It gives a 90 % interval, and ignores the dust loading.",
    ranges={**shipped("hybrid").ranges, **DILUTE},
    has_interval=True,
)
def hybrid(operation: Operation) -> GradeCurve:
    """Return a logistic curve whose cut size is a learned blend of the `MEMBERS`.

    ::

        ln d50 = sum(w_i ln d50_i) + t (ln Re - its mean in training) + g(ln Re, ln De/D, ln a b/D²)
        eta    = 1/(1 + (d50/d)^m);   m = m0/sqrt(1 + (pi/8) (m0 s)²)

    The weights w, the trend t, the local part g and the slope m0 are learned. The trend fades
    beyond the measured Reynolds numbers, and s is the standard error of ln d50.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the viscosity mu in Pa s, and the densities rp of
        the dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    cyclonelab's own model. docs/validation.md gives its data and its scores.
    """
    return hybrid_curve(operation, shipped("hybrid"))
