"""The one function that rates designs."""

from collections.abc import Sequence

import numpy as np

from physics.arrays import Array, batch_size, take
from physics.operation import Duty
from physics.passage import passage_of
from physics.quantities import Layout, recipes_for
from physics.registry import EfficiencyModel, Models
from physics.stages import Design, Line, as_line

_CELLS_PER_CHUNK = 2**17  # sizes × designs rated at once: bounds memory and stays in the cache


def rate_designs(
    design: Design | Line,
    duty: Duty,
    models: Models,
    quantities: Sequence[str] | None = None,
    compared: Models | None = None,
) -> dict[str, Array]:
    """Return the performance of a batch of designs, in SI units, one value for each design.

    Only the `quantities` asked for are computed; by default, all that apply. Each is the worst
    among `models`, while `efficiency:<model>` and the like also cover the `compared` ones.
    The efficiency, pressure drop and outlet are those of the whole line.

    >>> from physics import Dust, Gas, Geometry, LogNormal
    >>> design = Design(Geometry.from_family("lapple", diameter=np.array([1.0, 2.0])))
    >>> duty = Duty(Gas(1.0, 2e-5), Dust(1600.0, LogNormal(1e-5, 2.0)), flow=2.5)
    >>> rate_designs(design, duty, Models.named(["lapple"], ["shepherd-lapple"]))["pressure_drop"]
    array([1600.,  100.])
    """
    line = as_line(design)
    recipes = recipes_for(Layout.of(line, duty), models, compared)
    classes = len(
        (duty.dust.distribution.refined() if line.filter else duty.dust.distribution).shares
    )
    count = batch_size(line, duty)
    results = {name: np.empty(count) for name in quantities or recipes}
    step = max(_CELLS_PER_CHUNK // classes, 1)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        batch = (line, duty) if count <= step else (take(line, rows), take(duty, rows))
        passage = passage_of(*batch, models)
        for name, values in results.items():
            values[rows] = recipes[name](passage)
    return results


def grade_efficiency(design: Design, duty: Duty, model: EfficiencyModel, sizes: Array) -> Array:
    """Return the cyclones' efficiency at each size (rows) of each design (columns)."""
    return 1 - model(design.under(duty)).penetration(sizes[:, None])
