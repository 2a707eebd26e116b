"""The data of the report's interactive front. The page only chooses among what is made here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units, symbol_of
from cyclonelab.present import design as parts
from cyclonelab.present import line as series
from cyclonelab.present.display import heading, label_of, needs_log_axis, shown_unit, with_unit
from cyclonelab.present.drawing.sketch import sketch
from cyclonelab.present.drawing.svg import svg
from cyclonelab.present.performance import Performance
from cyclonelab.present.section import Cells
from physics.stages import Line

Row = Mapping[str, Any]

_AT_WORST = " (efficiency and pressure drop at the worst operating point)"


def _rounded(values: Any) -> list[float]:
    return [float(f"{value:.9g}") for value in np.ravel(values)]


def _cells(table: Cells) -> dict[str, Any]:
    rows = [list(map(str, row)) for row in table.rows]
    return {"heads": table.columns if any(table.columns) else [], "rows": rows}


def _glance(row: Row, cost: str, units: Units) -> str:
    names = dict.fromkeys(["efficiency", "pressure_drop_pa", cost])
    text = ", ".join(f"{label_of(n).lower()} {with_unit(n, row[n], units)}" for n in names)
    return text[0].upper() + text[1:]


def design_card(
    row: Row, line: Line, shown: Performance, cost: str, warnings: list[str]
) -> dict[str, Any]:
    """Return one design's words, tables and drawings."""
    units = shown.units
    dimensions = parts.dimensions_sections(row, units)
    if len(dimensions) > 1:  # a card shows no titles, so each table's heading names its stage
        dimensions = [
            replace(part, table=Cells([part.title, "", ""], part.cells.rows))
            for part in dimensions
            if part.cells
        ]
    sections = [series.series_section(row, shown), *dimensions]
    notes = [series.fan_section(shown, False), series.cost_section(row, units)]
    return {
        "row": int(row["row"]),
        "title": f"Row {row['row']}"
        + (", recommended" if row["recommended"] else "")
        + (", predicted and not run" if row.get("was_run") == 0 else "")
        + (f", run {row['run']}" if row.get("run") else "")
        + (": keep the existing cyclone" if row.get("keep_existing") else ""),
        "built": parts.built(row, units),
        "glance": _glance(row, cost, units) + (_AT_WORST if shown.has_points else ""),
        "sentences": [sentence for note in notes for sentence in note.sentences],
        "drawings": [svg(sketch(stage, units))._asdict() for stage in line.cyclone_stages.values()],
        "tables": [
            _cells(shown.table(shown.rows(8))),
            *(_cells(cells) for section in sections if (cells := section.cells)),
        ],
        "warnings": warnings,
    }


def front_plot(
    table: pd.DataFrame, families: pd.DataFrame, own: pd.Series | None, cost: str, units: Units
) -> dict[str, Any]:
    scale = shown_unit(cost, units)[1]

    def rival(name: str, row: Row) -> dict[str, Any]:
        size = with_unit("diameter_m", row["diameter_m"], units)
        text = f"{name}, {size}: {_glance(row, cost, units)}"
        return {"name": name, "x": row[cost] * scale, "y": 100 * row["efficiency"], "text": text}

    # The band follows the front, which a simpler recommended design lies off.
    on_front = table["pareto_optimal"] != 0 if "pareto_optimal" in table else table["row"] > 0
    ends = [f"efficiency_consensus_{end}" for end in ("low", "high")]
    return {
        "x": _rounded(table[cost] * scale),
        "y": _rounded(100 * table["efficiency"]),
        "wasRun": table["was_run"].tolist() if "was_run" in table else None,
        "interval": [
            _rounded(100 * np.interp(table[cost], table[cost][on_front], table[name][on_front]))
            for name in ends
            if name in table and "was_run" not in table
        ],
        "xTitle": heading(cost, units),
        "xLog": needs_log_axis(table, own, cost),
        "yTitle": heading("efficiency", units),
        "own": None if own is None else rival("existing design", own),
        "families": [
            rival(
                row["family"] if row["fits_site"] else f"{row['family']} (outside the limits)", row
            )
            for row in families.to_dict("records")
        ],
    }


def dimension_plot(table: pd.DataFrame, units: Units) -> dict[str, Any]:
    """Return each length along the front."""
    stages, (unit, scale) = parts.cyclone_rows(dict(table)), shown_unit("diameter_m", units)
    lines = [
        {
            "name": symbol_of(name) + (f", stage {index + 1}" if len(stages) > 1 else ""),
            "y": _rounded(columns[name] * scale),
            "later": index != min(stages),
        }
        for index, columns in stages.items()
        for name in parts.lengths_of(columns)
        if columns[name].all()
    ]
    return {"lines": lines, "yTitle": f"Length ({unit})"}


def grade_plot(
    sizes: np.ndarray,
    curves: Sequence[np.ndarray],
    vortex: np.ndarray | None,
    cuts: Sequence[float],
) -> dict[str, Any]:
    """Return each design's efficiency at some sizes with the ends of any interval.

    The `cuts`, in µm, lie on the `vortex` curves where there are such.
    """

    def by_design(curve: np.ndarray) -> Any:
        return np.broadcast_to(100 * curve, (len(sizes), len(cuts))).T.round(2).tolist()

    return {
        "sizes": _rounded(1e6 * sizes),
        "curves": [by_design(curve) for curve in curves],
        "vortex": None if vortex is None else by_design(vortex),
        "cuts": _rounded(cuts),
    }
