"""The faults that show only once a case's tables are put together, or for one command."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from caution.errors import Fault, InputError, faults_of, refusal, refuse
from cyclonelab.case.contents import Contents, Purpose
from cyclonelab.case.duty import NO_FLOW
from cyclonelab.case.proofreading.key_faults import Faults, overlap
from cyclonelab.case.proofreading.known_keys import Place
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import CycloneStage
from cyclonelab.case.tables.cyclone import NO_DIAMETER, require_buildable, require_complete
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.errors import InfeasibleError

_OF_DUTY = ("gas", "dust", "fan", "emission")
_NO_TARGET = Fault(
    "missing", '[size] is missing; add it, with a target such as `cut_size = "5 um"`', ("size",)
)


class Check(NamedTuple):
    run: Callable[[], Any]
    tables: tuple[Place, ...]  # those on which it depends
    is_of_values: bool = False  # whether any stand-in in them could make it fail


def every_fault(
    data: dict[str, Any], folder: Path, purpose: Purpose, known: list[Fault], first: ValueError
) -> InputError:
    """Return one error with all the faults of a case that has been refused with a `first` one."""
    faults = Faults(data, known)
    if tables := faults.tables():
        _add_faults(faults, _checks(Contents("", data, folder, tables), tables, folder, purpose))
    return faults.error() if faults.found else refusal(*faults_of(first))


def _add_faults(faults: Faults, checks: Iterator[Check]) -> None:
    """Run each check whose tables can be trusted, and note what it raises."""
    raised: list[tuple[str, tuple[Place, ...]]] = []
    for run, places, is_of_values in checks:
        under = [p for p in faults.patched if overlap((p,), places)]
        if faults.is_full or any(is_of_values or _is_a_table(place) for place in under):
            continue
        try:
            with suppress(InfeasibleError):
                run()
        except ValueError as error:
            # A later check runs into the same fault again, perhaps under another heading.
            earlier = [reason for reason, where in raised if overlap(where, places)]
            for fault in faults_of(error):
                if fault.reason not in earlier:
                    faults.add(_placed(fault, places), *places)
                raised.append((fault.reason, places))


def _is_a_table(place: Place) -> bool:
    return len(place) == 1 or (len(place) == 2 and place[0] in ("stages", "operating_points"))


def _placed(fault: Fault, places: tuple[Place, ...]) -> Fault:
    """Return a fault under its numbered stage, or in the first table of its check if unplaced."""
    if len(places) == 1 and len(stage := places[0]) == 2:
        return fault._replace(place=stage + fault.place[1:], heading=f"stage {stage[1] + 1}:")
    return fault if fault.place or not places else fault._replace(place=places[0])


def _checks(case: Contents, tables: Tables, folder: Path, purpose: Purpose) -> Iterator[Check]:
    def of(*names: str) -> tuple[Place, ...]:
        return tuple((name,) for name in names)

    line = of("cyclone", "filter", "stages")
    by_velocity = any(stage.inlet_velocity for stage in case.stages.cyclones.values())
    has_flow = bool(case.states_flow or tables.fan.given("curve", "file"))
    if purpose and not (has_flow or by_velocity) and purpose != "size":
        yield Check(partial(refuse, [NO_FLOW]), ())
    yield Check(tables.require_agreement, of("dust"))
    yield Check(partial(tables.dust.read, folder), of("dust"))
    yield Check(partial(tables.fan.fan, folder), of("fan"))
    yield Check(lambda: case.emission_basis, of("gas", "emission"))
    for index, stage in case.stages.cyclones.items():
        own = (("stages", index),) if case.stages.numbered else of("cyclone")
        yield from _stage_checks(stage, own, purpose, "size" in case.data)
    yield Check(lambda: case.stages.quoted_curves, line)
    yield Check(lambda: case.models, (*of("models"), *line))
    if (
        purpose == "size"
        and "size" not in case.data
        and not (by_velocity or (has_flow and case.is_sized))
    ):
        yield Check(partial(refuse, [_NO_TARGET]), ())
    if not has_flow or (by_velocity and not case.is_sized):
        return
    duty = (*of(*_OF_DUTY), *of("operating_points"), *(line if by_velocity else ()))
    yield Check(lambda: case.duties, duty)
    if purpose == "optimize" and case.has_cyclones:
        yield Check(lambda: case.search, (*of("optimize", "cost"), *duty, *line))
    if purpose == "rate":
        yield Check(lambda: case.limits, (*of("optimize"), *duty))
    if purpose == "rate" and case.is_sized and tables.tolerances:
        yield Check(lambda: case.tolerances, (*of("tolerances"), *duty, *line), True)
    if purpose == "doe" and case.is_sized:
        yield Check(
            lambda: case.experiment.levels_of(settings_of(case.line, case.duty)),
            (*of("doe"), *duty, *line),
        )


def _stage_checks(
    stage: CycloneStage, own: tuple[Place, ...], purpose: Purpose, has_targets: bool
) -> Iterator[Check]:
    yield Check(stage.require_no_loose_cone, own)
    yield Check(stage.shape, own)
    needs_size = purpose in ("rate", "doe") or (purpose == "optimize" and stage.inlet_velocity)
    if needs_size and not stage.diameter:
        hint = "; 'cyclonelab size' finds it from [size]" if has_targets else ""
        yield Check(partial(refuse, [NO_DIAMETER._replace(reason=NO_DIAMETER.reason + hint)]), own)
    if purpose in ("rate", "doe", "size") or (purpose and stage.diameter):
        yield Check(lambda: require_complete(stage.shape()), own)
    if purpose and stage.diameter:
        yield Check(lambda: require_buildable(stage.stage({}).geometry), own, True)
