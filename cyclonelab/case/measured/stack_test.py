"""A stack test as it was measured: its dust in any unit that a case takes, and its own gas."""

from dataclasses import replace

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.case.measured.columns import Column
from cyclonelab.case.tables.emission import per_normal_volume
from cyclonelab.io.units import Amount
from physics.arrays import Array, Values
from physics.operation import Duty
from physics.plant.emission import OXYGEN_IN_AIR, Basis


def at_outlet(column: Column, duty: Duty, rows: pd.DataFrame) -> Values:
    """Return kg per actual m³. An emission is on its heading's basis, or else on the case's."""
    unit, basis = column.basis, duty.permit
    if (reference := column.meaning.reference_oxygen) is not None:  # and so in dry gas
        basis = Basis(duty.gas.moisture, _oxygen(rows, basis), reference)
    if column.name != "emission" or basis is None or unit.form:
        return column.amount.per_actual_volume(duty.gas, duty.flow)
    if unit.basis:  # the unit's own word outranks the case's
        basis = replace(basis, moisture=duty.gas.moisture if unit.basis == "dry" else 0.0)
    return column.values * per_normal_volume(unit, duty.gas) / basis.factor(duty.gas)


def with_own_gas(duty: Duty, rows: pd.DataFrame, permit_is_dry: bool) -> Duty:
    """Return the duty with the moisture and oxygen of each row, for converting its volumes."""
    gas, permit = duty.gas, duty.permit
    if "moisture" in rows:
        gas = replace(gas, moisture=rows["moisture"].fillna(np.mean(gas.moisture)).to_numpy())
        permit = replace(permit, moisture=gas.moisture) if permit and permit_is_dry else permit
    if "oxygen" in rows and permit and permit.reference_oxygen is not None:
        permit = replace(permit, oxygen=_oxygen(rows, permit))
    return replace(duty, gas=gas, permit=permit)


def _oxygen(rows: pd.DataFrame, permit: Basis | None) -> Array:
    """Return each row's oxygen in the dry gas, or else the case's."""
    usual = np.mean(permit.oxygen) if permit and permit.reference_oxygen is not None else np.nan
    oxygen = pd.Series(rows.get("oxygen", np.nan), index=rows.index).fillna(usual)
    if oxygen.isna().all():
        raise ValueError(
            "an emission at a reference oxygen content needs the oxygen that was measured; add a "
            'column "O2 (% dry)"'
        )
    if len(airy := rows.index[oxygen > OXYGEN_IN_AIR - 0.002]):
        raise ValueError(
            f"line {airy[0]}: an emission at a reference oxygen content needs a flue gas with "
            "less oxygen than air; check the column of oxygen"
        )
    return np.asarray(oxygen)


def caught(duty: Duty, outlet: Array, lines: pd.Index) -> Array:
    if duty.dust.loading is None:
        raise ValueError(
            "the efficiency cannot be calculated without the inlet dust; add a column "
            '"inlet dust (g/m3)", or [dust] loading to the case'
        )
    inlet = np.broadcast_to(duty.dust.loading, len(outlet))
    for line, entering, leaving in zip(lines, inlet, outlet, strict=True):
        if leaving >= entering or leaving == 0:
            raise ValueError(
                f"line {line}: the dust at the outlet must lie between zero and that at the inlet, "
                f"but is {1e3 * leaving:.3g} against {1e3 * entering:.3g} g per actual m³; check "
                "the values and their units"
            )
    return np.asarray(1 - outlet / inlet)


def outlet_notes(
    outlets: list[str], has_inlet: bool, has_basis: bool, unit: Amount
) -> list[Caution]:
    notes = []
    if len(outlets) > 1:
        text = "The outlet dust is given, so the emission is not used."
        notes.append(Caution("ignored-column", text, "Give only one of them.", "note"))
    elif outlets == ["emission"] and not has_basis and not unit.form:
        remedy = "If it is corrected for moisture or oxygen, state that under [emission]."
        text = (
            "The case has no [emission] table, so the emission's basis is taken from its "
            f"unit. {remedy}"
        )
        notes.append(Caution("no-emission-basis", text, remedy, "note"))
    if not has_inlet:
        remedy = "If you measured it, add a column of the inlet dust."
        text = f"The efficiency is worked out from the case's dust loading. {remedy}"
        notes.append(Caution("assumed-loading", text, remedy, "note"))
    return notes
