"""The lines of a case that lift those of its service's defaults which rule out every design."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.io.fields import toml_line
from cyclonelab.present.constraints import Limit, Wording
from optimize.defaults import after_conflict
from optimize.feasibility import ConflictError, feasible_point
from optimize.problem import Bound, Kind
from optimize.search import Search
from physics.stages import unstaged

_ROUNDS = 5
_ROOM = 1.05  # beyond the nearest design, for a limit that it breaks
_STEP = 1.25  # for a limit that holds the nearest design back
_UNITS = {
    "inlet_velocity": "m/s",
    "max_outlet_velocity": "m/s",
    "max_solids_flux": "kg/m2/s",
    "min_flow": "m3/s",
}


class Key(NamedTuple):
    table: str
    name: str
    stage: int | None = None  # of a line that numbers its stages


Lifted = dict[Key, Any]  # in SI units
_CONFIDENCE = Key("models", "confidence")


def within_reach(search: Search) -> tuple[Search, ConflictError | None]:
    """Return a search without the defaults that must yield, and any conflict that remains."""
    try:
        if search.space.variables:
            feasible_point(search.problem, search.problem.bounds(1).mean(axis=2))
    except ConflictError as conflict:
        relaxed = after_conflict(search, conflict)
        return within_reach(relaxed) if relaxed else (search, conflict)
    return search, None


def lifting_lines(case: Case, search: Search, conflict: ConflictError, words: Wording) -> list[str]:
    """Return lines with which a design is known to exist, or none if easing does not help."""
    lifted: Lifted = {}
    for _ in range(_ROUNDS):
        if (eased := _eased(case, search, conflict, words, lifted)) == lifted:
            return []
        lifted = eased
        search, remaining = _tried(case, lifted)
        if remaining is None:
            break
        conflict = remaining
    else:
        return []
    for key in list(lifted):
        fewer = {other: value for other, value in lifted.items() if other != key}
        if fewer and _tried(case, fewer)[1] is None:
            lifted = fewer
    return [
        f"`{toml_line(key.name, _typed(key.name, value))}` under "
        + (f"[{key.table}]" if key.stage is None else f"[stages.optimize] of stage {key.stage + 1}")
        for key, value in lifted.items()
    ]


def _eased(
    case: Case, search: Search, conflict: ConflictError, words: Wording, lifted: Lifted
) -> Lifted:
    """Return the keys one step further: past what is broken, or else whatever is in the way."""
    excesses = search.broken(search.space.design(conflict.nearest))
    factors: dict[Limit, float] = {
        rule: _ROOM * np.exp(excesses.get(rule, 0.0))
        for rule in conflict.broken
        if words.service_key(rule)
    }
    is_predicted = any(rule.kind in (Kind.TARGET, Kind.PRESSURE_DROP) for rule in conflict.broken)
    if not factors and is_predicted and case.assumed_confidence and _CONFIDENCE not in lifted:
        return lifted | {_CONFIDENCE: 0.5}
    opposed = [limit for limit in conflict.opposed if words.service_key(limit)]
    counts = [limit for limit in opposed if words.service_key(limit) == "count"]
    # More cyclones of a proven shape are a smaller risk than an unproven shape.
    factors = factors or dict.fromkeys(counts, 2.0) or dict.fromkeys(opposed, _STEP)
    lifted = dict(lifted)
    for limit in sorted(factors, key=factors.__getitem__):  # the worst operating point comes last
        name, index = str(words.service_key(limit)), words.stage(limit)
        key = Key("optimize", name, index if case.stages.numbered and name != "min_flow" else None)
        _, value, upper = words.threshold(limit)
        value = float(f"{value * factors[limit] ** (1 if upper else -1):.3g}")
        present: Any = lifted.get(key, words.assumed[index].get(name))
        if name == "ratios" and isinstance(limit, Bound):
            ratio = unstaged(limit.variable.name)[1]
            lifted[key] = present | {ratio: _with_end(present[ratio], value, upper)}
        elif isinstance(present, tuple):
            lifted[key] = _with_end(
                present, int(np.ceil(value)) if name == "count" else value, upper
            )
        else:
            lifted[key] = value
    return lifted


def _with_end(span: tuple[float, float], value: float, upper: bool) -> tuple[float, float]:
    return (span[0], value) if upper else (value, span[1])


def _typed(name: str, value: Any) -> Any:
    """Return a key's value as a case file gives it."""
    if isinstance(value, dict):
        return {ratio: [round(end, 3) for end in span] for ratio, span in value.items()}
    if isinstance(value, tuple):
        return [_typed(name, end) for end in value]
    if name == "confidence":
        return f"{100 * value:g} %"
    return f"{value:g} {_UNITS[name]}" if name in _UNITS else value


def _tried(case: Case, lifted: Lifted) -> tuple[Search, ConflictError | None]:
    for key, value in lifted.items():
        own = {} if key.stage is None else case.data["stages"][key.stage].get(key.table, {})
        change = {key.table: own | {key.name: _typed(key.name, value)}}
        case = (
            case.replace(**change) if key.stage is None else case.with_stages({key.stage: change})
        )
    return within_reach(case.search.limited(lambda limits: replace(limits, preferred=())))
