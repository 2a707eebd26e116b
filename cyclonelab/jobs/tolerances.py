"""How much a design's performance strays within its tolerances, and which inputs drive that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.case.settings import settings_of
from cyclonelab.io.columns import Units, column
from cyclonelab.io.frames import pd
from cyclonelab.present.display import with_unit
from cyclonelab.present.section import Section
from physics.arrays import Array
from physics.rating import rate_designs

_SAMPLES = 2048
_OUTPUTS = ("efficiency", "pressure_drop")


@dataclass(frozen=True, eq=False)
class Scatter:
    """`ranges` has the 5, 50 and 95 % points; `indices` each input's Sobol indices."""

    ranges: pd.DataFrame
    indices: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        return {"ranges": self.ranges.to_dict(), "sobol": self.indices.to_dict("index")}

    def section(self, units: Units) -> Section:
        sentences = [
            f"{label}: {with_unit(name, self.ranges[name]['p5'], units)} to "
            f"{with_unit(name, self.ranges[name]['p95'], units)}."
            for label, name in zip(("Efficiency", "Pressure drop"), self.ranges, strict=True)
        ]
        sentences.append(
            "These are 5 to 95 % ranges around the nominal duty, without the models' own error. "
            "Each input's share of the "
            "variance (total Sobol index):"
        )
        totals = self.indices.filter(like="total")
        totals = totals.loc[totals.max(axis=1).sort_values(ascending=False).index]
        table = totals.map(lambda share: f"{100 * share:.0f}").set_axis(
            ["Efficiency (%)", "Pressure drop (%)"], axis=1
        )
        return Section("Within the tolerances", sentences, table.reset_index(names="Input"))


def scatter(case: Case) -> Scatter:
    """Vary each toleranced input by itself, evenly between its limits.

    The case must give every dimension as a length, so that none follows the diameter.
    """
    from scipy import stats

    own, widths = settings_of(case.line, case.duty), case.tolerances
    centres = {name: float(own[name]) for name in widths}
    sampled = []

    def performance(steps: Array) -> Array:
        settings = {n: centres[n] + widths[n] * step for n, step in zip(widths, steps, strict=True)}
        # A normal flow follows the temperature, and its own tolerance comes on top.
        share = settings.pop("flow", 1.0) / centres.get("flow", 1.0)
        design, duty = case.vary(settings)
        with np.errstate(all="ignore"):
            rated = rate_designs(design, duty.at_flow(duty.flow * share), case.models, _OUTPUTS)
        sampled.append(
            np.array([np.broadcast_to(values, steps.shape[1]) for values in rated.values()])
        )
        if not np.isfinite(sampled[-1]).all():
            raise ValueError("[tolerances] reach impossible geometries; narrow them")
        return sampled[-1].copy()

    sobol = stats.sobol_indices(
        func=performance, n=_SAMPLES, dists=[stats.uniform(-1, 2)] * len(widths), rng=1
    )
    names = [column(name) for name in _OUTPUTS]
    indices = {
        f"{name}_{order}": values.reshape(len(names), -1)[row].clip(0, 1)
        for row, name in enumerate(names)
        for order, values in (("first_order", sobol.first_order), ("total", sobol.total_order))
    }
    points = np.percentile(np.hstack(sampled[:2]), [5, 50, 95], axis=1)
    return Scatter(
        pd.DataFrame(points, ["p5", "p50", "p95"], names), pd.DataFrame(indices, list(widths))
    )
