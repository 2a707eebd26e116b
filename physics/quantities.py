"""Every rated quantity, and how it follows from a duty's passage through a line."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial, reduce
from itertools import product
from operator import mul
from typing import NamedTuple

import numpy as np

from physics.arrays import Values
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.geometry import Geometry, added_walls, optional_dimensions
from physics.fiber.filter import Filter, Filtration
from physics.grade import GradeCurve
from physics.line_quantities import (
    Recipes,
    aerodynamic,
    dipleg_recipes,
    fan_power,
    of_all_cyclones,
    passing_below,
    plant_recipes,
    solids_flux,
    stage_recipes,
)
from physics.operation import Duty, Operation
from physics.passage import ALL, ByModel, Passage
from physics.plant.cost import plate_area
from physics.registry import Models, PressureDropModel
from physics.stages import Cyclones, Line, Vendor, separators, staged, unstaged

_CYCLONES, _FILTER = slice(-1), slice(-1, None)  # of a line that ends in a filter


class Quantity(str):
    """A `base` quantity of the line or of one `stage`, by the chosen models or by one `model`.

    As text, it is the name that `rate_designs` takes and returns.

    >>> Quantity("cut_size", "lapple"), Quantity.named("stage_2_efficiency").stage
    ('cut_size:lapple', 1)
    """

    base: str
    model: str
    stage: int | None

    def __new__(cls, base: str, model: str = "", stage: int | None = None) -> "Quantity":
        name = base if stage is None else staged(stage, base)
        quantity = super().__new__(cls, f"{name}:{model}" if model else name)
        quantity.base, quantity.model, quantity.stage = base, model, stage
        return quantity

    @classmethod
    def named(cls, name: str) -> "Quantity":
        """Return the record of a name that a caller gave as text."""
        if isinstance(name, Quantity):
            return name
        own, _, model = name.partition(":")
        stage, base = unstaged(own)
        return cls(base, model, stage)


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
    own = [curves[index] for index in separators(p.line)]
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
    return _concentration(p, passing_below(p, aerodynamic_size, part))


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


def _first(p: Passage) -> Operation:
    """Return the first stage of cyclones, for its dimensions and its inlet velocity."""
    return p.operation(min(p.line.cyclone_stages), p.chosen[0])


def _euler_number(p: Passage) -> Values:
    others = [i for i in p.indices if i not in p.line.cyclone_stages]
    of_others = sum((p.worst_pressure_drop(slice(i, i + 1)) for i in others), 0.0)
    return (p.worst_pressure_drop() - of_others) / _first(p).velocity_head


def _stokes_number(p: Passage) -> Values:
    at, cut_size = _first(p), _OF_CYCLONES["cut_size"](p)
    inertia = at.dust.density * cut_size**2 * at.inlet_velocity
    return inertia / (18 * at.gas.viscosity * at.geometry.diameter)


def _ratio(p: Passage, dimension: str) -> Values:
    return p.line.cyclones.geometry.ratio(dimension)


def _volume(geometry: Geometry) -> Values:
    return geometry.volume_to(geometry.total_height) + added_walls(geometry)[1]


_OF_SHAPE: Recipes = {
    "euler_number": _euler_number,
    "stokes_number": _stokes_number,
    "volume": lambda p: of_all_cyclones(p, _volume),
    "plate_area": lambda p: of_all_cyclones(p, plate_area),
}
_AT_INLET: Recipes = {"inlet_velocity": lambda p: _first(p).inlet_velocity}
_OF_CYCLONES: Recipes = {
    "cut_size": lambda p: _largest(_cut_size_by(p, model) for model in p.chosen),
}
_AERODYNAMIC: Recipes = {"aerodynamic_cut_size": aerodynamic(_OF_CYCLONES["cut_size"])}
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
# Beside these, all that needs a loading needs the sizes.
_NEED_SIZES = (
    "efficiency",
    "penetration",
    "cyclone_efficiency",
    "filter_efficiency",
    "overall_penetration",
)


class Layout(NamedTuple):
    """What decides which quantities apply."""

    kinds: tuple[type, ...]
    numbered: bool
    loaded: bool
    extras: tuple[str, ...]  # which of the plant's parts the duty has
    has_sizes: bool
    is_aerodynamic: bool
    optional: tuple[str, ...]  # the optional dimensions of the first cyclones

    @classmethod
    def of(cls, line: Line, duty: Duty) -> "Layout":
        parts = ("ducts", "fan", "permit", "prices", "_diplegs")
        extras = tuple(name for name in parts if getattr(duty, name))
        kinds, dust = tuple(map(type, line.stages)), duty.dust
        loaded = dust.loading is not None and dust.has_sizes
        optional = optional_dimensions(line.cyclones.geometry) if line.has_cyclones else ()
        return cls(kinds, line.numbered, loaded, extras, dust.has_sizes, dust.aerodynamic, optional)


@lru_cache(maxsize=32)
def recipes_for(layout: Layout, models: Models, compared: Models | None) -> Recipes:
    """Return how to get each quantity that applies."""
    kinds, numbered, loaded, extras, has_sizes, is_aerodynamic, optional = layout
    cyclones, filtered = (
        Cyclones in kinds,
        Filter in kinds and kinds.index(Filter) == len(kinds) - 1,
    )
    separating = cyclones or Vendor in kinds
    groups = [
        (_AT_INLET, cyclones),
        (_OF_CYCLONES, separating),
        (_AERODYNAMIC, separating and is_aerodynamic),
        (_OF_LINE, True),
        (_AT_OUTLET, loaded),
        (_BEFORE_FILTER, filtered and separating),
        (_AT_FILTER, filtered and separating and loaded),
        (_OF_FILTER, filtered),
        (_ON_FILTER, filtered and loaded),
    ]

    def possible(group: Recipes) -> dict[str, Callable[..., Values]]:
        return {name: how for name, how in group.items() if has_sizes or name not in _NEED_SIZES}

    recipes = possible({n: how for group, applies in groups if applies for n, how in group.items()})
    recipes |= plant_recipes(extras, loaded)
    recipes |= dipleg_recipes(kinds, numbered) if "_diplegs" in extras else {}
    if cyclones:
        recipes["outlet_velocity"] = lambda p: _first(p).finder_velocity
    if cyclones and loaded:
        recipes["solids_flux"] = partial(solids_flux, index=kinds.index(Cyclones))
    if numbered:
        recipes |= stage_recipes(kinds, loaded, has_sizes, is_aerodynamic)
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
    ends: dict[str, Callable[..., Values]] = {
        "efficiency": _efficiency_end,
        "cut_size": _cut_size_end,
        "pressure_drop": _pressure_drop_end,
    }
    if is_aerodynamic:
        for methods in (by_model, ends):
            methods["aerodynamic_cut_size"] = aerodynamic(methods["cut_size"])
    by_model, ends = possible(by_model), possible(ends)
    for quantity, method in by_model.items():
        group = every.pressure_drop if quantity == "pressure_drop" else every.efficiency
        recipes |= {Quantity(quantity, model.key): partial(method, model=model) for model in group}
    for (quantity, method), (end, name) in product(ends.items(), enumerate(("low", "high"))):
        for model in every.pressure_drop if quantity == "pressure_drop" else every.efficiency:
            if model.has_interval:
                bound = Quantity(quantity, f"{model.key}_{name}")
                recipes[bound] = partial(method, model=model, end=end)
    ratios = {f"{name}_ratio": partial(_ratio, dimension=name) for name in (*DIMENSIONS, *optional)}
    return recipes | _OF_SHAPE | ratios
