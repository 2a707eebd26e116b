"""Every fault in a case's keys and values, each with the line to write.

Each fault is noted and then patched with a stand-in, so that the checks behind it can run too.
A later fault that may stem from a stand-in is not reported.
"""

import re
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from caution.names import UnknownNameError, quoted, unknown
from cyclonelab.case.proofreading.conversions import WITH_RATIOS, make_proper
from cyclonelab.case.proofreading.known_keys import (
    LISTS,
    Model,
    Place,
    example,
    heading,
    inner_tables,
    tables_in,
)
from cyclonelab.case.proofreading.suggestions import (
    Meant,
    accepts,
    is_slip,
    likely,
    lines_for,
    meanings,
    offering,
    restated,
    values_for,
    with_lines,
    without_list,
)
from cyclonelab.case.schema import Tables
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.settings import plain_key
from cyclonelab.io.fields import reason_for, toml_line

MOST_SHOWN = 25
# Stand-ins keep a key's presence, so faults in these words cannot stem from them.
_OF_PRESENCE = re.compile(
    r"missing|not both|add |in place of|keep one|remove|belongs? to|one of these"
)


class Faults:
    """The faults of a case, and its `data` with a stand-in at each of the `patched` places."""

    def __init__(self, data: dict[str, Any], known: list[str]) -> None:
        self.data, self.patched = data, set[Place]()
        self.found = known + make_proper(data)

    @property
    def is_full(self) -> bool:
        return len(self.found) > MOST_SHOWN

    def message(self) -> str:
        if len(self.found) == 1:
            return self.found[0]
        count = f"over {MOST_SHOWN} faults; the first" if self.is_full else "{} faults"
        lines = (f"  - {fault}" for fault in self.found[:MOST_SHOWN])
        return "\n".join([f"the case has {count.format(len(self.found))}:", *lines])

    def add(self, text: str, *places: Place) -> None:
        """Note a fault that was found in some tables, unless it speaks of a stand-in there."""
        stand_ins = (p[-1] for p in self.patched if any(p[: len(q)] == q for q in places))
        named = any(re.search(rf"(?<!\[)\b{re.escape(str(name))}\b", text) for name in stand_ins)
        if named and not _OF_PRESENCE.search(text):
            return
        if text not in self.found:
            self.found.append(text)

    def tables(self) -> Tables | None:
        """Note and patch each fault, and return the patched tables if they are valid."""
        for place, table, model in tables_in(self.data):
            if issubclass(model, CycloneTable):
                self._loose_cone(place, table, model)
            for name in [name for name in table if name not in model.model_fields]:
                if self.is_full:
                    return None
                self._unknown_key(place, table, model, name)
        self.found += make_proper(self.data) if self.found else []
        for _ in range(2 * MOST_SHOWN):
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
                    self._invalid(error, place, at[len(place) :], *known[place])
        return None

    def _invalid(self, error: Any, place: Place, steps: Place, table: Any, model: Model) -> None:
        if not steps:
            for line in reason_for(error).splitlines():
                self.add(f"{heading(place)}: {line}", place)
            self._replace_table(place, table)
        elif error["type"] == "missing" and len(steps) == 1:
            name, usual = steps[0], example(model, steps[0])
            if place:
                offer = f"`{toml_line(name, usual)}`"
                self.found.append(f"{heading(place)} {name} is missing; add {offer}, for example")
            else:
                self.found.append(f"[{name}] is missing; add it, {with_lines(usual)}")
            self._patch(place, table, name, usual)
        elif steps[0] in table:
            self._wrong_value(error, place, steps, table, model)

    def _patch(self, place: Place, table: dict[str, Any], name: str, value: Any) -> None:
        self.patched.add((*place, name))
        table[name] = deepcopy(value)
        if value is None:
            del table[name]

    def _replace_table(self, place: Place, table: dict[str, Any]) -> None:
        usual = example(Tables, place[0])
        if place[0] in LISTS or place[0] == "operating_points":
            usual = usual[0] if place[0] in LISTS else next(iter(usual.values()))
        usual = {} if place[-1] in ("optimize", "filter") and len(place) > 1 else usual
        kept = {name: table[name] for name in ("flow", "loading") if name in table}
        table.clear()
        table |= deepcopy(usual) | kept
        self.patched.add(place)

    def _loose_cone(self, place: Place, table: dict[str, Any], model: Model) -> None:
        """Report a cone_height that could not be converted, unless another fault is the cause."""
        ratios = table.get("ratios")
        for holder in (table, ratios) if isinstance(ratios, dict) else (table,):
            if "cone_height" not in holder:
                continue
            cone, is_ratio = holder.pop("cone_height"), holder is ratios
            where = (*place, "ratios") if is_ratio else place
            usual, as_key = (2.5, {"total_height": cone}) if is_ratio else ("2.5 m", cone)
            each = values_for(model, "ratios" if is_ratio else "total_height", as_key)
            others = (n in model.model_fields and accepts(model, n, x) for n, x in table.items())
            if each != [(as_key, "")]:
                text = f"{heading(where)} cone_height = {quoted(cone)} is not a height"
                offers = [] if is_ratio else [value for value, _ in each]
                self.found.append(offering(text, "cone_height", offers or [usual], not offers))
            elif all(others):
                text = f"{heading(where)} cone_height needs the barrel's height beside it"
                barrel = 1.5 if is_ratio else "1.5 m"
                self.found.append(offering(text, "barrel_height", [barrel], True))
                if "barrel_height" not in {*table, *holder}:
                    self._patch(where, holder, "barrel_height", barrel)
            if "total_height" not in {*table, *(ratios if isinstance(ratios, dict) else ())}:
                self._patch(where, holder, "total_height", usual)

    def _has(self, key: Meant) -> bool:
        return isinstance(table := self.data.get(key.table), dict) and key.name in table

    def _unknown_ratio(self, place: Place, table: dict[str, Any], name: str) -> None:
        """Offer only ratios for it, since the same number under a length's key would be in m."""
        value, known = table.pop(name), [f"{each}_ratio" for each in WITH_RATIOS]
        close = unknown("key", name, known).meanings
        meant = {new: w for new, w in close.items() if w or is_slip(plain_key(name), new)}
        each = (f"`{toml_line(new, value)}`" + (w and f" ({w})") for new, w in meant.items())
        remedy = f"Write {' or '.join(each)}." if meant else f"Choose from: {', '.join(known)}"
        self.found.append(f"{heading(place)} unknown key {quoted(name)}. {remedy}")
        table |= dict.fromkeys([new for new in meant if new not in table][:1], value)

    def _unknown_key(self, place: Place, table: dict[str, Any], model: Model, name: str) -> None:
        if plain_key(name).endswith("_ratio") and issubclass(model, CycloneTable | StageRanges):
            return self._unknown_ratio(place, table, name)
        bare, value = restated(model, name, table.pop(name))
        meant, what = meanings(model, bare, value), "key"
        lacking = (m for m in meant if m.table and m.is_required and not self._has(m))
        meant = list(lacking) or meant
        if not place and isinstance(value, dict):
            what = "table"
        text, offers = f"{heading(place)} unknown {what} {quoted(name)}.".strip(), list[str]()
        if len(meant) == 1 and not meant[0].table:
            text += f" Did you mean {quoted(meant[0].name)}?"
        elif meant and all(each.name == name for each in meant):
            text = f"{heading(place)} {name} is in the wrong place.".strip()
        for each in meant:
            at = (each.table,) if each.table else place
            home = self.data.get(each.table, {}) if each.table else table
            if not isinstance(home, dict):
                continue
            if each.name in home and (*at, each.name) not in self.patched:
                text += f" The case has {each.name}{each.words and f' ({each.words})'} already."
            elif each.model is Tables:
                offers.append(f"`[[{each.name}]]`" if each.name in LISTS else f"`[{each.name}]`")
                if len(offers) == 1:
                    table[each.name] = value
                    self.found += make_proper(self.data)
            else:
                lines, taken = lines_for(each, value)
                if not offers:
                    self.data |= {each.table: home} if each.table else {}
                    self._patch(at, home, each.name, taken)
                offers += lines
        if offers:
            text += f" Write {' or '.join(offers)}."
        elif what == "table" and meant:
            text += " Move its keys there."
        else:
            text += " Remove it, or make it a comment with #."
            text += "" if meant else f" Choose from: {', '.join(model.model_fields)}"
        self.found.append(text)

    def _wrong_value(
        self, error: Any, place: Place, steps: Place, table: Any, model: Model
    ) -> None:
        name, cause = steps[0], error.get("ctx", {}).get("error")
        value, usual, reason = table[name], example(model, name), reason_for(error)
        if (*place, name) in self.patched:  # the stand-in failed too
            return self._patch(place, table, name, None if value == usual else usual)
        among = list(value) if isinstance(value, dict | list) else []
        if isinstance(cause, UnknownNameError) and cause.name in among:
            return self._unknown_name(place, table, name, cause)
        if name in inner_tables(model):
            text = f"{heading((*place, *steps[:2]))}: {reason}"
            if name == "operating_points":
                text += "; give each point its own table, as in `[operating_points.turndown]`"
            elif not place:
                text += f"; write `{'[[{}]]' if name in LISTS else '[{}]'}`, ".format(name)
                text += with_lines(usual[0] if name in LISTS else usual)
            self.found.append(text)
            return self._patch(place, table, name, usual)
        if name == "sizes" and isinstance(value, list):  # [dust] has this key for another purpose
            text = f"{heading(place)} sizes has no unit"
            value = (likely(table.pop(name), "without quotes") or [value])[0]
            self.found.append(offering(text, "sizes_um", [value]))
            return self._patch(place, table, "sizes_um", value)
        if isinstance(value, dict) and len(steps) > 1 and steps[1] in value:
            inner = steps[1]
            mended = likely(value[inner], reason)
            like = [usual.get(inner, next(iter(usual.values())))] if isinstance(usual, dict) else []
            text = f"{heading((*place, name))} {inner} = {quoted(value[inner])}: {reason}"
            self.found.append(offering(text, inner, mended or like, not mended))
            if name == "composition":  # its shares must add up
                return self._patch(place, table, name, usual)
            return self._patch((*place, name), value, inner, (mended or like or [None])[0])
        if isinstance(cause, UnknownNameError) and len(cause.meanings) > 1:
            lines, first = lines_for(Meant("", model, name), value)
            text = f"{heading(place)} unknown {cause.what} {quoted(value)}."
            self.found.append(f"{text} Write {' or '.join(lines)}.")
            return self._patch(place, table, name, first)
        reason = without_list(cause) if isinstance(cause, UnknownNameError) else reason
        mended = [each for each, _ in values_for(model, name, value) if each is not value]
        offers = mended or ([] if usual is None else [usual])
        text = f"{heading(place)} {name} = {quoted(value)}: {reason}".strip()
        self.found.append(offering(text, name, offers, not mended))
        return self._patch(place, table, name, offers[0] if offers else None)

    def _unknown_name(self, place: Place, table: Any, name: str, cause: UnknownNameError) -> None:
        """Report an unknown name in a list, or among the keys of a table such as `ratios`."""
        value, meant = table[name], cause.meanings
        text = without_list(cause)
        if isinstance(value, list):
            lists = [[new if x == cause.name else x for x in value] for new in meant]
            self.found.append(offering(f"{heading(place)} {name}: {text}", name, lists))
            table[name] = lists[0] if lists else [x for x in value if x != cause.name]
            if not table[name]:
                self._patch(place, table, name, None)
        else:
            item, free = value.pop(cause.name), [new for new in meant if new not in value]
            lines = " or ".join(f"`{toml_line(new, item)}`" for new in free)
            offer = f" Write {lines}." if free and "cone" not in str(cause.name) else ""
            self.found.append(f"{heading((*place, name))} {text}{offer}")
            value |= dict.fromkeys(free[:1], item)
            if name == "composition" and not free:
                self._patch(place, table, name, {"air": 1.0})
        self.patched |= {(*place, name, new) for new in meant}
