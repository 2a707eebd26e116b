"""`size`: whatever the case leaves unknown of diameter, flow and the number of cyclones."""

from dataclasses import dataclass, fields
from functools import cached_property
from operator import methodcaller
from typing import Any

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.cyclone import require_buildable, require_complete
from cyclonelab.case.limits import Stated
from cyclonelab.case.stages import Stages
from cyclonelab.io.columns import QUANTITIES, Units, column, column_scale
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.jobs.limits import check_limits
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.present.display import with_unit
from cyclonelab.present.section import Section
from optimize.sizing import DIAMETERS, FACTS, TWINS, VELOCITIES, Sizer, UnreachableError, meets
from physics.arrays import as_row
from physics.caution import Caution
from physics.families import FAMILIES
from physics.operation import Duty
from physics.passage import passage_of
from physics.stages import staged

_TABLES = {"flow": "gas", "diameter": "cyclone"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sizing(Rating):
    """The rating of a sized design. `asked` holds the facts under their public column names."""

    asked: dict[str, float]
    exact_count: float | None = None
    _stage: int | None = None  # the one that was sized, in a numbered line

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        targets = {
            f"[size] {name}": Stated(
                _of(self._stage, name), self.asked[column(name)] / column_scale(name)
            )
            for name in ("efficiency", "cut_size", "pressure_drop")
            if column(name) in self.asked
        }
        return check_limits(self.case, targets | self.case.limits)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"asked": self.asked, "exact_count": self.exact_count}

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"{QUANTITIES[name][0]}: asked {with_unit(key, self.asked[key], units)}, reached "
            f"{with_unit(key, self[_of(self._stage, key)], units)}."
            for name in FACTS
            if (key := column(name)) in self.asked
        ]
        if self.exact_count:
            sentences.append(
                f"Meeting them exactly would take {self.exact_count:.4g} cyclones; "
                f"the design has {self[_of(self._stage, 'count')]}."
            )
        answer, *rest = super().sections(units)
        return [answer, Section("Asked and reached", sentences, detail=True), *rest]


def _of(stage: int | None, name: str) -> str:
    return name if stage is None or name.startswith("flow") else staged(stage, name)


def _chosen_stage(case: Case, number: int | None) -> int:
    cyclones, number = case.stages.cyclones, number or case.size_targets.stage
    unsized = [index for index, table in cyclones.items() if table.diameter is None]
    candidates = [number - 1] if number else unsized or list(cyclones)
    if len(candidates) != 1 or candidates[0] not in cyclones:
        numbers = " or ".join(str(index + 1) for index in cyclones) or "none"
        raise ValueError(f"choose the stage of cyclones to size, with [size] stage: {numbers}")
    return candidates[0]


def _sizer(case: Case, index: int) -> Sizer:
    """Return the sizer of one stage, for the dust that the stages before it let by."""
    models = case.models.each(methodcaller("at_stage", index))
    duty = case.duties["nominal"] if case.states_flow else case.unit_duty
    if index:
        if not case.states_flow:
            raise ValueError("a later stage's dust depends on the flow; give [gas] flow")
        ahead = Stages(case.stages.tables[:index], numbered=True).vary({}, duty)[0]
        passage = passage_of(ahead, duty, case.models)
        duty = passage.duty.behind(as_row(passage.by_worst(passage.passing)))
    # The sizer tries one cyclone at many flows, at the loading of the whole.
    return Sizer(case.stages.shapes[index], Duty(duty.gas, duty.dust, 1.0), models)


def _facts(case: Case, index: int) -> dict[str, float]:
    own = case.stages.cyclones[index]
    known = dict(case.size_targets) | {"diameter": own.diameter}
    known["flow"] = float(case.duties["nominal"].flow) if case.states_flow else None
    facts = {name: value for name in FACTS if (value := known[name]) is not None}
    if list(facts) == ["flow"] and own.family and (usual := FAMILIES[own.family].design_velocity):
        return {"inlet_velocity": usual} | facts
    if not case.states_flow and case.unit_duty.fixed_feed:
        raise ValueError("[dust] loading is a mass flow, so sizing needs [gas] flow")
    return facts


def size(case: CaseLike, *, stage: int | None = None) -> Sizing:
    """Return the design that meets the case's facts: two, or with the flow, three.

    The facts are the flow, the diameter and the keys of [size]. Three give the number of cyclones
    in parallel. In a line they are of one `stage`, by default the one without a diameter.
    Raises InfeasibleError, with the reachable range, if a target is out of reach.
    """
    case = load_case(case)
    text = "The facts apply to the cyclones alone; the filter is left out."
    unsized = [Caution("filter-not-sized", text, "Rate the whole line.", "note")] * case.has_filter
    unsized = unsized * (not case.stages.numbered)
    case = case.replace(filter=None)
    index = _chosen_stage(case, stage)
    facts, count, shape = (
        _facts(case, index),
        case.stages.cyclones[index].count,
        case.stages.shapes[index],
    )
    require_complete(shape)
    if "diameter" in facts:
        require_buildable(shape.at(facts["diameter"]))
    sizer, numbered = _sizer(case, index), index if case.stages.numbered else None
    each, exact = {name: value for name, value in facts.items() if name != "flow"}, None
    try:
        if _determining(facts, count) == 3:
            found, count, exact = sizer.in_parallel(facts["flow"], each)
        else:
            count = count or 1
            found = sizer.solve(each | ({"flow": facts["flow"] / count} if "flow" in facts else {}))
    except UnreachableError as error:
        raise InfeasibleError(_out_of_reach(error, facts, count or 1)) from None

    flow = f"{float(sizer.plant(found, count)[1].flow)!r} m3/s"
    built = {"diameter": f"{float(found.diameter)!r} m", "count": count}
    sized = case.with_stages({index: built})
    rating = rate(sized.replace(gas={} if "flow" in facts else {"flow": flow}, size=None))
    asked = {column(name): value * column_scale(name) for name, value in facts.items()}
    rating.cautions[:0] = unsized + _misses(rating, facts, numbered)
    parts = {part.name: getattr(rating, part.name) for part in fields(rating)}
    parts.update(_command="size", _origin=case)
    return Sizing(**parts, asked=asked, exact_count=exact, _stage=numbered)


def _key(fact: str) -> str:
    return f"[{_TABLES.get(fact, 'size')}] {fact}"


def _shown(fact: str, value: float) -> str:
    return with_unit(column(fact), value * column_scale(fact))


def _determining(facts: dict[str, float], count: int | None) -> int:
    """Return the number of independent facts, if they determine exactly one design."""
    pairs = [twins for twins in TWINS if set(twins) <= set(facts)]
    independent = len(facts) - len(pairs)
    given = f"The case gives {', '.join(map(_key, facts)) or 'no fact'}"
    given += "".join(
        f"; {first} and {second} fix each other, so count as one" for first, second in pairs
    )
    if independent < 2:
        implied = {name for twins in TWINS if set(twins) & set(facts) for name in twins}
        missing = ", ".join(_key(name) for name in FACTS if name not in {*facts, *implied})
        more = "one" if independent else "two"
        raise ValueError(f"too few facts to size a cyclone. {given}. Add {more} of: {missing}")
    if independent == 3 and "flow" in facts and count:
        raise ValueError(
            f"too many facts. {given}, which fix the number of cyclones. Drop one of them, or "
            "[cyclone] count"
        )
    if (extra := independent - 2 - ("flow" in facts)) > 0:
        raise ValueError(
            f"too many facts. {given}. Drop {extra} of them: two facts size a cyclone, and the "
            "flow with two others also gives the number in parallel"
        )
    return independent


def _misses(rating: Rating, facts: dict[str, float], stage: int | None) -> list[Caution]:
    reached = {name: rating[_of(stage, column(name))] / column_scale(name) for name in facts}
    found = [
        Caution(
            "target-missed",
            f"No whole number of cyclones nearby meets every target: {name} is "
            f"{_shown(name, reached[name])}, not {_shown(name, facts[name])}.",
            "Relax a target.",
            subject=name,
        )
        for name in facts
        if not meets(name, reached[name], facts[name])
        and _shown(name, reached[name]) != _shown(name, facts[name])
    ]
    for twins in (twins for twins in TWINS if set(twins) <= set(facts)):
        if all(abs(reached[name] / facts[name] - 1) > 1e-4 for name in twins):
            continue  # the whole number of cyclones moved both
        found += [
            Caution(
                "targets-disagree",
                f"{' and '.join(twins)} fix each other and do not agree. The more demanding one is "
                f"met, which makes {name} {_shown(name, reached[name])}.",
                "Drop one of the two.",
                "note",
                subject=name,
            )
            for name in twins
            if abs(reached[name] / facts[name] - 1) > 1e-4
        ]
    return found


def _out_of_reach(error: UnreachableError, facts: dict[str, float], count: int) -> str:
    others = " and ".join(f"{n} {_shown(n, v)}" for n, v in facts.items() if n != error.fact)
    limits = "diameters of {:g} to {:g} m and inlet velocities of {:g} to {:g} m/s".format(
        *DIAMETERS, *VELOCITIES
    )
    if error.span is None:
        return f"No buildable cyclone of this shape has {others}, within {limits}."
    scale = count if error.fact == "flow" else 1
    low, high = (_shown(error.fact, end * scale) for end in error.span)
    return (
        f"{_key(error.fact)} = {_shown(error.fact, facts[error.fact])} is out of reach. With "
        f"{others}, this shape can reach {low} to {high}, within {limits}. Change the target, the "
        "family or the number of cyclones."
    )
