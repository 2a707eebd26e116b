"""The summary of a computed flow, beside the default model's figures."""

from collections.abc import Mapping
from typing import Any

from cyclonelab.io.columns import Units
from cyclonelab.present.display import heading, number, shown_unit, with_unit
from cyclonelab.present.section import Cells, Section
from physics.correlations.cfd import LEAST_REYNOLDS

WALL_DROP = "wall_pressure_drop_pa"


def comparison(values: Mapping[str, Any], default: Mapping[str, Any], units: Units) -> Cells:
    """Return the figures that a line or one stage has, by both models."""
    rows = []

    def add(name: str, label: str = "", like: str = "") -> None:
        if name in values:
            shown = (number(like or name, each.get(name), units) for each in (values, default))
            rows.append([label or heading(name, units), *shown])

    if "flow_m3_s" in values and abs(values["flow_m3_s"] / default["flow_m3_s"] - 1) > 1e-6:
        add("flow_m3_s")  # a fan sets it
    drop = "pressure_drop_pa"
    if WALL_DROP in values:
        unit = shown_unit(drop, units)[0]
        add(drop, f"Pressure drop, outlet average ({unit})")
        add(WALL_DROP, f"Pressure drop, outlet wall tapping ({unit})", drop)
    else:
        add(drop)
    for name in ("euler_number", "cut_size_um", "aerodynamic_cut_size_um", "efficiency"):
        add(name)
    for name in ("cyclone_efficiency", "outlet_concentration_mg_m3"):
        add(name)
    return Cells(["", "cfd", "consensus"], rows)


def swirl_sentences(values: Mapping[str, Any], units: Units) -> list[str]:
    if (ratio := values.get("peak_swirl_ratio")) is None:
        return []
    speed = "inlet_velocity_m_s"
    return [
        f"The peak swirl velocity is {with_unit(speed, round(ratio * values[speed], 1), units)}, "
        f"or {ratio:.2f} times the inlet velocity. It is found at "
        f"{values['peak_swirl_radius_ratio']:.2f} of the barrel's radius, "
        f"{with_unit('diameter_m', values['peak_swirl_depth_m'], units)} below the roof."
    ]


def limits_section(resolution: float, has_points: bool) -> Section:
    sentences = [
        "The model assumes axisymmetric flow, clean gas and smooth walls. Dust that reaches the "
        "wall stays there, so the efficiency on coarse dust is probably too high.",
        "The contraction of the inlet jet is not computed; it comes from Barth's correlation.",
        "The model underestimates the benefit of a small vortex finder, and overestimates that of "
        "a small inlet.",
        f"It is not valid below a Reynolds number of {LEAST_REYNOLDS:,.0f}.",
    ]
    if resolution != 1:
        sentences.append(
            f"It was validated at resolution 1, and this is {resolution:g}. Each doubling of the "
            "cells lowers the pressure drop and raises the cut size by a few per cent."
        )
    if has_points:
        sentences.append("Only the nominal operating point is solved.")
    return Section("Limits of the model", sentences)
