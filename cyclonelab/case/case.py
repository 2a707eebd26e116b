"""Loading, changing and writing a case."""

import os
import reprlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from caution.errors import Fault, refuse
from cyclonelab.case import proofreading
from cyclonelab.case.contents import Contents, Purpose
from cyclonelab.case.file import named_files, path_from, plain_copy, read_toml, toml_bytes
from cyclonelab.case.proofreading.conversions import make_proper, merged, proper_key
from cyclonelab.case.proofreading.known_keys import (
    LISTS,
    inner_tables,
    read_tables,
    require_within_limits,
)
from cyclonelab.case.schema import Tables
from cyclonelab.io.errors import InfeasibleError, about
from cyclonelab.io.text import files_of
from cyclonelab.io.write import write_file
from physics.registry import Models


@dataclass(frozen=True, repr=False)
class Case(Contents):
    """A gas, its dust and the separating equipment, as read and checked by `load_case`.

    A case cannot be changed; `replace` returns a changed copy. Members that are not listed here are
    internal, and may change between releases.

    Attributes
    ----------
    name : str
        The name of the case's file, or "case" if it was made from a dictionary.
    data : dict
        The tables as they were written, with any alternative key names replaced by the standard
        ones.
    duty : physics.Duty
        The gas, the dust and the flow at the nominal operating point, in SI units.
    """

    inputs: frozenset[Path] = frozenset()  # the files that it, or a case before it, was made from

    def __repr__(self) -> str:
        return f"<Case {self.name}>"

    def replace(self, **tables: Mapping[str, Any] | list[Any] | None) -> "Case":
        """Return a copy of the case with some keys changed.

        Parameters
        ----------
        **tables : dict, list or None
            The keys to change, under the name of each table: `gas={"flow": "8000 m3/h"}`. None
            removes a key or a whole table. A list, as for `stages` or `ducts`, replaces the whole
            list.

        Returns
        -------
        Case
            The changed case, which has been checked again.
        """
        data = plain_copy(self.data)
        for name, changes in tables.items():
            old = data.pop(name := proper_key(Tables, name), {})
            if isinstance(changes, list):
                data[name] = plain_copy(changes)
            elif isinstance(changes, Mapping):
                data[name] = merged(name, old, plain_copy(changes))
            elif changes is not None:
                raise _not_a_table(name, changes)
        _keep_newer_flow(self.data, data)
        return replace(_validate(data, self.name, self._folder, *self.inputs), _fitted=self._fitted)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the case to a new TOML file, adjusting the paths of any files that it names.

        Parameters
        ----------
        path : str or path
            The file to write. It must not exist yet.

        Returns
        -------
        Path
            The file that was written.
        """
        content = toml_bytes(self.data, self._folder, Path(path).parent)
        return write_file(Path(path), content, overwrite=False)

    def file_from(self, folder: Path) -> str:
        """Return how a command in some folder names this case's file."""
        file = self._folder / self.name
        return path_from(folder, file) if file.is_file() else "case.toml"

    def with_stages(self, changes: Mapping[int, Mapping[str, Any]]) -> "Case":
        """Return the case with some keys changed in some stages, which count from zero.

        The flow stays as it is, even where the inlet velocity gave it.
        """
        if points := self._points_within(changes):
            return self.replace(operating_points=points).with_stages(changes)
        if self._flow_by_velocity:
            return self.replace(gas={"flow": f"{self._flow_by_velocity!r} m3/s"}).with_stages(
                changes
            )
        if not self.stages.numbered:
            names = {i: "filter" if i in self.stages.filters else "cyclone" for i in changes}
            return self.replace(**{names[index]: keys for index, keys in changes.items()})
        each = enumerate(self.data["stages"])
        return self.replace(
            stages=[merged("stages", table, changes.get(index, {})) for index, table in each]
        )

    def with_design(self, row: Mapping[str, Any]) -> "Case":
        """Return the case with the dimensions of a row of results as its own."""
        return self.with_stages(self.stages.built_as(row))

    def with_models(self, models: Models) -> "Case":
        return replace(self, _fitted=models)

    def with_input(self, source: object) -> "Case":
        """Return the case as also made from a table or another file, which results then spare."""
        return replace(self, inputs=self.inputs | files_of(source))

    def with_cyclones(self) -> "Case":
        """A search needs no [cyclone] table, and yet always has cyclones."""
        self.stages.require_dimensions("a change of shape")
        return self if self.has_cyclones or self.stages.numbered else self.replace(cyclone={})


def _keep_newer_flow(old: dict[str, Any], new: dict[str, Any]) -> None:
    """Let a flow take the place of an inlet velocity that was there before, or the reverse."""

    def holders(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
        stages = data.get("stages")
        tables = data.get("gas"), data.get("cyclone"), *(stages if isinstance(stages, list) else ())
        return [table for table in tables if isinstance(table, dict) and key in table]

    for outdated, newer in (("flow", "inlet_velocity"), ("inlet_velocity", "flow")):
        before, after = ([t[outdated] for t in holders(data, outdated)] for data in (old, new))
        if before == after and holders(new, newer) and not holders(old, newer):
            for table in holders(new, outdated):
                del table[outdated]


def _not_a_table(name: str, value: object) -> ValueError:
    keys = {table: proper_key(model, name) for table, model in inner_tables(Tables).items()}
    homes = [
        f'{table}={{"{key}": {reprlib.repr(value)}}}'
        for table, key in keys.items()
        if table not in LISTS and key in inner_tables(Tables)[table].model_fields
    ]
    example = homes[0] if homes and name not in keys else 'gas={"flow": "8000 m3/h"}'
    return ValueError(f"replace takes the keys of each table as a dict, as in replace({example})")


CaseLike: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(case: CaseLike) -> Case:
    """Read and check a case.

    Parameters
    ----------
    case : str, path, dict or Case
        A TOML file, or a dictionary of the same tables. A bare number in it is in SI units.

    Returns
    -------
    Case
        The checked case, which every function that takes a case accepts.

    Raises
    ------
    ValueError
        If the case has errors. The message lists them all, and says how to correct each.
        Its `faults` give each one's `code`, `place` and `offers`.

    Examples
    --------
    >>> case = load_case({
    ...     "gas": {"name": "air", "temperature": "20 C", "flow": "9000 m3/h"},
    ...     "dust": {"density": "1600 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "lapple", "diameter": "1 m"},
    ... })
    >>> round(float(case.duty.flow), 2)  # m³/s
    2.5
    >>> case.replace(cyclone={"count": 2}).data["cyclone"]
    {'family': 'lapple', 'diameter': '1 m', 'count': 2}
    """
    return load_for(None, case)


def load_for(purpose: Purpose, case: CaseLike) -> Case:
    """Return a checked case, or raise all its faults together with what a command lacks in it."""
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return _validate(plain_copy(case), "case", Path.cwd(), purpose=purpose)
    if not isinstance(case, str | os.PathLike):
        hint = ". Its own case is in .case" if hasattr(case, "case") else ""
        raise ValueError(
            "give the case as a TOML file, a dict of its tables or the result of load_case, "
            f"not as {type(case).__name__}{hint}"
        )
    path = Path(case)
    with about(str(path)):
        data, unquoted = read_toml(path)
        folder = path.absolute().parent
        return _validate(data, path.name, folder, path, purpose=purpose, known=unquoted)


def _validate(
    data: dict[str, Any],
    name: str,
    folder: Path,
    *sources: Path,
    purpose: Purpose = None,
    known: Sequence[Fault] = (),
) -> Case:
    found = [*known, *make_proper(data)]
    require_within_limits(data)
    try:
        refuse(found)
        tables = read_tables(data)
        tables.require_agreement()
        case = Case(
            name, data, folder, tables, inputs=files_of(*sources, *named_files(data, folder))
        )
        _require_needs(case, purpose)
    except ValueError as first:
        raise proofreading.every_fault(data, folder, purpose, found, first) from None
    return case


def _require_needs(case: Case, purpose: Purpose) -> None:
    """Build what a command is sure to need. A misspelt constant is an error for every command."""
    for stage in case.stages.cyclones.values():
        stage.require_no_loose_cone()
    case.stages.quoted_curves  # noqa: B018
    if purpose == "optimize":
        case.stages.require_dimensions(purpose)
    needs = {"rate": ("duties", "line"), "optimize": ("duties",), "doe": ("duties",)}
    for name in ("models", *needs.get(purpose or "", ())):
        getattr(case, name)
    with suppress(InfeasibleError):
        if purpose == "optimize" and case.has_cyclones:
            case.search  # noqa: B018
