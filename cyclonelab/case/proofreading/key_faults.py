"""Every fault in a case's keys and values, each with the line to write.

Each fault is noted and then patched with a stand-in, so that the checks behind it can run too.
A later fault that may stem from a stand-in is not reported.
"""

import re
from collections.abc import Collection
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from caution.errors import Fault, InputError, faults_of, refusal
from caution.names import UnknownNameError, quoted, unknown
from cyclonelab.case.file import unquoted
from cyclonelab.case.proofreading.conversions import make_proper
from cyclonelab.case.proofreading.known_keys import (
    LISTS,
    Model,
    Place,
    example,
    fault_in,
    heading,
    inner_tables,
    tables_in,
)
from cyclonelab.case.proofreading.suggestions import (
    Meant,
    is_the_cone,
    likely,
    lines_for,
    meanings,
    names_for,
    restated,
    values_for,
    with_lines,
)
from cyclonelab.case.schema import Tables
from cyclonelab.case.tables.cyclone import WITH_RATIOS, CycloneTable
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.settings import meanings_of, plain_key
from cyclonelab.case.tables.vendor import QuotedAt
from cyclonelab.io.fields import cause_of, toml_line

MOST_SHOWN = 25
_OF_PRESENCE = ("missing", "conflict")  # a stand-in keeps a key present, so it causes neither
_UNITS = ("_m", "_cm", "_mm", "_in", "_ft")


class Faults:
    """The faults of a case, and its `data` with a stand-in at each of the `patched` places."""

    def __init__(self, data: dict[str, Any], found: list[Fault]) -> None:
        self.data, self.found, self.patched = data, found, set[Place]()
        self._invented = set[Place]()  # where the stand-in is an example, and not the user's value

    @property
    def is_full(self) -> bool:
        return len(self.found) > MOST_SHOWN

    def error(self) -> InputError:
        if len(self.found) == 1:
            return refusal(*self.found)
        count = f"{len(self.found)} faults"
        count = f"over {MOST_SHOWN} faults; the first" if self.is_full else count
        lines = (f"  - {fault}" for fault in self.found[:MOST_SHOWN])
        return refusal(*self.found, reason="\n".join([f"the case has {count}:", *lines]))

    def add(self, fault: Fault, *places: Place) -> None:
        """Note a fault that was found in some tables, unless it may stem from an example there."""
        doubted = overlap(self._invented, places) and fault.code not in _OF_PRESENCE
        if not doubted and fault not in self.found:
            self.found.append(fault)

    def tables(self) -> Tables | None:
        """Note and patch each fault, and return the patched tables if they are valid."""
        for place, table, model in tables_in(self.data):
            for name in [name for name in table if name not in model.model_fields]:
                if self.is_full:
                    return None
                self._unknown_key(place, table, model, name)
        for _ in range(2 * MOST_SHOWN):
            for fault in make_proper(self.data):  # what a fault kept from being converted
                if not overlap(self._invented, [fault.place[:-1]]):
                    self.add(fault)
            try:
                return Tables.model_validate(self.data)
            except ValidationError as invalid:
                errors = invalid.errors()
            known, seen = {p: (t, m) for p, t, m in tables_in(self.data)}, set[Place]()
            for error in errors:
                at = tuple(step for step in error["loc"] if not str(step).startswith("kind "))
                place = next(at[:n] for n in range(len(at), -1, -1) if at[:n] in known)
                if self.is_full:
                    return None
                if at[: len(place) + 1] not in seen:
                    seen.add(at[: len(place) + 1])
                    self._invalid(cause_of(error), place, at[len(place) :], *known[place])
        return None

    def _note(self, place: Place, name: Any, code: str, text: str, *offers: Any) -> None:
        self.found.append(fault_in(place, name, code, text, *offers))

    def _offer(
        self, place: Place, name: str, code: str, text: str, values: list[Any], usual: Any = None
    ) -> None:
        """Note a fault with a line for each value that may be meant, or else with an example."""
        if shown := values or ([] if usual is None else [usual]):
            lines = " or ".join(f"`{toml_line(name, value)}`" for value in shown)
            stop = "" if text.endswith((".", "?")) else "."
            text += f"{stop} Write {lines}{'' if values else ', for example'}."
        self._note(place, name, code, text, *values)

    def _patch(self, place: Place, table: Any, name: str, meant: list[Any], usual: Any) -> None:
        """Give a key the first value that may be meant, or else an example, or else remove it."""
        self.patched.add((*place, name))
        if len(meant) != 1:
            self._invented.add((*place, name))
        table[name] = deepcopy(meant[0] if meant else usual)
        if table[name] is None:
            del table[name]

    def _invalid(
        self, cause: InputError, place: Place, steps: Place, table: Any, model: Model
    ) -> None:
        if not steps:
            for fault in faults_of(cause):
                where = f"{heading(place)}: {fault.heading}".strip()
                self.add(fault._replace(place=place + fault.place, heading=where), place)
            self._replace_table(place, table)
        elif steps[0] in table:
            self._wrong_value(cause, place, steps, table, model)
        elif cause.code == "missing" and len(steps) == 1:
            name, usual = steps[0], example(model, steps[0])
            if place:
                text = f"{name} is missing; add `{toml_line(name, usual)}`, for example"
            else:
                text = f"[{name}] is missing; add it, {with_lines(usual)}"
            self._note(place, name, "missing", text)
            self._patch(place, table, name, [], usual)

    def _replace_table(self, place: Place, table: dict[str, Any]) -> None:
        usual = example(Tables, place[0])
        if place[0] in LISTS or place[0] == "operating_points":
            usual = usual[0] if place[0] in LISTS else next(iter(usual.values()))
        usual = {} if place[-1] in ("optimize", "filter") and len(place) > 1 else usual
        kept = {name: table[name] for name in ("flow", "loading") if name in table}
        table.clear()
        table |= deepcopy(usual) | kept
        self.patched.add(place)

    def _has(self, key: Meant) -> bool:
        return isinstance(table := self.data.get(key.table), dict) and key.name in table

    def _unknown_key(self, place: Place, table: dict[str, Any], model: Model, name: str) -> None:
        if plain_key(name).endswith("_ratio") and issubclass(model, CycloneTable | StageRanges):
            # Only ratios are offered, since the same number under a length's key would be in m.
            ratios = [f"{each}_ratio" for each in WITH_RATIOS]
            cause = unknown("key", name, ratios, meanings_of(name, ratios))
            return self._rename(place, table, cause)
        bare, value = restated(model, name, table.pop(name))
        # A condition of a quotation never belongs in another table.
        meant = [] if model is QuotedAt else meanings(model, bare, value)
        meant = [m for m in meant if m.table and m.is_required and not self._has(m)] or meant
        what = "table" if not place and isinstance(value, dict) else "key"
        text = f"unknown {what} {quoted(name)}."
        if len(meant) == 1 and not meant[0].table:
            text += f" Did you mean {quoted(meant[0].name)}?"
        elif meant and all(each.name == name for each in meant):
            text = f"{name} is in the wrong place."
        present, lines, offers = self._move(place, table, meant, value)
        text += "".join(
            f" The case has {m.name}{m.words and f' ({m.words})'} already." for m in present
        )
        if lines:
            text += f" Write {' or '.join(lines)}."
        elif what == "table" and meant:
            text += " Move its keys there."
        else:
            text += " Remove it, or make it a comment with #."
            text += "" if meant else f" Choose from: {', '.join(model.model_fields)}"
        return self._note(place, name, "unknown-key", text, *offers)

    def _move(
        self, place: Place, table: dict[str, Any], meant: list[Meant], value: Any
    ) -> tuple[list[Meant], list[str], list[tuple[Place, Any]]]:
        """Put a value under the first free key; return the keys in use, lines and offers."""
        present, lines, offers = [], list[str](), list[tuple[Place, Any]]()
        for each in meant:
            at = (each.table,) if each.table else place
            home = self.data.get(each.table, {}) if each.table else table
            if not isinstance(home, dict):
                continue
            if each.name in home and (*at, each.name) not in self.patched:
                present.append(each)
            elif each.model is Tables:
                if not lines:
                    table[each.name] = value
                    self.found += make_proper(self.data)
                lines.append(f"`[[{each.name}]]`" if each.name in LISTS else f"`[{each.name}]`")
                offers.append(((each.name,), value))
            else:
                own, values = lines_for(each, value)
                if not lines:
                    self.data |= {each.table: home} if each.table else {}
                    self._patch(at, home, each.name, values, example(each.model, each.name))
                lines += own
                offers += [((*at, each.name), item) for item in values]
        return present, lines, offers

    def _rename(self, place: Place, table: Any, cause: UnknownNameError) -> None:
        """Report an unknown ratio, or an unknown key of a table such as `ratios`."""
        name, meant = str(cause.name), names_for(cause)
        value, text = table.pop(cause.name), _unknown(cause)
        free = [new for new in meant if new not in table]
        bare = plain_key(name).removesuffix("_ratio")
        fits = not (bare.endswith(_UNITS) or is_the_cone(re.sub(r"^stage_\d_", "", bare)))
        if offers := [((*place, new), value) for new in free if fits]:
            text += f" Write {' or '.join(f'`{toml_line(new, value)}`' for new in free)}."
        self._note(place, name, "unknown-key", text, *offers)
        if free:
            self._patch(place, table, free[0], [value] if len(offers) == 1 else [], value)

    def _wrong_value(
        self, cause: InputError, place: Place, steps: Place, table: Any, model: Model
    ) -> None:
        name, code = steps[0], cause.code or "invalid"
        value, usual = table[name], example(model, name)
        if name == "sizes" and isinstance(value, list):  # [dust] has this key for another purpose
            sizes = [unquoted(table.pop(name))]
            self._offer(place, "sizes_um", "no-unit", "sizes has no unit", sizes)
            return self._patch(place, table, "sizes_um", sizes, None)
        if isinstance(cause, UnknownNameError) and isinstance(value, dict) and cause.name != value:
            size = len(value)
            self._rename((*place, name), value, cause)
            if name == "composition" and len(value) < size:  # its shares must add up
                self._patch(place, table, name, [], usual)
            return None
        if isinstance(cause, UnknownNameError):  # an example would name another thing
            self._offer(place, name, code, f"{name}: {_unknown(cause)}", likely(value, cause))
            is_listed = isinstance(value, list) and cause.name in value
            rest = [x for x in value if x != cause.name] if is_listed else usual
            return self._patch(place, table, name, likely(value, cause), rest or None)
        if (*place, name) in self.patched:  # the stand-in failed too
            return self._patch(place, table, name, [], None if value == usual else usual)
        if name in inner_tables(model):
            text = f"{heading((*place, *steps[:2]))}: {cause}"
            if name == "operating_points":
                text += "; give each point its own table, as in `[operating_points.turndown]`"
            elif not place:
                text += f"; write `{'[[{}]]' if name in LISTS else '[{}]'}`, ".format(name)
                text += with_lines(usual[0] if name in LISTS else usual)
            self.found.append(Fault(code, text, (*place, *steps[:2])))
            return self._patch(place, table, name, [], usual)
        if isinstance(value, dict) and len(steps) > 1 and (inner := steps[1]) in value:
            mended, text = likely(value[inner], cause), f"{inner} = {quoted(value[inner])}: {cause}"
            like = usual.get(inner, next(iter(usual.values()))) if isinstance(usual, dict) else None
            self._offer((*place, name), inner, code, text, mended, like)
            if name == "composition":  # its shares must add up
                return self._patch(place, table, name, [], usual)
            return self._patch((*place, name), value, inner, mended, like)
        mended = [each for each, _ in values_for(model, name, value) if each is not value]
        self._offer(place, name, code, f"{name} = {quoted(value)}: {cause}", mended, usual)
        return self._patch(place, table, name, mended, usual)


def overlap(first: Collection[Place], second: Collection[Place]) -> bool:
    """Return whether any place of one set lies within a place of the other."""
    return any(p[: len(q)] == q[: len(p)] for p in first for q in second)


def _unknown(cause: UnknownNameError) -> str:
    """Return an error's sentence, with the list of all names only if none may be meant."""
    text = f"unknown {cause.what} {quoted(cause.name)}."
    each = [f'"{new}"' + (words and f" ({words})") for new, words in names_for(cause).items()]
    if each:
        return f"{text} Did you mean {' or '.join(each)}?"
    return str(unknown(cause.what, cause.name, cause.known, {}))
