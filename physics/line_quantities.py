"""The rated quantities of each stage, and of the plant around the line."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from physics.arrays import Array, Values
from physics.cyclone.geometry import Geometry
from physics.dust import Passed, bulk_density_of, size_per_aerodynamic
from physics.fiber.filter import Filter
from physics.gas import GRAVITY
from physics.operation import Duty, in_service
from physics.passage import ALL, ByModel, Passage
from physics.plant.cost import STEEL_DENSITY, Prices, plate_area
from physics.plant.ducts import lowest_velocity
from physics.plant.emission import LIMITS
from physics.practice import believable
from physics.stages import Cyclones, staged

Recipes = dict[str, Callable[[Passage], Values]]
_StageRecipes = dict[str, Callable[[Passage, ByModel, int], Values]]


def aerodynamic(physical: Callable[..., Values]) -> Callable[..., Values]:
    """Return the recipe of an aerodynamic size, from that of the physical one."""
    return lambda p, *args, **keys: (
        physical(p, *args, **keys) / size_per_aerodynamic(p.duty.dust.density)
    )


def caught_by(p: Passage, model: ByModel, index: int) -> Array:
    """Return the share of each class of the feed that ends in one stage's hopper."""
    return p.passing(model, slice(index)) * (1 - p.passing(model, slice(index, index + 1)))


def _reaching(p: Passage, model: ByModel, index: int) -> Values:
    return p.dust.mean(p.passing(model, slice(index)))


def _feed_rate(p: Passage) -> Values:
    return 0.0 if p.duty.dust.loading is None else p.duty.dust.loading * p.duty.flow


def _catch_size(p: Passage, model: ByModel, index: int, share: float) -> Values:
    return Passed(p.dust, caught_by(p, model, index)).percentile(share)


def solids_flux(p: Passage, index: int) -> Values:
    """Return a stage's catch in kg/(m² s) of one dust outlet.

    It is the best estimate even at a confidence bound, whose smaller catch is not the safer one.
    """
    caught = p.by_worst(
        lambda model: p.dust.mean(caught_by(p, model and (model.best or model), index))
    )
    return _feed_rate(p) * caught / dust_outlet_area(p.line.cyclone_stages[index], p.duty)


def dust_outlet_area(stage: Cyclones, duty: Duty) -> Values:
    """Return the m² of a stage's dust outlets that are in service."""
    return in_service(stage.count, duty) * np.pi / 4 * stage.geometry.dust_outlet_diameter**2


def _dipleg_level(p: Passage, index: int) -> Values:
    """Return the m of solids above the bed that balance the loss up to a stage's dust outlet.

    That outlet is taken to be at the pressure of the stage's gas outlet. This is unchecked.
    """
    return p.worst_pressure_drop(slice(index + 1)) / (bulk_density_of(p.duty.dust) * GRAVITY)


def dipleg_recipes(kinds: tuple[type, ...], numbered: bool) -> Recipes:
    each = {i: partial(_dipleg_level, index=i) for i, own in enumerate(kinds) if own is not Filter}
    recipes: Recipes = {"dipleg_level": each[min(each)]} if each else {}
    return recipes | {staged(i, "dipleg_level"): how for i, how in each.items() if numbered}


_OF_STAGE: _StageRecipes = {
    "efficiency": lambda p, m, i: np.maximum(
        1 - _reaching(p, m, i + 1) / np.maximum(_reaching(p, m, i), 1e-300), 0
    ),
    "pressure_drop": lambda p, _, i: p.worst_pressure_drop(slice(i, i + 1)),
    **{f"catch_d{n}": partial(_catch_size, share=n / 100) for n in (10, 50, 90)},
}
_OF_SEPARATOR: _StageRecipes = {"cut_size": lambda p, m, i: p.curve(i, m).cut_size}
_OF_CYCLONE_STAGE: _StageRecipes = {
    "inlet_velocity": lambda p, m, i: p.line.cyclone_stages[i].under(p.duty).inlet_velocity,
    "outlet_velocity": lambda p, m, i: p.line.cyclone_stages[i].under(p.duty).finder_velocity,
    **_OF_SEPARATOR,
}
_OF_LOADED_STAGE: _StageRecipes = {
    "loading": lambda p, m, i: _feed_rate(p) / p.duty.flow * _reaching(p, m, i),
    "catch": lambda p, m, i: _feed_rate(p) * p.dust.mean(caught_by(p, m, i)),
}


def _of_stage(p: Passage, how: Callable[[Passage, ByModel, int], Values], index: int) -> Values:
    if not p.duty.dust.has_sizes:  # no model then lets most dust through
        return reduce(np.maximum, (how(p, model, index) for model in p.chosen))
    return p.by_worst(lambda model: how(p, model, index))


def stage_recipes(
    kinds: tuple[type, ...], loaded: bool, has_sizes: bool, is_aerodynamic: bool
) -> Recipes:
    recipes: Recipes = {}
    for index, kind in enumerate(kinds):
        own = _OF_STAGE if has_sizes else {"pressure_drop": _OF_STAGE["pressure_drop"]}
        if kind is not Filter:
            own = own | (_OF_CYCLONE_STAGE if kind is Cyclones else _OF_SEPARATOR)
            own |= {"aerodynamic_cut_size": aerodynamic(own["cut_size"])} if is_aerodynamic else {}
        for name, how in (own | (_OF_LOADED_STAGE if loaded else {})).items():
            recipes[staged(index, name)] = partial(_of_stage, how=how, index=index)
        if loaded and kind is Cyclones:
            recipes[staged(index, "solids_flux")] = partial(solids_flux, index=index)
    return recipes


def fan_power(p: Passage) -> Values:
    if p.duty.fan and p.duty.fan.has_power:  # at a stated flow, a damper takes the spare pressure
        return p.duty.fan.power(p.duty.flow, p.duty.gas.density)
    return p.duty.flow * p.system_pressure_drop() / p.duty.fan_efficiency


def passing_below(p: Passage, aerodynamic_size: float, part: slice = ALL) -> Values:
    """Return the share of the feed that passes and is finer than a size, by the worst model."""
    fine = p.dust.shares_below(p.duty.dust.size_at_aerodynamic(aerodynamic_size))
    return np.asarray(reduce(np.maximum, ((fine * p.passing(m, part)).sum(0) for m in p.chosen)))


def _escaping(p: Passage, below: float | None) -> Values:
    """Return the kg of dust that leave in a second: all, or that below an aerodynamic size."""
    if below:
        return _feed_rate(p) * passing_below(p, below)
    return _feed_rate(p) * p.by_worst(lambda model: p.dust.mean(p.passing(model)))


def escaping_at(duty: Duty, penetration: Values) -> dict[str, Values]:
    """Return each measure of the escaping dust that a duty has, if all sizes pass alike."""
    dust = duty.dust
    if dust.loading is None:
        return {}
    found = {"outlet_concentration": (outlet := dust.loading * penetration)}
    if duty.permit and dust.has_sizes:
        for name, size in LIMITS.values():
            share = dust.distribution.undersize(dust.size_at_aerodynamic(size)) if size else 1.0
            found[name] = share * outlet * duty.permit.factor(duty.gas)
            found[f"{name}_rate"] = share * outlet * duty.flow
    return found


def _fan_pressure(p: Passage) -> Values:
    assert p.duty.fan
    return p.duty.fan.pressure(p.duty.flow, p.duty.gas.density)


def _emission(p: Passage, below: float | None) -> Values:
    assert p.duty.permit
    return _escaping(p, below) / p.duty.flow * p.duty.permit.factor(p.duty.gas)


def _prices(p: Passage) -> Prices:
    assert p.duty.prices
    return p.duty.prices


def of_all_cyclones(p: Passage, of_one: Callable[[Geometry], Values]) -> Values:
    """Return the sum of something over every cyclone of every stage."""
    return sum((s.count * of_one(s.geometry) for s in p.line.cyclone_stages.values()), 0.0)


def _steel(p: Passage) -> Values:
    return of_all_cyclones(p, plate_area) * _prices(p).thickness * STEEL_DENSITY


def _capital(p: Passage) -> Values:
    prices = _prices(p)
    parts = (
        stage.area * prices.filter_area
        if isinstance(stage, Filter)
        else stage.count * prices.per_cyclone
        for stage in p.line.stages
    )
    return sum(parts, _steel(p) * prices.steel)


def _product_loss(p: Passage) -> Values:
    if not np.any(_prices(p).product):
        return 0.0
    p.duty.dust.require_sizes("the cost of lost product")
    cyclones = slice(-1 if p.line.filter else None)

    def lost(model: ByModel) -> Values:
        return believable(p.dust.mean(p.passing(model)), p.dust.mean(p.passing(model, cyclones)))

    return _feed_rate(p) * p.by_worst(lost) * _prices(p).running * _prices(p).product


_YEARLY: Recipes = {
    "annual_capital_cost": lambda p: _capital(p) * _prices(p).recovery,
    "annual_energy_cost": lambda p: fan_power(p) * _prices(p).running * _prices(p).electricity,
    "annual_product_loss": _product_loss,
}
_OF_SYSTEM: Recipes = {
    "duct_pressure_drop": Passage.duct_pressure_drop,
    "system_pressure_drop": Passage.system_pressure_drop,
}
_OF_PART: dict[str, Recipes] = {
    "ducts": _OF_SYSTEM | {"duct_velocity": lambda p: lowest_velocity(p.duty.ducts, p.duty.flow)},
    "fan": _OF_SYSTEM | {"flow": lambda p: p.duty.flow, "fan_pressure": _fan_pressure},
    "permit": {
        name + end: partial(how, below=size)
        for name, size in LIMITS.values()
        for end, how in (("", _emission), ("_rate", _escaping))
    },
    "prices": {
        "steel": _steel,
        "capital_cost": _capital,
        **_YEARLY,
        "annual_cost": lambda p: sum(part(p) for part in _YEARLY.values()),
    },
}


def plant_recipes(parts: tuple[str, ...], loaded: bool) -> Recipes:
    applying = (part for part in parts if loaded or part != "permit")
    return {name: how for part in applying for name, how in _OF_PART.get(part, {}).items()}
