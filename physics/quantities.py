"""Every rated quantity, and how it follows from a duty's passage through a line."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial, reduce
from itertools import product
from operator import mul
from typing import NamedTuple

import numpy as np

from physics.arrays import Values
from physics.filter import Filter, Filtration
from physics.grade import GradeCurve
from physics.line_quantities import Recipes, fan_power, plant_recipes, stage_recipes
from physics.operation import Duty
from physics.passage import ALL, ByModel, Passage
from physics.registry import Models, PressureDropModel
from physics.stages import Cyclones, Line

_CYCLONES, _FILTER = slice(-1), slice(-1, None)  # of a line that ends in a filter


def _largest(values: Iterable[Values]) -> Values:
    return reduce(np.maximum, values)


def _caught(penetration: Values) -> Values:
    return np.maximum(1 - penetration, 0)


def _penetration_by(p: Passage, model: ByModel, part: slice = ALL) -> Values:
    return p.dust.mean(p.passing(model, part))


def _efficiency_by(p: Passage, model: ByModel, part: slice = ALL) -> Values:
    return _caught(_penetration_by(p, model, part))


def _cut_size_by(p: Passage, model: ByModel) -> Values:
    return _cut_size(p, p.curves(model))


def _cut_size(p: Passage, curves: list[GradeCurve]) -> Values:
    """Return the size of which the vortices together catch half."""
    own = [curves[index] for index in p.line.cyclone_stages]
    if len(own) == 1:
        return own[0].cut_size
    return GradeCurve(
        lambda size: reduce(mul, (curve.vortex_penetration(size) for curve in own)),
        rough_cut_size=reduce(np.minimum, (curve.cut_size for curve in own)),
    ).cut_size


def _penetration(p: Passage, part: slice = ALL) -> Values:
    return _largest(_penetration_by(p, model, part) for model in p.chosen)


def _concentration(p: Passage, share: Values) -> Values:
    """Return kg/m³ of a share of the feed."""
    assert p.duty.dust.loading is not None
    return p.duty.dust.loading * share


def _outlet_below(p: Passage, aerodynamic_size: float, part: slice = ALL) -> Values:
    fine = p.dust.shares_below(p.duty.dust.size_at_aerodynamic(aerodynamic_size))
    return _concentration(p, _largest((fine * p.passing(m, part)).sum(axis=0) for m in p.chosen))


def _cut_size_end(p: Passage, model: ByModel, end: int) -> Values:
    sizes = (_cut_size(p, curves) for curves in p.alternatives(model, "extremes"))
    return reduce((np.minimum, np.maximum)[end], sizes)


def _efficiency_end(p: Passage, model: ByModel, end: int) -> Values:
    return _caught(p.penetration_interval(model)[1 - end])


def _pressure_drop_end(p: Passage, model: PressureDropModel, end: int) -> Values:
    return p.pressure_drop(model, reach=2 * end - 1)


def _filtration(p: Passage) -> Filtration:
    assert p.line.filter
    return p.line.filter.under(p.duty)


_OF_CYCLONES: Recipes = {
    "inlet_velocity": lambda p: p.line.cyclones.under(p.duty).inlet_velocity,
    "cut_size": lambda p: _largest(_cut_size_by(p, model) for model in p.chosen),
}
_OF_LINE: Recipes = {
    "efficiency": lambda p: _caught(_penetration(p)),
    "pressure_drop": Passage.worst_pressure_drop,
    "fan_power": fan_power,
}
_AT_OUTLET: Recipes = {
    "outlet_concentration": lambda p: _concentration(p, _penetration(p)),
    "outlet_pm10": lambda p: _outlet_below(p, 10e-6),
    "outlet_pm2_5": lambda p: _outlet_below(p, 2.5e-6),
}
_BEFORE_FILTER: Recipes = {
    "cyclone_efficiency": lambda p: _caught(_penetration(p, _CYCLONES)),
    "cyclone_pressure_drop": lambda p: p.worst_pressure_drop() - p.worst_pressure_drop(_FILTER),
}
_AT_FILTER: Recipes = {
    "cyclone_outlet_concentration": lambda p: _concentration(p, _penetration(p, _CYCLONES)),
    "cyclone_outlet_pm2_5": lambda p: _outlet_below(p, 2.5e-6, _CYCLONES),
}
_OF_FILTER: Recipes = {
    "overall_penetration": _penetration,
    "filter_efficiency": lambda p: _caught(
        _penetration(p) / np.maximum(_penetration(p, _CYCLONES), 1e-300)
    ),
    "filter_pressure_drop": lambda p: p.worst_pressure_drop(_FILTER),
    "most_penetrating_size": lambda p: _filtration(p).most_penetrating_size,
    "peak_penetration": lambda p: _filtration(p).penetration(_filtration(p).most_penetrating_size),
}
_ON_FILTER: Recipes = {  # kg caught on each m² in a second
    "filter_dust_load": lambda p: (
        _filtration(p).face_velocity
        * _concentration(p, _penetration(p, _CYCLONES) - _penetration(p))
    )
}


class Layout(NamedTuple):
    """What decides which quantities apply."""

    kinds: tuple[type, ...]
    numbered: bool
    loaded: bool
    extras: tuple[str, ...]  # which of the plant's parts the duty has

    @classmethod
    def of(cls, line: Line, duty: Duty) -> "Layout":
        extras = tuple(name for name in ("ducts", "fan", "permit", "prices") if getattr(duty, name))
        return cls(
            tuple(map(type, line.stages)), line.numbered, duty.dust.loading is not None, extras
        )


@lru_cache(maxsize=32)
def recipes_for(layout: Layout, models: Models, compared: Models | None) -> Recipes:
    """Return how to get each quantity that applies."""
    kinds, numbered, loaded, extras = layout
    cyclones, filtered = (
        Cyclones in kinds,
        Filter in kinds and kinds.index(Filter) == len(kinds) - 1,
    )
    groups = [
        (_OF_CYCLONES, cyclones),
        (_OF_LINE, True),
        (_AT_OUTLET, loaded),
        (_BEFORE_FILTER, filtered and cyclones),
        (_AT_FILTER, filtered and cyclones and loaded),
        (_OF_FILTER, filtered),
        (_ON_FILTER, filtered and loaded),
    ]
    recipes = {name: how for group, applies in groups if applies for name, how in group.items()}
    recipes |= plant_recipes(extras, loaded)
    if numbered:
        recipes |= stage_recipes(kinds, loaded)
    if not cyclones:
        return recipes
    every = models | compared if compared else models
    by_model: dict[str, Callable[..., Values]] = {
        "efficiency": _efficiency_by,
        "pressure_drop": Passage.pressure_drop,
        "cut_size": _cut_size_by,
        "penetration": _penetration_by,
    }
    if filtered:
        by_model["cyclone_efficiency"] = partial(_efficiency_by, part=_CYCLONES)
    for quantity, method in by_model.items():
        group = every.pressure_drop if quantity == "pressure_drop" else every.efficiency
        recipes |= {f"{quantity}:{model.key}": partial(method, model=model) for model in group}
    ends: dict[str, Callable[..., Values]] = {
        "efficiency": _efficiency_end,
        "cut_size": _cut_size_end,
        "pressure_drop": _pressure_drop_end,
    }
    for (quantity, method), (end, name) in product(ends.items(), enumerate(("low", "high"))):
        for model in every.pressure_drop if quantity == "pressure_drop" else every.efficiency:
            if model.has_interval:
                recipes[f"{quantity}:{model.key}_{name}"] = partial(method, model=model, end=end)
    return recipes
