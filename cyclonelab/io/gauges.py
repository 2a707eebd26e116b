"""The thickness of plate that is given by its gauge."""

import re

from caution import Caution, assumption
from caution.errors import InputError

# Nominal thicknesses in 0.0001 in, by gauge number. docs/building.md says how they were checked.
_CARBON = [2391, 2242, 2092, 1943, 1793, 1644, 1495, 1345, 1196, 1046, 897, 747, 673, 598]
_CARBON += [538, 478, 418, 359, 329, 299, 269, 239, 209, 179, 164, 149, 135, 120]
_STAINLESS = [2500, 2344, 2188, 2031, 1875, 1719, 1563, 1406, 1250, 1094, 938, 781, 703, 625]
_STAINLESS += [563, 500, 438, 375, 344, 313, 281, 250, 219, 188, 172, 156, 141, 125]
_GALVANIZED = [1681, 1532, 1382, 1233, 1084, 934, 785, 710, 635, 575, 516, 456, 396, 366, 336]
_GALVANIZED += [306, 276, 247, 217, 202, 187, 172, 157]
_THINNEST_GAUGE = 30
# How each is typed, and its table or else the name of its table in fluids.
_SHEETS: dict[str, tuple[str, list[int] | str]] = {
    "carbon steel": (r"(carbon|mild|cs|ms)?(steel)?", _CARBON),
    "galvanized steel": (r"galv(ani[sz]ed)?(steel)?", _GALVANIZED),
    "stainless steel": (r"(stainless|ss)(steel)?", _STAINLESS),
    "aluminium": (r"al|alu|alumini?um", "AWG"),
    "SWG": (r"swg", "BSWG"),
}


class SheetGauge(float):
    """A thickness in m that was given by its gauge, with the gauge's `name`."""

    name: str


def read_sheet_gauge(number: float, unit: str) -> SheetGauge | None:
    """Return the thickness of a gauge, or None if the unit is not one.

    >>> sheet = read_sheet_gauge(14, "ga")
    >>> sheet.name, round(1000 * sheet, 3)
    ('14 ga carbon steel', 1.897)
    """
    letters = re.sub(r"[\s.,()-]", "", unit).lower()
    if not (parts := re.fullmatch(r"(?:gau?ge|ga|(?=swg))(.*?)(?:sheet|plate)?", letters)):
        return None
    metal = next((m for m, (typed, _) in _SHEETS.items() if re.fullmatch(typed, parts[1])), None)
    if metal is None:
        raise InputError(
            'write a gauge as "14 ga" for carbon steel, or as "14 ga galvanized", '
            '"14 ga stainless", "14 ga aluminium" or "14 SWG"',
            "unknown-unit",
        )
    table = _SHEETS[metal][1]
    thickest = 3 if isinstance(table, str) else _THINNEST_GAUGE + 1 - len(table)
    if number not in range(thickest, _THINNEST_GAUGE + 1):
        raise InputError(
            f"{metal} gauges are whole numbers from {thickest} to {_THINNEST_GAUGE}; "
            "give any other thickness in mm or in",
            "out-of-range",
        )
    if isinstance(table, str):
        from fluids.piping import t_from_gauge

        sheet = SheetGauge(t_from_gauge(number, schedule=table))
    else:
        sheet = SheetGauge(table[int(number) - thickest] * 254 / 1e8)
    sheet.name = f"{number:g} {metal}" if metal == "SWG" else f"{number:g} ga {metal}"
    return sheet


def gauge_notes(**thicknesses: float | None) -> list[Caution]:
    """Say which thickness was taken for each key that was given by its gauge."""
    notes = []
    for key, sheet in thicknesses.items():
        if isinstance(sheet, SheetGauge):
            text = f"The {key} is taken as {sheet.name}, which is {1000 * sheet:.4g} mm"
            text += f" ({sheet / 0.0254:.4f} in)."
            if key == "thickness" and sheet.name.endswith("aluminium"):
                text += " Masses are still those of steel, which is about three times as dense."
            notes.append(assumption("sheet-gauge", text))
    return notes
