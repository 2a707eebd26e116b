"""The flow model of `physics.flow`, as a model of efficiency and of pressure drop."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from caution.errors import InputError
from physics import flow
from physics.arrays import Array, Values, as_row, batch_size
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.proportions import ratios_of
from physics.cyclone.rules import buildable
from physics.grade import GradeCurve
from physics.operation import Duty, Operation
from physics.passage import FAN_TRIALS
from physics.registry import DILUTE, Model, Models, register
from physics.stages import Line

LEAST_REYNOLDS = 1e4  # below it the wall functions do not hold
_LEAST_SOLVED = 2000  # by trial: the iteration converges at 2400, and stalls at 1500 and below
RESOLUTIONS = 0.1, 10.0

_register = partial(
    register,
    name="cfd",
    source="Our own axisymmetric solver, with the stresses of Speziale, Sarkar and Gatski (1991)",
    status="partly checked",
    note="Solves the flow in a few seconds for each shape. It assumes clean gas, smooth walls and "
    "Barth's contraction of the inlet jet. It underestimates the benefit of a small vortex finder, "
    "and overestimates that of a small inlet and the efficiency on coarse dust.",
    ranges={"Reynolds number": (LEAST_REYNOLDS, 1e8)} | DILUTE,
    inlets=("slot", "round"),
    is_slow=True,
)


def checked_resolution(resolution: float) -> float:
    low, high = RESOLUTIONS
    if not low <= resolution <= high:
        raise ValueError(f"resolution = {resolution:g}: give a factor from {low:g} to {high:g}")
    return resolution


def _is_refused(reynolds: Values) -> np.ndarray:
    return as_row(reynolds) < _LEAST_SOLVED


def _refusal(reynolds: float) -> str:
    shown = float(f"{reynolds:.3g}")
    return (
        f"has a Reynolds number of {shown:,g}, far below the flow model's range of "
        f"{LEAST_REYNOLDS:,.0f} and above"
    )


def require_turbulent(operation: Operation) -> None:
    """Refuse a cyclone whose Reynolds number is so low that no flow would be found."""
    if _is_refused(reynolds := float(np.min(operation.reynolds))):
        remedy = "check the flow, the diameter and their units"
        raise InputError(f"the cyclone {_refusal(reynolds)}; {remedy}", "low-reynolds")


def _runs(operation: Operation, resolution: float) -> "tuple[list[flow.Run], np.ndarray]":
    """Return the distinct flows, and each design's place among them: -1 if it gets none."""
    checked_resolution(resolution)
    geometry = operation.geometry
    inputs = (*ratios_of(geometry), operation.reynolds)
    table = np.column_stack(np.broadcast_arrays(*map(as_row, inputs)))
    is_sound = (table >= 0).all(axis=1) & (table[:, : len(DIMENSIONS)] > 0).all(axis=1)
    possible = buildable(geometry) & is_sound & ~_is_refused(operation.reynolds)
    distinct, place = np.unique(table[possible], axis=0, return_inverse=True)
    which = np.full(len(table), -1)
    which[possible] = place
    return [flow.Run.near(*row, resolution=resolution) for row in distinct.tolist()], which


def _solved(operation: Operation, resolution: float) -> tuple[Array, Array]:
    """Return each design's Euler number and its row of log odds; NaN where there is no flow."""
    runs, which = _runs(operation, resolution)
    outcomes = [*flow.outcomes(runs), flow.FAILED]
    euler, log_odds = zip(*((each.euler_number, each.log_odds) for each in outcomes), strict=True)
    return np.array(euler)[which], np.array(log_odds)[which]


def operations(line: Line, duty: Duty, models: Models) -> Iterator[tuple[Operation, float]]:
    """Yield each stage that `cfd` rates, with its resolution. The dust does not change a flow."""
    for index, stage in line.cyclone_stages.items():
        own = (model.at_stage(index) for model in models.every)
        for resolution in {model.constants["resolution"] for model in own if model.is_slow}:
            yield stage.under(duty), resolution


def refusals(line: Line, duty: Duty, models: Models) -> np.ndarray:
    """Return why `cfd` would not even try each design, or an empty text."""
    reasons = np.full(batch_size(line, duty), "", object)
    for operation, _ in operations(line, duty, models):
        reynolds = np.broadcast_to(operation.reynolds, len(reasons))
        refused = _is_refused(reynolds)
        reasons[refused] = [_refusal(each) for each in reynolds[refused]]
    return reasons


def solve_ahead(batches: Iterable[tuple[Line, Duty, Models]]) -> None:
    """Solve all that a call will need, so that the limit and the progress count the whole call.

    A fan's flow is found by trial, so its flows can only be counted.
    """
    fixed, driven = list[flow.Run](), list[flow.Run]()
    for line, duty, models in batches:
        for operation, resolution in operations(line, duty, models):
            with np.errstate(all="ignore"):  # some designs may be impossible
                (driven if duty.is_driven else fixed).extend(_runs(operation, resolution)[0])
    flow.outcomes(fixed, later=FAN_TRIALS * len(flow.unsolved(driven)))


def solving_ahead(line: Line, duty: Duty, *groups: Models) -> list[Models]:
    """Return models that solve a whole batch's flows when the first of them is asked for."""
    solve = cache(partial(solve_ahead, [(line, duty, models) for models in groups]))

    def eager(model: Model[Any]) -> Model[Any]:
        def function(operation: Operation, **constants: float) -> Any:
            solve()
            return model.function(operation, **constants)

        if model.per_stage:
            return replace(model, per_stage=tuple(own and eager(own) for own in model.per_stage))
        return replace(model, function=function) if model.is_slow else model

    return [models.each(eager) for models in groups]


def curve_of(operation: Operation, log_odds: Array) -> GradeCurve:
    """Return a solved flow's curve for a dust; the Stokes number includes the slip correction."""
    return GradeCurve(lambda size: flow.penetration(log_odds, operation.stokes(size)))


@_register("efficiency")
def efficiency(operation: Operation, *, resolution: float = 1.0) -> GradeCurve:
    """Return the share of each size that the computed flow carries below the dust outlet.

    ::

        div((U - tau A) n) = div(K grad n) + q n_in;   tau = Cc rp d²/(18 mu)

    n is the dust's concentration, U and A are the gas's velocity and acceleration, K is the
    turbulent diffusivity, q the inlet's source and Cc the slip correction.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the viscosity mu in Pa s, and the densities rp of
        the dust and rho of the gas in kg/m³.
    resolution : float, default 1
        A factor on the number of cells, from 0.1 to 10.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Our own solver in `physics.flow`, with the stresses of Speziale, Sarkar and Gatski (1991) and
    the wall law of Reichardt (1951). Their constants are checked second-hand, in other solvers'
    source code. docs/theory.md names those, and gives the equations in full.
    """
    return curve_of(operation, _solved(operation, resolution)[1])


@_register("pressure_drop")
def pressure_drop(operation: Operation, *, resolution: float = 1.0) -> Array:
    """Return the pressure drop of the computed flow.

    ::

        Eu = (p_in - p_out)/(rho vi²/2)

    p_out is the mean static pressure over the outlet pipe.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the inlet velocity vi in m/s, the viscosity in Pa s, and the gas's
        density rho in kg/m³.
    resolution : float, default 1
        A factor on the number of cells, from 0.1 to 10.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Our own solver in `physics.flow`, with the stresses of Speziale, Sarkar and Gatski (1991) and
    the wall law of Reichardt (1951). Their constants are checked second-hand, in other solvers'
    source code. docs/theory.md names those, and gives the equations in full.
    """
    return _solved(operation, resolution)[0]
