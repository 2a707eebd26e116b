"""The cautions of `rate` that come from the case, for each row of a table of designs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from caution import Caution
from cyclonelab.case.case import Case
from physics.arrays import Array, Values, as_row
from physics.operation import Duty
from physics.practice import Trouble
from physics.rating import rate_line
from physics.registry import Models
from physics.row_cautions import RowCautions
from physics.stages import Line

NO_RESULT = Caution(
    "no-result",
    "A model gives a negative result, or none",
    "Check the model's formula and its range.",
)
_GAS_STATES = 2500  # the most at which the gas is checked; a row then takes the nearest


def rate_with_cautions(
    case: Case, line: Line, duty: Duty, models: Models, count: int
) -> tuple[dict[str, Array], RowCautions]:
    """Rate designs that can all exist, at a duty whose flow is settled; NaN where a model fails."""
    cautions = RowCautions(count)
    rated = rate_line(line, duty, models, cautions=cautions if count else None)
    if not count:
        return {name: values[:0] for name, values in rated.items()}, cautions
    cautions.add((1.0, caution) for caution in case.input_cautions)
    cautions.add(_of_gas(case, duty))
    cautions.add(_of_fan(duty, rated, case.duties["nominal"].is_driven))
    results = (rated[name] for name in ("efficiency", "cut_size", "pressure_drop") if name in rated)
    if (failed := ~np.all([np.isfinite(values) for values in results], axis=0)).any():
        rated = {name: np.where(failed, np.nan, values) for name, values in rated.items()}
        cautions.add([(failed, NO_RESULT)])
    return rated, cautions


def _of_gas(case: Case, duty: Duty) -> Iterator[Trouble]:
    gas = duty.gas
    if not case.gas_cautions(gas):  # the batch is checked at its extremes
        return
    varied = sum(np.ptp(values) > 0 for values in (gas.temperature, gas.pressure))
    most = round(_GAS_STATES ** (1 / max(varied, 1)))
    states = _thinned(gas.temperature, most) + 1j * _thinned(gas.pressure, most)
    distinct, which = np.unique(states, return_inverse=True)
    found: dict[str, tuple[Array, Caution]] = {}
    for index, state in enumerate(distinct):
        for caution in case.gas_cautions(replace(gas, temperature=state.real, pressure=state.imag)):
            found.setdefault(caution.code, (np.zeros(len(distinct)), caution))[0][index] = 1
    yield from ((affected[which], caution) for affected, caution in found.values())


def _thinned(values: Values, most: int) -> Array:
    """Return each value, or the nearest of so many evenly spaced ones if there are more."""
    row = as_row(values)
    if len(np.unique(row)) <= most:
        return row
    step = np.ptp(row) / (most - 1)
    return np.asarray(row.min() + step * np.round((row - row.min()) / step))


def _of_fan(duty: Duty, rated: Mapping[str, Array], is_driven: bool) -> Iterator[Trouble]:
    if not duty.fan:
        return
    low, high = duty.fan.span
    if is_driven:
        flow = duty.flow / duty.fan.share
        text = "The fan's curve does not reach the operating point, so the flow is only a guess"
        remedy = "Extend the fan curve, or choose another fan."
        yield np.maximum(flow / high - 1, low / flow - 1), Caution("off-fan-curve", text, remedy)
        return
    short = rated["system_pressure_drop"] / rated["fan_pressure"] - 1 - 1e-6
    remedy = "Remove the flow to find the one that the fan does deliver."
    caution = Caution("weak-fan", "The fan cannot deliver the flow", remedy)
    yield np.fmax(short, duty.flow / high - 1), caution
