"""The one function that rates designs."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caution.names import unknown
from physics import correlations
from physics.arrays import Array, batch_size, require_one_length, take
from physics.faults import impossible
from physics.operation import Duty
from physics.passage import Passage, passage_of, settled
from physics.quantities import Layout, Quantity, recipes_for
from physics.registry import ModelLike, Models
from physics.row_cautions import RowCautions
from physics.stages import Design, Line, as_line
from physics.validity import all_troubles

_CELLS_PER_CHUNK = 2**17  # sizes × designs rated at once: bounds memory and stays in the cache
_LEAST_CLASSES = 8  # a dust of fewer still needs room for each design's dimensions


def rate_designs(
    design: Design | Line,
    duty: Duty,
    models: Models,
    quantities: Sequence[str] | None = None,
    compared: Models | None = None,
    *,
    check: bool = True,
) -> dict[str, Array]:
    """Rate one design, or many at once.

    Parameters
    ----------
    design : Design or Line
        The equipment. Any number in it, or in the duty, may be an array with a value for each
        design.
    duty : Duty
        The gas, the dust and the flow. Without a size distribution there is no efficiency.
    models : Models
        The models to use. If there are several of one kind, the worst value is returned.
    quantities : list of str, optional
        The quantities to compute, such as "efficiency", "cut_size" and "pressure_drop"; by default,
        all that apply.
    compared : Models, optional
        Further models, for quantities such as `efficiency:<model>`.
    check : bool, default True
        Whether a design that cannot exist gets NaN; `cautions` gives the reason. A search turns
        this off, since it needs a gradient that leads back to possible designs.

    Returns
    -------
    dict of str to ndarray
        Each quantity of the whole line in SI units, with one value for each design.

    Examples
    --------
    >>> from physics import Dust, Gas, Geometry, LogNormal
    >>> design = Design(Geometry.from_family("lapple", diameter=[1.0, 2.0]))
    >>> duty = Duty(Gas(1.0, 2e-5), Dust(1600.0, LogNormal(1e-5, 2.0)), flow=2.5)
    >>> rate_designs(design, duty, Models.named("lapple", "shepherd-lapple"))["pressure_drop"]
    array([1600.,  100.])
    """
    return rate_line(as_line(design), duty, models, quantities, compared, check=check)


def rate_line(
    line: Line,
    duty: Duty,
    models: Models,
    quantities: Sequence[str] | None = None,
    compared: Models | None = None,
    *,
    check: bool = False,
    cautions: RowCautions | None = None,
) -> dict[str, Array]:
    """Do the work of `rate_designs`, and add each design's doubts to any `cautions`."""
    if models.are_slow or (compared and compared.are_slow):
        eager = correlations.cfd.solving_ahead(line, duty, models, compared or models)
        models, compared = eager[0], compared and eager[1]
    recipes = recipes_for(Layout.of(line, duty), models, compared)
    if quantities is None or not len(quantities):
        quantities = list(recipes)
    names = [quantities] if isinstance(quantities, str) else quantities
    if lacking := [name for name in names if name not in recipes]:
        with_sizes = Layout.of(line, duty)._replace(has_sizes=True, loaded=True)
        if lacking[0] in recipes_for(with_sizes, models, compared):
            duty.dust.require_sizes(Quantity.named(lacking[0]).base)
        raise unknown("quantity", lacking[0], recipes)
    if check:
        require_one_length(line, duty)
    sizes = duty.dust.distribution.refined() if line.filter else duty.dust.distribution
    count = batch_size(line, duty)
    results = {str(name): np.empty(count) for name in names}
    step = max(_CELLS_PER_CHUNK // max(len(sizes.shares), _LEAST_CLASSES), 1)
    if cautions:  # they are worded anew for each chunk, which then pays to be larger
        step *= 4
    for start in range(0, count, step):
        rows = slice(start, start + step)
        batch = (line, duty) if count <= step else (take(line, rows), take(duty, rows))
        blank: Any = np.flatnonzero(impossible(*batch, min(step, count - start))) if check else []
        with np.errstate(all="ignore") if len(blank) else nullcontext():
            passage = passage_of(*batch, models)
            for name, values in results.items():
                values[rows] = recipes[name](passage)
                if len(blank):
                    values[rows][blank] = np.nan
            if cautions:
                # The doubts about a filter concern the size classes as they were measured.
                measured = (
                    Passage(batch[0], settled(*batch, models), models) if line.filter else None
                )
                cautions.add(all_troubles(measured or passage), rows)
    return results


def grade_efficiency(
    design: Design | Line, duty: Duty, model: ModelLike, sizes: ArrayLike
) -> Array:
    """Return the grade efficiency: the fraction that is collected of particles of each size.

    Parameters
    ----------
    design : Design or Line
        The equipment. A `Line` is rated with all its stages, and a `Design` without its filter.
    duty : Duty
        The gas, the dust and the flow.
    model : str or callable
        An efficiency model's name, or a function `f(operation, size_m)`.
    sizes : array_like
        Particle diameters in m.

    Returns
    -------
    ndarray
        Fractions, with a row for each size and a column for each design; NaN for a design that
        cannot exist.

    Examples
    --------
    >>> from physics import Dust, Gas, Geometry
    >>> design = Design(Geometry.from_family("lapple", 1.0))
    >>> duty = Duty(Gas(1.0, 2e-5), Dust(1600.0), flow=2.5)
    >>> grade_efficiency(design, duty, "lapple", [2e-6, 1e-5]).round(2).tolist()
    [[0.1], [0.73]]
    """
    line = Line((design.line.cyclones,)) if isinstance(design, Design) else design
    require_one_length(line, duty)
    named = Models.named(model, [])
    if duty.is_driven:  # the fan's flow depends on the pressure drop
        named = Models(named.efficiency, Models.default().pressure_drop)
    blank = impossible(line, duty, batch_size(line, duty))
    with np.errstate(all="ignore") if blank.any() else nullcontext():
        passage = passage_of(line, duty, named)
        passing = passage.passing_at(named.efficiency[0], np.array(sizes, float).reshape(-1, 1))
    return np.where(blank, np.nan, 1 - passing)
