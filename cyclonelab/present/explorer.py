"""What the report needs to explore a front. Every figure and word is made here; the page picks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.present import design as parts
from cyclonelab.present import line as series
from cyclonelab.present import trust
from cyclonelab.present.display import heading, label_of, needs_log_axis, shown_unit, with_unit
from cyclonelab.present.section import Cells, Section
from cyclonelab.present.sketch import sketch
from cyclonelab.present.svg import svg
from physics.registry import Models
from physics.stages import Line

Row = Mapping[str, Any]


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
    row: Row, line: Line, models: Models, cost: str, warnings: list[str], units: Units
) -> dict[str, Any]:
    """Return one design's words, tables and drawings."""
    sections: list[Section] = [
        series.series_section(row, units),
        *parts.dimensions_sections(row, units),
    ]
    notes = [series.fan_section(row, False, units), series.cost_section(row, units)]
    return {
        "row": int(row["row"]),
        "title": f"Row {row['row']}" + ", recommended" * bool(row["recommended"]),
        "built": parts.built(row, units),
        "glance": _glance(row, cost, units),
        "sentences": [sentence for note in notes for sentence in note.sentences],
        "drawings": [svg(sketch(stage, units))._asdict() for stage in line.cyclone_stages.values()],
        "tables": [
            _cells(trust.performance(row, models, units)),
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

    ends = [f"efficiency_consensus_{end}" for end in ("low", "high")]
    return {
        "x": _rounded(table[cost] * scale),
        "y": _rounded(100 * table["efficiency"]),
        "interval": [_rounded(100 * table[name]) for name in ends if name in table],
        "xTitle": heading(cost, units),
        "xLog": needs_log_axis(table, own, cost),
        "yTitle": heading("efficiency", units),
        "own": None if own is None else rival("your design", own),
        "families": [
            rival(row["family"] + " (breaks a limit)" * (not row["fits_site"]), row)
            for row in families.to_dict("records")
        ],
    }


def dimension_plot(table: pd.DataFrame, units: Units) -> dict[str, Any]:
    """Return each length along the front."""
    stages, (unit, scale) = parts.cyclone_rows(dict(table)), shown_unit("diameter_m", units)
    lines = [
        {
            "name": label_of(name).split()[-1] + f", stage {index + 1}" * (len(stages) > 1),
            "y": _rounded(columns[name] * scale),
            "later": index != min(stages),
        }
        for index, columns in stages.items()
        for name in parts.lengths_of(columns)
        if columns[name].all()
    ]
    return {"lines": lines, "yTitle": f"Length ({unit})"}


def grade_plot(sizes: np.ndarray, curves: Sequence[np.ndarray], designs: int) -> dict[str, Any]:
    """Return each design's efficiency at some sizes, and the ends of any interval."""
    each = [
        np.broadcast_to(100 * curve, (len(sizes), designs)).T.round(2).tolist() for curve in curves
    ]
    return {"sizes": _rounded(1e6 * sizes), "curves": each}
