"""Ratings as tables, under the public column names."""

from __future__ import annotations

from functools import partial, reduce

import numpy as np

from cyclonelab.io.columns import as_arrays
from cyclonelab.io.errors import InputError
from cyclonelab.io.frames import pd
from physics import correlations
from physics.arrays import Array, batch_size
from physics.line_quantities import caught_by
from physics.operation import Duty, in_service
from physics.passage import ALL, Passage, passage_of, settled
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line, separators, staged, unstaged


def flow_problems(design: Line, duty: Duty, models: Models) -> np.ndarray:
    """Return why a model `cfd` has no solution for each design, or an empty text."""
    reasons = correlations.cfd.refusals(design, duty, models)
    with np.errstate(all="ignore"):
        rated = rate_designs(design, duty, models, ["cut_size", "pressure_drop"], check=False)
    failed = np.isnan(rated["cut_size"] + rated["pressure_drop"])
    return np.where(failed & (reasons == ""), "has a flow that did not converge", reasons)


def _is_sound(values: Array) -> bool:
    return bool((np.isfinite(values) & (values > -1e-9)).all())


def rating_table(
    design: Line, duty: Duty, models: Models, compared: Models | None = None
) -> pd.DataFrame:
    """Return one row for each design: its dimensions and its rating."""
    return pd.DataFrame(rating_columns(design, duty, models, compared))


def rating_columns(
    design: Line, duty: Duty, models: Models, compared: Models | None
) -> dict[str, Array]:
    with np.errstate(all="ignore"):
        duty = settled(design, duty, models)
        rated = rate_designs(design, duty, models, compared=compared, check=False)
    if models.are_slow and (reason := max(flow_problems(design, duty, models))):
        raise InputError(
            f"cfd gives no result: the design {reason}; rate it with consensus", "not-converged"
        )
    if broken := [name for name, values in rated.items() if not _is_sound(values)]:
        raise ValueError(
            f"{broken[0].replace(':', ' by ')} has no finite, positive value for this "
            "case; check the "
            "flow, the dimensions, their units and any model constants"
        )
    built = design.described(duty.flow)
    built |= {n: in_service(own, duty) for n, own in built.items() if unstaged(n)[1] == "count"}
    return as_arrays(built | rated, batch_size(design, duty))


def grade_table(
    design: Line, duty: Duty, models: Models, compared: Models, sizes_um: Array
) -> pd.DataFrame:
    """Return the worst chosen model's efficiency, then each model's; all include any filter."""
    sizes, passage, curves = sizes_um[:, None] * 1e-6, Passage(design, duty, models), {}

    def worst(part: slice = ALL) -> Array:
        return np.asarray(np.max([passage.passing_at(m, sizes, part) for m in passage.chosen], 0))

    curves["efficiency"] = 1 - worst()
    for model in compared.efficiency:
        name = f"efficiency_{model.key}"
        curves[name] = 1 - passage.passing_at(model, sizes)
        if model.has_interval:
            curves[f"{name}_low"], curves[f"{name}_high"] = passage.grade_interval(model, sizes)
    if design.filter:
        if separators(design) and design.filter is design.stages[-1]:
            curves["cyclone_efficiency"] = 1 - worst(slice(-1))
            curves["filter_efficiency"] = 1 - worst(slice(-1, None))
        curves["overall_penetration"] = worst()
    return pd.DataFrame(
        {"size_um": sizes_um} | {name: values.ravel() for name, values in curves.items()}
    )


def drops_out(design: Line, duty: Duty, models: Models) -> np.ndarray:
    """Return whether each design catches 1 % of the dust or more ahead of a vortex."""
    passage = passage_of(design, duty, models)
    curves = (passage.curve(i, model) for i in design.cyclone_stages for model in passage.chosen)
    least = np.ones(batch_size(design, duty))
    for curve in curves:
        least = least if curve.carried is None else np.minimum(least, curve.carried)
    return least < 0.99


def vortex_efficiency(design: Line, duty: Duty, models: Models, sizes: Array) -> Array:
    """Return the curve that the cut size is of, at sizes in m that run down a column."""
    passage = passage_of(design, duty, models)
    each = [
        reduce(
            np.multiply,
            (passage.curve(i, model).vortex_penetration(sizes) for i in separators(design)),
        )
        for model in passage.chosen
    ]
    return np.asarray(1 - reduce(np.maximum, each))


def stream_table(design: Line, duty: Duty, models: Models) -> pd.DataFrame:
    """Return where each size class of one design's feed ends up, as shares of the feed's mass."""
    passage = passage_of(design, duty, models)
    feed = passage.dust.shares
    streams = {"size_um": 1e6 * passage.dust.sizes.ravel(), "feed": feed}
    for index in passage.indices:
        caught = passage.by_worst(partial(caught_by, passage, index=index))
        streams[staged(index, "catch")] = feed * np.ravel(caught)
    return pd.DataFrame(streams | {"outlet": feed * np.ravel(passage.by_worst(passage.passing))})
