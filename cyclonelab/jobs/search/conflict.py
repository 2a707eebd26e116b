"""Why no design meets a case, in words."""

from optimize.feasibility import ConflictError
from optimize.search import Search
from physics.arrays import as_row


def explain(conflict: ConflictError, search: Search) -> str:
    design, duty = search.space.design(conflict.nearest), search.duties[0]
    values = {name: float(as_row(value)[0]) for name, value in design.described(duty.flow).items()}
    lengths = ", ".join(
        f"{name} {values[name]:.4g} m" for name in ("diameter", *search.space.shape.dimensions)
    )
    efficiency, pressure_drop = search.performance(design)
    velocity = as_row(design.cyclones.under(duty).inlet_velocity)[0]
    lines = [f"No feasible design. The nearest one breaks: {'; '.join(conflict.broken)}."]
    if conflict.opposed:
        lines.append(f"In conflict with: {'; '.join(conflict.opposed)}.")
    lines.append(
        f"Nearest design: count {values['count']:.0f}, {lengths}; "
        f"inlet velocity {velocity:.3g} m/s, "
        f"efficiency {100 * efficiency[0]:.1f} %, pressure drop {pressure_drop[0]:.0f} Pa."
    )
    remedy = "Relax one of these"
    if any(name.startswith("zhu-lee") for name in conflict.broken):
        remedy += ", free the ratios that Zhu and Lee limit, or set constraints = []"
    elif any("own-runs" in name for name in conflict.broken + conflict.opposed):
        remedy += ", or add runs at this case's conditions"
    elif "count" not in conflict.nearest:
        remedy += ", or allow cyclones in parallel with [optimize] count = [1, 16]"
    return "\n".join([*lines, f"{remedy}."])
