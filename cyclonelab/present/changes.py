"""The table of an existing design against the recommended one."""

from collections.abc import Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from cyclonelab.io.columns import Units, column
from cyclonelab.present.design import cyclone_rows, lengths_of
from cyclonelab.present.display import figure, label_of, length_figure, shown_unit
from cyclonelab.present.line import money, stage_rows
from cyclonelab.present.performance import NOMINAL, Performance
from cyclonelab.present.section import Cells

Row = Mapping[str, Any]

_TOGETHER = {  # the dimensions that share a row
    "Number × diameter": ("count", "diameter"),
    "Inlet, height × width": ("inlet_height", "inlet_width"),
    "Vortex finder, Ø × length": ("finder_diameter", "finder_length"),
}
_OF_FILTER = ("filter_area", "filter_thickness", "fiber_diameter", "packing")
_LEAST_CHANGE = 1e-3


class Compared(NamedTuple):
    """A design's columns, and its figures for a summary."""

    values: Row
    shown: Performance


def comparison(existing: Compared | None, recommended: Compared, most: int) -> Cells:
    """Return the recommended design's main figures, and whatever differs from the existing one."""
    shown = recommended.shown
    inlets = [(name, NOMINAL) for name in shown.by_stage("inlet_velocity")]
    keys = list(dict.fromkeys([*shown.rows(most - len(inlets)), *inlets]))
    if existing is None:
        return shown.table(keys)
    loads = [*dict.fromkeys([*existing.shown.near_limits, *shown.near_limits])]
    if len(inlets) == 1:
        keys += [(n, NOMINAL) for q in loads for n in shown.by_stage(q) if (n, NOMINAL) not in keys]
        loads = []
    if "efficiency" in shown and (len(inlets) > 1 or shown.service):  # the table is long enough
        limited = {limit["column"] for limit in shown.limits}
        keys = [key for key in keys if key[0] != shown.cut or key[0] in limited]
    flow = column("flow"), NOMINAL
    is_driven = shown.points[NOMINAL][flow[0]].interval is not None
    if flow not in keys and (is_driven or existing.shown.text(*flow) != shown.text(*flow)):
        keys.append(flow)
    table = shown.table(keys)
    if len(inlets) > 1 and shown.bound in table.columns:  # no room for the best estimate too
        table = Cells([*table.columns[:2], table.columns[3]], [(*r[:2], r[3]) for r in table.rows])
    rows = [
        (label, existing.shown.text(*key), *cells)
        for key, (label, *cells) in zip(keys, table.rows, strict=True)
    ]
    old, new, blank = existing.values, recommended.values, [""] * (len(table.columns) - 2)
    if "annual_cost" in new:
        rows.append(("Annual cost", money(old["annual_cost"]), money(new["annual_cost"]), *blank))
    rows += [(*row, *blank) for row in _by_stage(old, new, loads, shown.units)]
    return Cells(["", "Existing", "Recommended", *table.columns[2:]], rows)


def _by_stage(old: Row, new: Row, more: Sequence[str], units: Units) -> list[tuple[str, str, str]]:
    """Return a row for each changed dimension or `more` quantity, with stages side by side."""
    groups = {label_of(name): [name] for name in map(column, more)}
    lengths = [
        name
        for each in (new, old)
        for row in cyclone_rows(each).values()
        for name in lengths_of(row)
    ]
    pairs = {label: [column(name) for name in names] for label, names in _TOGETHER.items()}
    groups |= {label: names for label, names in pairs.items() if names[-1] in lengths}
    grouped = {name for names in groups.values() for name in names}
    alone = [name for name in (*lengths, *map(column, _OF_FILTER)) if name not in grouped]
    groups |= {label_of(name): [name] for name in alone}
    stages = [stage_rows(each) or {0: dict(each)} for each in (old, new)]
    rows = []
    for label, names in groups.items():
        before, after = ({i: r for i, r in each.items() if names[-1] in r} for each in stages)
        if before.keys() == after.keys() and all(
            isclose(before[i][name], after[i][name], rel_tol=_LEAST_CHANGE)
            for i in after
            for name in names
        ):
            continue
        rows.append((label, _cell(before, names, units), _cell(after, names, units)))
    if rows and len(indices := cyclone_rows(new)) > 1:
        rows.insert(0, (f"Stage {' / '.join(str(index + 1) for index in indices)}:", "", ""))
    return rows


def _cell(stages: Mapping[int, Row], names: Sequence[str], units: Units) -> str:
    unit, scale = shown_unit(names[-1], units)

    def text(name: str, value: float) -> str:
        if name == "count":
            return f"{value:.0f}"
        return (length_figure if unit == "in" else figure)(value * scale, 3)

    each = (" × ".join(text(name, row[name]) for name in names) for row in stages.values())
    return f"{' / '.join(each)} {unit}".strip() if stages else ""
