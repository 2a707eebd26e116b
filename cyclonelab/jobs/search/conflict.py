"""Why no design meets a case, in words."""

from optimize.feasibility import ConflictError
from optimize.search import Search
from physics.arrays import as_row
from physics.passage import settled


def explain(conflict: ConflictError, search: Search) -> str:
    design = search.space.design(conflict.nearest)
    duty, stages = settled(design, search.duties[0], search.models), []
    for index, part in search.space.cyclones.items():
        stage = design.cyclone_stages[index]
        values = {name: as_row(value)[0] for name, value in stage.described(duty.flow).items()}
        lengths = ", ".join(f"{n} {values[n]:.4g} m" for n in ("diameter", *part.shape.dimensions))
        velocity = as_row(stage.under(duty).inlet_velocity)[0]
        stages.append(f"count {values['count']:.0f}, {lengths}; inlet velocity {velocity:.3g} m/s")
    efficiency, pressure_drop = search.performance(design)
    lines = [f"No feasible design. The nearest one breaks: {'; '.join(conflict.broken)}."]
    if conflict.opposed:
        lines.append(f"In conflict with: {'; '.join(conflict.opposed)}.")
    lines.append(
        f"Nearest design: {', then '.join(stages)}, "
        f"efficiency {100 * efficiency[0]:.1f} %, pressure drop {pressure_drop[0]:.0f} Pa."
    )
    remedy = "Relax one of these"
    if any(name.startswith("zhu-lee") for name in conflict.broken):
        remedy += ", free the ratios that Zhu and Lee limit, or set constraints = []"
    elif any("own-runs" in name for name in conflict.broken + conflict.opposed):
        remedy += ", or add runs at this case's conditions"
    elif not any(name.endswith("count") for name in conflict.nearest):
        remedy += ", or allow cyclones in parallel with [optimize] count = [1, 16]"
    return "\n".join([*lines, f"{remedy}."])
