"""A case made fit to vary, and which of several settings of one quantity decides it."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from caution.errors import InputError
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.columns import Column, column_of, on_actual_basis
from cyclonelab.case.measured.headings import STAGED, meaning_of
from cyclonelab.case.tables.settings import OF_CYCLONES, OF_FILTER, settings_of, topic
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.cyclone.families import FAMILIES
from physics.operation import Duty
from physics.registry import Models
from physics.stages import Line, unstaged

_AGREEMENT = 0.01  # leaves room for a table that was rounded to three digits
_OF_AXIAL = ("turns", "vanes", "vane_angle", "vane_thickness", "vane_shape")

Topic = tuple[int | None, str]  # a stage's index, and the quantity that a setting decides


def completed(
    case: CaseLike | None, names: Collection[str], models: Mapping[str, Any] | Models | None
) -> Case:
    """Return the case with stand-ins for what it lacks and the settings in `names` give."""
    if case is None or isinstance(case, Mapping):
        tables = {"gas": {"name": "air", "temperature": "20 °C"}, "dust": {}} | dict(case or {})
        if not isinstance(tables["dust"], Mapping):
            raise ValueError('dust must be a table of keys, as in {"density": "2700 kg/m3"}')
        if "density" not in tables["dust"] and "dust_density" not in names:
            raise ValueError("dust_density is missing; give the particles' density in kg/m³")
        case = tables | {"dust": {"density": 1000.0} | dict(tables["dust"])}
    case = load_case(case)
    if not case.states_flow and "flow" in map(topic, names):
        case = case.replace(gas={"flow": 1.0})
    elif not case.states_flow and "fan" not in case.data:
        raise ValueError("the flow is missing; give flow in m³/s, or inlet_velocity in m/s")
    if {"median", "gsd"} & set(names) and not case.unit_duty.dust.has_sizes:
        if not {"median", "gsd"} <= set(names):
            raise ValueError("the dust has no size distribution, so give both median and gsd")
        case = case.replace(dust={"median": 1e-5, "gsd": 2.0})
    return _with_models(case, models) if models else case


def _with_models(case: Case, models: Mapping[str, Any] | Models) -> Case:
    if isinstance(models, Models):
        return case.with_models(models)
    if not isinstance(models, Mapping):
        raise ValueError('give models as a dictionary, such as {"efficiency": "lapple"}')
    # A stage's own models would override these.
    changes = {
        index: dict.fromkeys(models)
        | {"models": {k: v for k, v in table.get("models", {}).items() if k not in models} or None}
        for index, table in enumerate(case.data.get("stages", ()))
    }
    return case.with_stages(changes).replace(models=models)


def of_family(case: Case, family: str, has_turns: bool) -> Case:
    """Return the case with the whole shape of a family in its first stage of cyclones."""
    case = case.with_cyclones()
    keys: dict[str, Any] = dict.fromkeys((*ANY_DIMENSIONS, "ratios", "inlet", "scroll_angle"))
    if FAMILIES[family].inlet != "axial":
        keys |= dict.fromkeys(_OF_AXIAL if case.shape.inlet_type == "axial" else ())
    elif has_turns:
        keys["turns"] = 1.0  # a stand-in for the setting
    return case.with_stages({min(case.stages.cyclones): keys | {"family": family}})


def topic_of(case: Case, setting: str) -> Topic:
    index, name = unstaged(setting)
    quantity = topic(name)
    if quantity not in OF_CYCLONES and quantity not in OF_FILTER:
        return None, quantity
    stages = case.stages.cyclones if quantity in OF_CYCLONES else case.stages.filters
    return min(stages, default=None) if index is None else index, quantity


def deciding(case: Case, given: Sequence[Column], by_ratio: bool = False) -> dict[Topic, Column]:
    """Return one setting for each quantity: a keyword before a column, a length before its ratio.

    The ratio comes first `by_ratio`, and under a new diameter, which then scales the designs.
    """
    by_ratio |= any(each.is_keyword and unstaged(each.name)[1] == "diameter" for each in given)

    def rank(each: Column) -> tuple[bool, bool, bool]:
        is_dimension = topic(unstaged(each.name)[1]) in ANY_DIMENSIONS
        follows = topic(each.name) != each.name
        is_usual = bool(each.meaning.unit) and not each.meaning.is_own
        return not each.is_keyword, is_usual, not follows if by_ratio and is_dimension else follows

    chosen: dict[Topic, Column] = {}
    for each in sorted(given, key=rank):
        index, quantity = decided = topic_of(case, each.name)
        shape = case.stages.shapes.get(index) if index is not None else None
        dimension = ANY_DIMENSIONS.get(quantity)
        if shape and dimension and shape.inlet_type not in dimension.inlets and not each.is_keyword:
            continue  # it follows from others, as a round inlet's width does from its diameter
        if chosen.setdefault(decided, each) is not each and each.is_keyword:
            raise InputError(f"give {chosen[decided].title} or {each.title}, not both", "rivals")
    return chosen


def values_of(chosen: Mapping[Topic, Column]) -> dict[str, Values]:
    return {each.name: each.values for each in chosen.values()}


def is_setting(title: str) -> bool:
    meaning = meaning_of(title)
    return bool(meaning and meaning.name in STAGED)


def settings_in(columns: Mapping[str, np.ndarray]) -> list[Column]:
    """Return the columns that name a setting, in SI. One with a unit displaces one without."""
    meanings = {title: meaning_of(str(title)) for title in columns}
    found = [column_of(t, m, columns[t]) for t, m in meanings.items() if m and m.name in STAGED]
    stated = {each.name for each in found if not each.is_bare}
    return [each for each in found if not (each.is_bare and each.name in stated)]


def varied(case: Case, given: list[Column]) -> tuple[Line, Duty]:
    """Return the designs and duties of some settings; the case gives whatever they do not."""

    def under(some: list[Column]) -> tuple[Line, Duty]:
        return case.vary(values_of(deciding(case, some)))

    return under(on_actual_basis(given, lambda some: under(some)[1]))


def require_agreement(case: Case, given: Sequence[Column]) -> None:
    """Refuse a table in which, say, a length was edited and its ratio was not."""
    columns = [each for each in given if not each.is_keyword]
    used = deciding(case, columns)
    overridden = {topic_of(case, each.name) for each in given if each.is_keyword}
    spare = [each for each in columns if used.get(topic_of(case, each.name)) is not each]
    if not (spare := [each for each in spare if topic_of(case, each.name) not in overridden]):
        return
    actual = settings_of(*case.vary(values_of(deciding(case, given) | used)))
    for each in spare:
        value = actual.get(each.name, np.nan)
        if np.any(np.abs(each.values - value) > _AGREEMENT * np.abs(value)):
            other = used.get(topic_of(case, each.name))
            raise InputError(
                f"the column {each.title} disagrees with {other.title if other else 'the inlet'} "
                "and the other dimensions; drop the columns that are out of date",
                "columns-disagree",
            )
