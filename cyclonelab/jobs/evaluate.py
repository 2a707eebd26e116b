"""`evaluate`: many designs from a table or from keywords, rated into a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from caution.names import kept_as
from cyclonelab.case.case import Case, CaseLike
from cyclonelab.case.measured.columns import Column, on_actual_basis
from cyclonelab.case.measured.rows import Rows, implausible, read_designs, read_rows
from cyclonelab.case.measured.unused_columns import overlooked
from cyclonelab.case.measured.variants import (
    Topic,
    completed,
    deciding,
    of_family,
    require_agreement,
    topic_of,
    values_of,
)
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import as_arrays, column, column_scale
from cyclonelab.io.tables import TableLike
from cyclonelab.jobs.row_cautions import NO_RESULT, rate_with_cautions
from cyclonelab.jobs.tables import flow_problems
from physics import correlations
from physics.arrays import Array, Values, take
from physics.cyclone.dimensions import ANY_DIMENSIONS, OPTIONAL_DIMENSIONS
from physics.faults import impossible, problems
from physics.operation import Duty
from physics.registry import Models
from physics.row_cautions import RowCautions
from physics.stages import Line, unstaged

_ROWS_WITH_A_FAN = 2**13  # its operating point is found for all rows at once
_MOST_LOOSE_COLUMNS = 70  # pandas warns of a table in over 100 pieces, which a copy joins
_ROUNDING = 1e-6  # a renewed column that differs by less is the same column
_ALL = slice(None)
_REMARKS = ("cautions", "problem")
_FAILED = "gets a negative result from a model, or none"


class _Part(NamedTuple):
    """Some `rows` of the result: their columns, and why any of them cannot be built."""

    rows: slice | np.ndarray
    columns: dict[str, Array]
    problems: Any
    cautions: RowCautions | None = None


class _Batch(NamedTuple):
    """Some `rows` that share a case, and are still to be rated."""

    rows: slice | np.ndarray
    case: Case
    given: list[Column]
    size: int


def evaluate(
    case: CaseLike | pd.DataFrame | Sequence[Mapping[str, Any]] | None = None,
    table: TableLike | Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    *,
    grid: bool = False,
    models: Mapping[str, Any] | Models | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Rate many designs, and return one row for each.

    Parameters
    ----------
    case : Case, path or dict, optional
        Supplies whatever the table and the settings leave out. By default, air at 20 °C.
    table : DataFrame, path, dict of columns or list of records, optional
        One design in each row. A column may be named for a setting, in SI units (`median`, or
        another name of that key), as in the result (`median_um`), or by any usual name with its
        unit (`Flow rate (SCFM)`).
    grid : bool, default False
        Whether to rate every combination of the rows and the settings. Otherwise they are paired
        element by element, and a Series by its index.
    models : dict or physics.Models, optional
        As a case's [models] table. A model may be a plain function: `f(operation, size_m)` for
        the `efficiency`, or `f(operation)` for the Euler number as `pressure_drop`.
    **settings
        `family`, or any factor of [doe], such as `diameter`, `inlet_velocity`, `dust_density` or
        `finder_diameter_ratio`. Each is one value or a sequence, in SI units or as text with
        a unit. They take the place of the table's columns for the same quantity.

    Returns
    -------
    DataFrame
        The table's index and columns, then the columns of `rating.csv` for the chosen models. A
        row that cannot be rated is NaN, with its reason in `problem`. `cautions` has the codes of
        the warnings and notes that `rate` would give for each row, joined by spaces. A column of
        the table that a result or a keyword replaces, such as a measured `efficiency`, is kept as
        `efficiency_given`. Without a size distribution there is a cut size, but no efficiency.

    Warns
    -----
    CautionWarning
        Once, with the warnings about all rows and about any column that is not used.

    Examples
    --------
    >>> rated = evaluate(
    ...     family="stairmand-he", diameter=0.29, inlet_velocity=[10, 20], dust_density=2700,
    ...     models={"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
    ... )
    >>> rated[["inlet_velocity_m_s", "cut_size_um", "pressure_drop_pa"]].round(1)
       inlet_velocity_m_s  cut_size_um  pressure_drop_pa
    0                10.0          3.2             385.3
    1                20.0          2.3            1541.2
    """
    if table is None and isinstance(case, pd.DataFrame | pd.Series | list | tuple):
        case, table = None, case
    designs, notes = (None, []) if table is None else read_designs(table)
    rows = read_rows(designs, settings, grid)
    stated = {each.name for each in rows.settings if "share" not in each.meaning.traits}
    base = completed(cast(CaseLike | None, case), stated, models)
    with np.errstate(all="ignore"):
        pieces = [piece for group in _groups(rows) for piece in _pieces(base, rows, *group)]
        if slow := [p for p in pieces if isinstance(p, _Batch) and p.case.models.are_slow]:
            correlations.cfd.solve_ahead(map(_to_solve, slow))
        parts = [p if isinstance(p, _Part) else _Part(p.rows, *_rated(p)) for p in pieces]
    if not any(part.columns for part in parts):
        raise ValueError(f"no row can be rated: the first {parts[0].problems}")
    cautions = RowCautions(len(rows.table))
    for part in parts:
        if part.cautions:
            cautions.include(part.cautions, part.rows)
    cautions.warn(notes + overlooked(rows, lambda: _settings_used(base, rows)), stacklevel=2)
    return _assembled(base, rows, parts, cautions)


def _settings_used(case: Case, rows: Rows) -> dict[str, Values]:
    with suppress(ValueError), np.errstate(all="ignore"):  # a family may complete the case
        return settings_of(*case.vary(values_of(deciding(case, _screened(rows.settings)[0]))))
    return {}


def _groups(rows: Rows) -> Iterator[tuple[slice | np.ndarray, str]]:
    """Yield the rows that share a family and their empty cells, and that family."""
    keys: dict[str, Any] = {
        each.title: gaps for each in rows.settings if (gaps := np.isnan(each.values)).any()
    }
    families = [""] if rows.families is None else rows.families.unique()
    if len(families) <= 1 and not keys:
        yield _ALL, next(iter(families), "")
        return
    keys["family"] = "" if rows.families is None else rows.families.to_numpy()
    for members in pd.DataFrame(keys).groupby(list(keys)).indices.values():
        yield members, "" if rows.families is None else rows.families.iloc[members[0]]


def _pieces(
    case: Case, rows: Rows, members: slice | np.ndarray, family: str
) -> Iterator[_Part | _Batch]:
    every = [each._replace(values=each.values[members]) for each in rows.settings]
    given = [each for each in every if not np.isnan(each.values[:1]).any()]
    try:
        case = of_family(case, family, any(g.name == "turns" for g in given)) if family else case
    except ValueError as error:  # the other families can still be rated
        yield _Part(members, {}, f"needs more than its family: {error}")
        return
    filled = {topic_of(case, each.name) for each in given}
    for each in every:
        topic = topic_of(case, each.name)
        # An empty cell leaves off a part that the case lacks too.
        lacks = (
            topic[1] in OPTIONAL_DIMENSIONS
            and case.stages.name_of(topic[0] or 0, topic[1]) not in case.stages.lengths
        )
        has_default = (
            (family and topic[1] in ANY_DIMENSIONS) or topic[1] in ("turns", "finder_wall") or lacks
        )
        if topic not in filled and not has_default:
            yield _Part(members, {}, f"needs a value for {each.title}")
            return
    positions = np.arange(len(rows.table))[members]
    if not case.duties["nominal"].is_driven:
        yield _Batch(members, case, given, len(positions))
        return
    for start in range(0, len(positions), _ROWS_WITH_A_FAN):
        some = slice(start, start + _ROWS_WITH_A_FAN)
        own = [each._replace(values=each.values[some]) for each in given]
        yield _Batch(positions[some], case, own, len(positions[some]))


def _built(
    batch: _Batch, vary: Callable[[Mapping[str, Values]], tuple[Line, Duty]]
) -> tuple[Line, Duty, np.ndarray, list[Column], dict[str, np.ndarray]]:
    """Return a batch's designs, those that can exist, its settings, and refused rows by reason."""
    case, (given, refused) = batch.case, _screened(batch.given)
    given = on_actual_basis(given, lambda each: vary(values_of(deciding(case, each)))[1])
    require_agreement(case, given)
    line, duty = vary(values_of(deciding(case, given)))
    possible = ~np.any([impossible(line, duty, batch.size), *refused.values()], axis=0)
    return line, duty, possible, given, refused


def _to_solve(batch: _Batch) -> tuple[Line, Duty, Models]:
    line, duty, possible, *_ = _built(batch, batch.case._varied)  # noqa: SLF001
    models = batch.case.models if possible.any() else Models((), ())
    return take(line, possible), take(duty, possible), models


def _rated(batch: _Batch) -> tuple[dict[str, Array], Any, RowCautions]:
    """Return the columns of a batch, each row's problem, and the cautions."""
    case, count = batch.case, batch.size
    line, duty, possible, given, refused = _built(batch, case.vary)
    reasons: Any = ""
    if case.models.are_slow and possible.any():
        of_flow = np.full(count, "", object)
        of_flow[possible] = flow_problems(take(line, possible), take(duty, possible), case.models)
        refused |= {reason: of_flow == reason for reason in set(of_flow) - {""}}
        possible &= of_flow == ""
    if not possible.all():
        reasons = problems(line, duty, count)
        for reason, wrong in refused.items():
            reasons[wrong] = reason
        line, duty = take(line, possible), take(duty, possible)
        given = [each._replace(values=each.values[possible]) for each in given]
    rows = int(possible.sum())
    rated, cautions = rate_with_cautions(case, line, duty, case.models, rows)
    cautions.add(implausible(given))
    if (failed := cautions.affected.get(NO_RESULT.code)) is not None:
        reasons = np.full(count, reasons, object)
        reasons[np.flatnonzero(possible)[failed]] = _FAILED
    columns = as_arrays(line.described(duty.flow) | rated, rows)
    if rows == count:
        return columns, reasons, cautions
    every = RowCautions(count)
    every.include(cautions, possible)
    return _spread([_Part(possible, columns, "")], count), reasons, every


def _screened(given: list[Column]) -> tuple[list[Column], dict[str, np.ndarray]]:
    """Return the settings with a stand-in for each value out of range, and those rows by reason."""
    screened, reasons = [], {}
    for each in given:
        name = unstaged(each.name)[1]
        kind, values = each.meaning.kind, each.values
        if name == "count":
            rule, fine = "as a whole number above 0", (values >= 1) & (values % 1 == 0)
        elif name == "gsd":
            rule, fine = "of 1 or more", (values >= 1) & (values < np.inf)
        elif kind.floor is None:
            rule, fine = "above 0", (values > 0) & (values < np.inf)
        else:
            rule, fine = "of 0 or more", (values >= 0) & (values < np.inf)
        if not fine.all():
            reasons[f"needs {each.title} {rule}"] = ~fine
            # No gas exists at an impossible temperature; elsewhere NaN passes through harmlessly.
            stand_in = 300.0 if name == "temperature" else np.nan
            each = each._replace(values=np.where(fine, values, stand_in))
        screened.append(each)
    return screened, reasons


def _spread(parts: list[_Part], count: int) -> dict[str, Array]:
    """Return whole columns, with NaN in the rows that no part fills."""
    columns: dict[str, Array] = {}
    for part in parts:
        for name, values in part.columns.items():
            if name not in columns:
                columns[name] = np.full(count, np.nan)
            columns[name][part.rows] = values
    return columns


def _assembled(case: Case, rows: Rows, parts: list[_Part], cautions: RowCautions) -> pd.DataFrame:
    """Return the user's columns, the keywords and the results as one table."""
    count = len(rows.table)
    rated = parts[0].columns if parts[0].rows is _ALL else _spread(parts, count)
    result = _inputs(case, rows, rated)
    used = set()
    for name in (name for name in rated if name not in result):
        # Each column needs memory of its own, but copying all would double the time.
        values = rated[name]
        result[name] = values if values.flags.owndata and id(values) not in used else values.copy()
        used.add(id(values))
    reasons = np.empty(count, object)
    for part in parts:
        reasons[part.rows] = part.problems
    for name, texts in zip(_REMARKS, (cautions.codes(), reasons), strict=True):
        result[name] = pd.Series(texts, rows.table.index, dtype=object, copy=False)
    return pd.DataFrame(result, index=rows.table.index, copy=len(result) > _MOST_LOOSE_COLUMNS)


def _inputs(case: Case, rows: Rows, rated: dict[str, Array]) -> dict[Any, Any]:
    """Return the user's columns and then the keywords, as they were typed."""
    keywords = [each for each in rows.settings if each.is_keyword]
    inputs = _own_columns(case, rows, rated, {topic_of(case, each.name) for each in keywords})
    for each in keywords:
        typed = each.values * column_scale(each.name)
        inputs[column(each.name)] = typed if column_scale(each.name) == 1 else typed.round(9)
    counts = (name for name in inputs if name in rated and rated[name].dtype == int)
    return inputs | {name: np.array(rated[name]) for name in counts}


def _own_columns(
    case: Case, rows: Rows, rated: dict[str, Array], overridden: set[Topic]
) -> dict[Any, Any]:
    """A column that a keyword or a result replaces is kept under another name."""
    decisive = {each.title for each in deciding(case, rows.settings).values()}
    topics = {
        each.title: topic_of(case, each.name) for each in rows.settings if not each.is_keyword
    }
    inputs: dict[Any, Any] = {}
    for title, cells in rows.table.items():
        if title in _REMARKS and (cells.isna() | (cells == "")).all():
            continue
        if title not in topics:
            is_replaced = title in rated or title in _REMARKS
        elif topics[title] not in overridden and title in rated and cells.dtype.kind in "iuf":
            inputs[title], is_replaced = _renewed(cells, rated[title], title in decisive)
            if not is_replaced:
                continue
        else:
            is_replaced = topics[title] in overridden
        name = kept_as(title, {*rows.table, *inputs}) if is_replaced else title
        inputs[name] = cells.array.copy()
    return inputs


def _renewed(cells: pd.Series, rated: Array, is_decisive: bool) -> tuple[Array, bool]:
    """Return a setting as it was rated, and whether that differs from what was typed."""
    own = cells.to_numpy(float)
    if is_decisive:
        return _or_else(own, rated), False
    renewed = _or_else(rated, own)  # it follows from others, as a length does from its ratio
    return renewed, bool((np.abs(own - renewed) > _ROUNDING * np.abs(own)).any())


def _or_else(first: Array, second: Array) -> Array:
    return np.where(gaps, second, first) if (gaps := np.isnan(first)).any() else first.copy()
