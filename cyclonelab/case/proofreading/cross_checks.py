"""The faults that show only once a case's tables are put together, or for one command."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from cyclonelab.case.contents import Contents
from cyclonelab.case.proofreading.key_faults import Faults
from cyclonelab.case.proofreading.known_keys import Place
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import CycloneStage
from cyclonelab.case.tables.cyclone import NO_DIAMETER, require_buildable, require_complete
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.io.fields import refuse

Purpose: TypeAlias = Literal["rate", "optimize", "size", "doe"] | None
_OF_DUTY = ("gas", "dust", "fan", "emission")
_NO_FLOW = '[gas] flow is missing; add `flow = "9000 m3/h"`, or a [fan] curve'
_NO_TARGET = '[size] is missing; add it, with a target such as `cut_size = "5 um"`'


class Check(NamedTuple):
    run: Callable[[], Any]
    tables: tuple[Place, ...]  # those on which it depends
    is_of_values: bool = False  # whether any stand-in in them could make it fail


def require_needs(case: Contents, purpose: Purpose) -> None:
    """Build what a command is sure to need. A misspelt constant is an error for every command."""
    needs = {"rate": ("duties", "line"), "optimize": ("duties",), "doe": ("duties",)}
    for name in ("models", *needs.get(purpose or "", ())):
        getattr(case, name)
    with suppress(InfeasibleError):
        if purpose == "optimize" and case.has_cyclones:
            case.search  # noqa: B018


def add_faults(
    faults: Faults, case: Contents, tables: Tables, folder: Path, purpose: Purpose
) -> None:
    """Run each check whose tables can be trusted, and note what it raises."""
    raised: list[tuple[str, tuple[Place, ...]]] = []
    for run, places, is_of_values in _checks(case, tables, folder, purpose):
        under = [p for p in faults.patched if _overlap((p,), places)]
        if faults.is_full or any(is_of_values or _is_a_table(place) for place in under):
            continue
        try:
            with suppress(InfeasibleError):
                run()
        except ValueError as error:
            # A later check runs into the same fault again, perhaps under another heading.
            earlier = [text for text, where in raised if _overlap(where, places)]
            for line in str(error).splitlines():
                if not any(text in line for text in earlier):
                    faults.add(_placed(line, places), *places)
                raised.append((line.split("] ", 1)[-1].split("; 'cyclonelab")[0], places))


def _overlap(first: tuple[Place, ...], second: tuple[Place, ...]) -> bool:
    return any(p[: len(q)] == q[: len(p)] for p in first for q in second)


def _is_a_table(place: Place) -> bool:
    return len(place) == 1 or (len(place) == 2 and place[0] in ("stages", "operating_points"))


def _placed(line: str, places: tuple[Place, ...]) -> str:
    if len(places) == 1 and len(places[0]) == 2 and places[0][0] == "stages":
        return f"stage {places[0][1] + 1}: {line.removeprefix('[cyclone] ')}"
    return line


def _checks(case: Contents, tables: Tables, folder: Path, purpose: Purpose) -> Iterator[Check]:
    def of(*names: str) -> tuple[Place, ...]:
        return tuple((name,) for name in names)

    line = of("cyclone", "filter", "stages")
    has_flow = bool(tables.gas.flow or tables.fan.given("curve", "file"))
    if purpose and not has_flow and purpose != "size":
        yield Check(partial(refuse, [_NO_FLOW]), ())
    yield Check(tables.require_agreement, of("dust"))
    yield Check(partial(tables.dust.read, folder), of("dust"))
    yield Check(partial(tables.fan.fan, folder), of("fan"))
    yield Check(lambda: case.emission_basis, of("gas", "emission"))
    for index, stage in case.stages.cyclones.items():
        own = (("stages", index),) if case.stages.numbered else of("cyclone")
        yield Check(stage.shape, own)
        if purpose in ("rate", "doe") and not stage.diameter:
            hint = "; 'cyclonelab size' finds it from [size]" if "size" in case.data else ""
            yield Check(partial(refuse, [NO_DIAMETER + hint]), own)
        if purpose in ("rate", "doe", "size") or (purpose and stage.diameter):
            yield Check(lambda s=stage: require_complete(s.shape()), own)  # type: ignore[misc]
        if purpose and stage.diameter:
            yield Check(partial(_require_buildable, stage), own, True)
    yield Check(lambda: case.models, (*line, *of("models")))
    if purpose == "size" and "size" not in case.data and not (has_flow and case.is_sized):
        yield Check(partial(refuse, [_NO_TARGET]), ())
    if not has_flow:
        return
    duty = (*of(*_OF_DUTY), *of("operating_points"))
    yield Check(lambda: case.duties, duty)
    if purpose == "optimize" and case.has_cyclones:
        yield Check(lambda: case.search, (*duty, *line, *of("optimize", "cost")))
    if purpose == "rate":
        yield Check(lambda: case.limits, (*duty, *of("optimize")))
    if purpose == "rate" and case.is_sized and tables.tolerances:
        yield Check(lambda: case.tolerances, (*duty, *line, *of("tolerances")), True)
    if purpose == "doe" and case.is_sized:
        yield Check(partial(_require_levels, case), (*duty, *line, *of("doe")))


def _require_levels(case: Contents) -> None:
    case.experiment.levels_of(settings_of(case.line, case.duty))


def _require_buildable(stage: CycloneStage) -> None:
    require_buildable(stage.stage({}).geometry)
