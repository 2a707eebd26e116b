"""How much a design's performance varies within its tolerances, and which inputs cause that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import Units, column, column_scale
from cyclonelab.io.frames import pd
from cyclonelab.present.rating_summary import scatter_section
from cyclonelab.present.section import Section
from physics.arrays import Array
from physics.rating import rate_designs
from physics.stages import no_dimensions, separators

_SAMPLES = 2048


@dataclass(frozen=True, eq=False)
class Scatter:
    """How much a design's performance varies within its tolerances. See `Rating.scatter`.

    Attributes
    ----------
    ranges : DataFrame
        The 5th, 50th and 95th percentiles (rows `p5`, `p50` and `p95`) of `efficiency` and
        `pressure_drop_pa`. Without a size distribution, the cut size replaces the efficiency.
    indices : DataFrame
        The first-order and total Sobol index of each input on those results, from 0 to 1.
    """

    ranges: pd.DataFrame
    indices: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        return {"ranges": self.ranges.to_dict(), "sobol": self.indices.to_dict("index")}

    def section(self, units: Units) -> Section:
        return scatter_section(self.ranges, self.indices, units)


def scatter(case: Case) -> Scatter:
    """Vary each toleranced input by itself, evenly between its limits.

    The case must give every dimension as a length, so that none follows the diameter.
    """
    from scipy import stats

    own, widths = settings_of(case.line, case.duty), case.tolerances
    if not widths and case.stages.vendors:
        raise no_dimensions("a tolerance on the shape")
    centres = {name: float(own[name]) for name in widths}
    dust, sampled = case.duty.dust, []
    size = dust.as_stated("cut_size") if separators(case.line) else "most_penetrating_size"
    outputs = ("efficiency" if dust.has_sizes else size, "pressure_drop")

    def performance(steps: Array) -> Array:
        settings = {n: centres[n] + widths[n] * step for n, step in zip(widths, steps, strict=True)}
        # A normal flow follows the temperature, and its own tolerance comes on top.
        share = settings.pop("flow", 1.0) / centres.get("flow", 1.0)
        design, duty = case.vary(settings)
        with np.errstate(all="ignore"):
            rated = rate_designs(
                design, duty.at_flow(duty.flow * share), case.models, outputs, check=False
            )
        sampled.append(
            np.array([np.broadcast_to(rated[n] * column_scale(n), steps.shape[1]) for n in outputs])
        )
        if not np.isfinite(sampled[-1]).all():
            raise ValueError("the [tolerances] allow impossible geometries; narrow them")
        return sampled[-1].copy()

    sobol = stats.sobol_indices(
        func=performance, n=_SAMPLES, dists=[stats.uniform(-1, 2)] * len(widths), rng=1
    )
    names = [column(name) for name in outputs]
    indices = {
        f"{name}_{order}": values.reshape(len(names), -1)[row].clip(0, 1)
        for row, name in enumerate(names)
        for order, values in (("first_order", sobol.first_order), ("total", sobol.total_order))
    }
    points = np.percentile(np.hstack(sampled[:2]), [5, 50, 95], axis=1)
    return Scatter(
        pd.DataFrame(points, ["p5", "p50", "p95"], names), pd.DataFrame(indices, list(widths))
    )
