"""The summary of a computed flow, beside the default model's figures."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cyclonelab.io.columns import Units, of_stage
from cyclonelab.present.display import dust_sentences, heading, number, shown_unit, with_unit
from cyclonelab.present.section import Cells, Section
from physics.correlations.cfd import LEAST_REYNOLDS
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.proportions import Proportions
from physics.stages import Line

WALL_DROP = "wall_pressure_drop_pa"


def flow_sections(
    line: Line, values: Mapping[str, Any], default: Mapping[str, Any], units: Units
) -> list[Section]:
    """Return the figures of the whole line, and then of each stage if there are several."""
    labels = {"efficiency": "efficiency", "cut_size_um": "cut size"}
    figures = [
        f"{label} {with_unit(name, values[name], units)}"
        for name, label in (labels | {"pressure_drop_pa": "pressure drop"}).items()
        if name in values
    ]
    by_stage = len(line.stages) > 1 and line.numbered
    sentences = [f"The flow model (cfd) predicts: {', '.join(figures)}."]
    sentences += dust_sentences(values, units)
    sentences += [] if by_stage else _swirl_sentences(values, units)
    shapes = [Proportions.of(stage.geometry) for stage in line.cyclone_stages.values()]
    if any(any(shape[len(DIMENSIONS) :]) for shape in shapes):
        sentences.append(
            "The consensus column is for the plain cyclone: one with a straight cone and vortex "
            "finder, and no dipleg or dustbin."
        )
    sections = [Section("Flow", sentences, _comparison(values, default, units))]
    for index in range(len(line.stages)) if by_stage else ():
        own = of_stage(values, index)
        table = _comparison(own, of_stage(default, index), units)
        title = f"Stage {index + 1}" + (", on the dust that reaches it" if index else "")
        sections.append(Section(title, _swirl_sentences(own, units), table))
    return sections


def _comparison(values: Mapping[str, Any], default: Mapping[str, Any], units: Units) -> Cells:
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


def _swirl_sentences(values: Mapping[str, Any], units: Units) -> list[str]:
    if (ratio := values.get("peak_swirl_ratio")) is None:
        return []
    speed = "inlet_velocity_m_s"
    return [
        f"The peak swirl velocity is {with_unit(speed, round(ratio * values[speed], 1), units)}, "
        f"or {ratio:.2f} times the inlet velocity. It is found at "
        f"{values['peak_swirl_radius_ratio']:.2f} of the barrel's radius, "
        f"{with_unit('diameter_m', values['peak_swirl_depth_m'], units)} below the roof."
    ]


def tracks_sentence(tracked: float, computed: float) -> str:
    own = f"the {with_unit('cut_size_um', computed)} that the dust's concentration gives"
    if math.isnan(tracked):
        return f"The tracked particles give no cut size to compare with {own}."
    change = 100 * (tracked / computed - 1)
    return (
        f"The tracked particles give a cut size of {with_unit('cut_size_um', tracked)}, which is "
        f"{abs(change):.0f} % {'above' if change > 0 else 'below'} {own}. All other figures come "
        "from the concentration."
    )


def limits_section(resolution: float, has_points: bool, shapes: Sequence[Proportions]) -> Section:
    sentences = [
        "The model assumes axisymmetric flow, clean gas and smooth walls. Dust that reaches the "
        "dust outlet is never picked up again, so the efficiency on coarse dust is probably too "
        "high.",
        "The contraction of the inlet jet is not computed; it comes from Barth's correlation.",
        "The model underestimates the benefit of a small vortex finder, and overestimates that of "
        "a small inlet.",
        f"It is not valid below a Reynolds number of {LEAST_REYNOLDS:,.0f}.",
    ]
    if any(shape.bottom > shape.total_height for shape in shapes):
        sentences.append(
            "The model's vortex always reaches the bottom, so a dipleg or a dustbin improves its "
            "cut size. No measurement has checked that gain."
        )
    if resolution != 1:
        sentences.append(f"It was validated at resolution 1, and this is {resolution:g}.")
    if has_points:
        sentences.append("Only the nominal operating point is solved.")
    return Section("Limits of the model", sentences)
