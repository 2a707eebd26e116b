"""`size`: whatever the case leaves unknown of diameter, flow and the number of cyclones."""

import os
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from operator import methodcaller
from pathlib import Path
from typing import Any

import numpy as np

from caution import Caution
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.case.file import plain_copy
from cyclonelab.case.limits import Stated
from cyclonelab.case.tables.cyclone import require_buildable, require_complete
from cyclonelab.io.columns import QUANTITIES, Units, column, column_scale
from cyclonelab.io.errors import InfeasibleError, InputError
from cyclonelab.jobs.limits import check_limits, check_rules
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.rounding import on_steps, rounding_notes, with_step
from cyclonelab.present.display import noun_of, with_unit
from cyclonelab.present.section import Section
from optimize.sizing import (
    DIAMETERS,
    FACTS,
    TARGETS,
    TWINS,
    VELOCITIES,
    Size,
    Sizer,
    UnreachableError,
    meets,
    units_needed,
)
from physics.arrays import as_row
from physics.cyclone.families import FAMILIES
from physics.dust import Dust
from physics.operation import Duty
from physics.passage import passage_of
from physics.stages import no_dimensions, staged, vendor_stages

_TABLES = {"flow": "gas", "diameter": "cyclone"}
_NO_COUNT, _NO_STEP = "No whole number of cyclones", "No rounded design nearby"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sizing(Rating):
    """A sized design, as returned by `size`. It has all the attributes of a `Rating`.

    Attributes
    ----------
    asked : dict
        The specifications, under their column names, such as `cut_size_um`.
    exact_count : float or None
        The fractional number of cyclones that would meet them exactly, if the count was sought.
    values : dict
        Every column of `rating.csv`, including `diameter_m`, `flow_m3_s` and `count`.
    """

    _title = "Sized design"
    asked: dict[str, float]
    exact_count: float | None = None
    _stage: int | None = None  # the one that was sized, in a numbered line
    _filter: dict[str, Any] | None = None  # the [filter] table, which sizing leaves out

    def write_case(self, path: str | os.PathLike[str]) -> Path:
        """Write the sized design as a new case file.

        The file is the original case with the diameter, count and flow filled in, and without
        [size].

        Parameters
        ----------
        path : str or path
            The file to write. An existing file is never overwritten.

        Returns
        -------
        Path
            The file that was written.
        """
        return self.case.replace(filter=self._filter).write(path)

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        targets = {
            f"[size] {name}": Stated(
                _of(self._stage, quantity), self.asked[column(quantity)] / column_scale(quantity)
            )
            for name in TARGETS
            if column(quantity := self.duty.dust.as_stated(name)) in self.asked
        }
        return check_limits(self.case, targets | self.case.limits, self._points)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"asked": self.asked, "exact_count": self.exact_count}

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"{QUANTITIES[name].label}: specified {with_unit(key, self.asked[key], units)}, "
            f"achieved {with_unit(key, self[_of(self._stage, key)], units)}."
            for name in FACTS
            if (key := column(self.duty.dust.as_stated(name))) in self.asked
        ]
        if self.exact_count:
            sentences.append(
                f"Meeting them exactly would take {self.exact_count:.4g} cyclones; "
                f"the design has {self[_of(self._stage, 'count')]}."
            )
        answer, *rest = super().sections(units)
        return [answer, Section("Specified and achieved", sentences, detail=True), *rest]


def _of(stage: int | None, name: str) -> str:
    return name if stage is None or name in ("flow", column("flow")) else staged(stage, name)


def _chosen_stage(case: Case, number: int | None) -> int:
    cyclones, number = case.stages.cyclones | case.stages.vendors, number or case.size_targets.stage
    unsized = [index for index, table in case.stages.cyclones.items() if table.diameter is None]
    unsized = unsized or [index for index, table in case.stages.vendors.items() if not table.count]
    candidates = [number - 1] if number else unsized or list(cyclones)
    if len(candidates) != 1 or candidates[0] not in cyclones:
        numbers = " or ".join(str(index + 1) for index in sorted(cyclones)) or "none"
        raise ValueError(f"choose the stage of cyclones to size, with [size] stage: {numbers}")
    return candidates[0]


def _with_velocity_as_target(case: Case, index: int) -> Case:
    """An inlet velocity that is given with the cyclone to be sized is one of its specifications."""
    if not case.stages.cyclones[index].inlet_velocity:
        return case
    if case.size_targets.inlet_velocity:
        raise InputError(
            "inlet_velocity is given with the cyclone and in [size]; keep one", "conflict"
        )
    data = plain_copy(case.data)
    name = "stages" if case.stages.numbered else "cyclone"
    velocity = (data[name][index] if case.stages.numbered else data[name]).pop("inlet_velocity")
    changes = data[name] if case.stages.numbered else {"inlet_velocity": None}
    return case.replace(**{name: changes}, size={"inlet_velocity": velocity})


def _velocities(case: Case, index: int) -> tuple[float, float]:
    """Return the range of the inlet velocity in the case's service, if it has one."""
    low, high = case.assumed[index].get("inlet_velocity", VELOCITIES)
    return low, high


def _sizer(case: Case, index: int) -> Sizer:
    """Return the sizer of one stage, for the dust that escapes the stages before it."""
    models = case.models.each(methodcaller("at_stage", index))
    duty = case.duties["nominal"] if case.states_flow else case.unit_duty
    if index and duty.dust.has_sizes:
        if not case.states_flow:
            raise ValueError(
                "the dust that reaches this stage depends on the flow; give [gas] flow"
            )
        ahead = replace(case.stages, tables=case.stages.tables[:index]).vary({}, duty)[0]
        passage = passage_of(ahead, duty, case.models)
        duty = passage.duty.behind(as_row(passage.by_worst(passage.passing)))
    # The sizer tries one cyclone at many flows, at the loading of the whole.
    return Sizer(
        case.stages.shapes[index], Duty(duty.gas, duty.dust, 1.0), models, _velocities(case, index)
    )


def _facts(case: Case, index: int) -> dict[str, float]:
    own = case.stages.cyclones[index]
    known = dict(case.size_targets) | {"diameter": own.diameter}
    known["flow"] = float(case.duties["nominal"].flow) if case.states_flow else None
    facts = {name: value for name in FACTS if (value := known[name]) is not None}
    if "efficiency" in facts:
        case.unit_duty.dust.require_sizes("[size] efficiency")
    if list(facts) == ["flow"] and own.family and (usual := FAMILIES[own.family].design_velocity):
        return {"inlet_velocity": float(np.clip(usual, *_velocities(case, index)))} | facts
    if not case.states_flow and case.unit_duty.fixed_feed:
        raise ValueError("[dust] loading is a mass flow, so sizing needs [gas] flow")
    return facts


def _sized(case: Case, index: int, found: Size, count: int) -> Case:
    return case.with_stages({index: {"diameter": f"{float(found.diameter)!r} m", "count": count}})


def _rated(sized: Case, index: int, found: Size) -> Rating:
    """Return the rating at the case's flow, or else at the inlet velocity that was found."""
    stage = sized.stages.cyclones[index].stage({})
    flow = f"{float(found.velocity * stage.geometry.inlet_area * stage.count)!r} m3/s"
    return rate(sized.replace(gas={} if sized.states_flow else {"flow": flow}, size=None))


def _count_for_service(case: Case, index: int, sizer: Sizer, facts: dict[str, float]) -> int:
    """Return the fewest cyclones that come nearest to the service's rules; without one, 1."""
    if not case.service or "flow" not in facts:
        return 1
    broken = {}
    for count in range(1, case.most_cyclones + 1):
        with suppress(UnreachableError):
            found = sizer.solve(facts | {"flow": facts["flow"] / count})
            rating = _rated(_sized(case, index, found, count), index, found)
            keys = {key for key, limit in rating.case.limits.items() if limit.service}
            missed = [
                -e["margin"] for e in rating.limits if e["limit"] in keys and not e["best_meets"]
            ]
            rules = [rule for rule in check_rules(rating.case) if rule.broken_at]
            broken[count] = round(sum(missed), 1), len(missed) + len(rules)
            if not missed and not rules:
                break
    return min(broken, key=broken.__getitem__, default=1)


def size(case: CaseLike, *, stage: int | None = None, step: str | float | None = None) -> Sizing:
    """Find the diameter, flow or number of cyclones that meets a case's targets.

    The shape is kept. The specifications are [gas] `flow`, [cyclone] `diameter`, and in [size]
    `cut_size`, `efficiency`, `pressure_drop` and `inlet_velocity`. Give any two. The flow with
    two others also gives the number of cyclones in parallel. Otherwise, if the case names a service
    and no count, it is the smallest number that keeps the service's rules.

    For a vendor's unit, only the number is sought: the fewest within a `pressure_drop`, or else
    the most that reach an `efficiency` or a `cut_size`. Without a target, it is the fewest that
    each take no more than the quoted flow.

    Parameters
    ----------
    case : Case, path or dict
        A loaded case, the path of a case file, or its tables as a dict.
    stage : int, optional
        The stage to size, counted from 1. By default, it is the one without a diameter.
    step : str or float, optional
        Round the dimensions to multiples of this length, given as in "10 mm" or in m. By default,
        they are rounded as the case's [rounding] table says, if it has one.

    Returns
    -------
    Sizing
        The sized design and its rating.

    Raises
    ------
    ValueError
        If there are too few or too many specifications.
    InfeasibleError
        If a target is out of reach. The message gives the range that can be reached.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "1500 m3/h"},
    ...     "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "stairmand-he"},
    ...     "size": {"pressure_drop": "1000 Pa"},
    ... }
    >>> sized = size(case)
    >>> round(sized["diameter_m"], 3), round(sized.efficiency, 2)
    (0.479, 0.89)
    """
    case = with_step(load_for("size", case), step)
    case.require_quick_models()
    text = "The targets apply to the cyclones alone, so the filter is left out of this result."
    left_out = case.data.get("filter")
    note = Caution("filter-not-sized", text, "Rate the whole line.", "note")
    unsized = [] if left_out is None else [note]
    case = case.replace(filter=None)
    index = _chosen_stage(case, stage)
    if index in case.stages.vendors:
        return _count_of_units(case, index, unsized, left_out)
    case = _with_velocity_as_target(case, index)
    facts = _facts(case, index)
    count, shape = case.stages.cyclones[index].count, case.stages.shapes[index]
    require_complete(shape)
    if "diameter" in facts:
        require_buildable(shape.at(facts["diameter"]))
    ready = on_steps(case, case.stages.cyclones.keys() - {index})
    sizer, numbered = _sizer(ready, index), index if case.stages.numbered else None
    dust = sizer.duty.dust
    each, exact = {name: value for name, value in facts.items() if name != "flow"}, None
    try:
        if _determining(facts, count) == 3:
            found, count, exact = sizer.in_parallel(facts["flow"], each)
        else:
            count = count or _count_for_service(case, index, sizer, facts)
            found = sizer.solve(each | ({"flow": facts["flow"] / count} if "flow" in facts else {}))
    except UnreachableError as error:
        doubts = [each.text for each in case.models.cautions if each.severity == "warning"]
        reason = _out_of_reach(error, facts, count or 1, dust)
        raise InfeasibleError(" ".join([*doubts, reason])) from None

    rating = _rated(_sized(case, index, found, count), index, found)
    notes = _misses(rating, facts, numbered)
    if case.rounding.step or case.rounding.stock:
        each |= {"flow": facts["flow"] / count} if "flow" in facts else {}
        misses = partial(sizer.misses, each, float(found.velocity))
        rounded = on_steps(_sized(ready, index, found, count), [index], misses)
        unrounded, rating = rating, _rated(rounded, index, found)
        notes = _misses_by_rounding(rating, facts, numbered, notes)
        notes += rounding_notes(case, unrounded.values, rating.values)
    return _sizing(rating, case, facts, exact, numbered, unsized + notes, left_out)


def _count_of_units(case: Case, index: int, notes: list[Caution], left_out: Any) -> Sizing:
    """Return how many of a vendor's units meet the targets, or else take their quoted flow."""
    if case.size_targets.inlet_velocity:
        raise no_dimensions("[size] inlet_velocity")
    if not case.states_flow:
        raise InputError("the number of a vendor's units depends on [gas] flow; give it", "missing")
    targets = {name: value for name in TARGETS if (value := getattr(case.size_targets, name))}
    exact, count = units_needed(case.line, case.duty, case.models, index, targets)
    if exact < 1 - 1e-9 and targets and "pressure_drop" not in targets:
        wanted = " and ".join(
            f"{_key(n)} = {_shown(case.duty.dust, n, v)}" for n, v in targets.items()
        )
        raise InfeasibleError(
            f"{wanted} is out of reach, even with the whole flow through one of the vendor's "
            "units. Change the target, or ask for a more efficient unit."
        )
    # The quotation must stay that of the stated count.
    table = case.data["stages"][index] if case.stages.numbered else case.data["cyclone"]
    flow = {"flow": f"{vendor_stages(case.line)[index].quoted.flow!r} m3/s"}
    keys = {"count": count, "quoted_at": flow | table.get("quoted_at", {})}
    rating = rate(case.with_stages({index: keys}).replace(size=None))
    facts = {"flow": float(case.duty.flow)} | targets
    numbered = index if case.stages.numbered else None
    notes = notes + _misses(rating, targets, numbered)
    return _sizing(rating, case, facts, exact, numbered, notes, left_out)


def _sizing(
    rating: Rating,
    case: Case,
    facts: dict[str, float],
    exact: float | None,
    numbered: int | None,
    notes: list[Caution],
    left_out: dict[str, Any] | None,
) -> Sizing:
    dust = rating.duty.dust
    asked = {column(name): value * column_scale(name) for name, value in facts.items()}
    if dust.aerodynamic and "cut_size" in facts:  # each column keeps its own meaning
        stated = asked["aerodynamic_cut_size_um"] = asked["cut_size_um"]
        asked["cut_size_um"] = float(dust.size_at_aerodynamic(stated))
    rating.cautions[:0] = notes
    parts = {part.name: getattr(rating, part.name) for part in fields(rating)}
    parts.update(_command="size", _origin=case)
    return Sizing(**parts, asked=asked, exact_count=exact, _stage=numbered, _filter=left_out)


def _key(fact: str) -> str:
    return f"[{_TABLES.get(fact, 'size')}] {fact}"


def _shown(dust: Dust, fact: str, value: float) -> str:
    return with_unit(column(dust.as_stated(fact)), value * column_scale(fact))


def _determining(facts: dict[str, float], count: int | None) -> int:
    """Return the number of independent facts, if they determine exactly one design."""
    pairs = [twins for twins in TWINS if set(twins) <= set(facts)]
    independent = len(facts) - len(pairs)
    given = f"The case gives {', '.join(map(_key, facts)) or 'none'}"
    given += "".join(
        f"; {first} and {second} determine each other, so they count as one"
        for first, second in pairs
    )
    if independent < 2:
        implied = {name for twins in TWINS if set(twins) & set(facts) for name in twins}
        missing = ", ".join(_key(name) for name in FACTS if name not in {*facts, *implied})
        more = "one" if independent else "two"
        raise ValueError(
            f"too few specifications to size a cyclone. {given}. Add {more} of: {missing}"
        )
    if independent == 3 and "flow" in facts and count:
        raise ValueError(
            f"too many specifications. {given}, which determine the number of cyclones. "
            "Remove one of them, or [cyclone] count"
        )
    if (extra := independent - 2 - ("flow" in facts)) > 0:
        raise ValueError(
            f"too many specifications. {given}. Remove {extra} of them: two are enough to size a "
            "cyclone, and the flow with two others also gives the number in parallel"
        )
    return independent


def _misses(rating: Rating, facts: dict[str, float], stage: int | None) -> list[Caution]:
    dust = rating.duty.dust
    shown = partial(_shown, dust)
    reached = {n: rating[_of(stage, column(dust.as_stated(n)))] / column_scale(n) for n in facts}
    found = [
        Caution(
            "target-missed",
            f"{_NO_COUNT} meets every target: the {noun_of(name)} is "
            f"{shown(name, reached[name])}, not {shown(name, facts[name])}.",
            "Relax a target.",
            subject=name,
        )
        for name in facts
        if not meets(name, reached[name], facts[name])
        and shown(name, reached[name]) != shown(name, facts[name])
    ]
    for twins in (twins for twins in TWINS if set(twins) <= set(facts)):
        if all(abs(reached[name] / facts[name] - 1) > 1e-4 for name in twins):
            continue  # the whole number of cyclones moved both
        found += [
            Caution(
                "targets-disagree",
                f"The {' and the '.join(map(noun_of, twins))} determine each other, and the two "
                f"targets do not agree. The more demanding one is met, so the {noun_of(name)} is "
                f"{shown(name, reached[name])}.",
                "Remove one of the two targets.",
                "note",
                subject=name,
            )
            for name in twins
            if abs(reached[name] / facts[name] - 1) > 1e-4
        ]
    return found


def _misses_by_rounding(
    rating: Rating, facts: dict[str, float], stage: int | None, before: list[Caution]
) -> list[Caution]:
    """Return the cautions of the unrounded design with the new figures, and any new miss."""
    known = {caution.kind for caution in before}
    remedy = "Use a smaller step or more stock sizes."
    return [
        caution
        if caution.kind in known
        else replace(caution, text=caution.text.replace(_NO_COUNT, _NO_STEP), remedy=remedy)
        for caution in _misses(rating, facts, stage)
        if caution.kind in known or (caution.code == "target-missed" and caution.subject in TARGETS)
    ]


def _out_of_reach(error: UnreachableError, facts: dict[str, float], count: int, dust: Dust) -> str:
    shown = partial(_shown, dust)
    others = " and ".join(
        f"{noun_of(n)} {shown(n, v)}" for n, v in facts.items() if n != error.fact
    )
    limits = "diameters of {:g} to {:g} m and inlet velocities of {:g} to {:g} m/s".format(
        *DIAMETERS, *VELOCITIES
    )
    if error.span is None:
        return f"No buildable cyclone of this shape has {others}, within {limits}."
    scale = count if error.fact == "flow" else 1
    low, high = (shown(error.fact, end * scale) for end in error.span)
    return (
        f"{_key(error.fact)} = {shown(error.fact, facts[error.fact])} is out of reach. With "
        f"{others}, this shape can reach {low} to {high}, within {limits}. Change the target, the "
        "family or the number of cyclones."
    )
