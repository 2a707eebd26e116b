"""A table of designs and the keywords of `evaluate`, as settings with one value for each row."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import about
from caution.names import kept_as, quoted
from cyclonelab.case.measured.columns import Column, check, column_of
from cyclonelab.case.measured.headings import STAGED, Meaning, meaning_of, without_spares
from cyclonelab.case.measured.keywords import product, side_by_side
from cyclonelab.case.tables.settings import SETTINGS, proper_setting, topic, unknown_setting
from cyclonelab.io.columns import column
from cyclonelab.io.tables import read_table
from physics.cyclone.families import family_named

BY_COLUMN = {column(name): name for name in STAGED}


class Rows(NamedTuple):
    """The user's `table` with the keywords among its columns, and the settings that it holds."""

    table: pd.DataFrame
    settings: list[Column]
    families: pd.Series | None


def read_designs(source: Any) -> tuple[pd.DataFrame, list[Caution]]:
    """Return a table's rows under titles with their units, and any lines that were left out."""

    def is_setting(title: str) -> bool:
        return title == "family" or bool(_setting(title))

    table, notes = read_table(source, [], everything=True, numeric=is_setting, verbatim=True)
    titles = None if table is source else table.attrs.get("titles")
    return table.rename(columns=titles) if titles else table, notes


def read_rows(table: pd.DataFrame | None, keywords: Mapping[str, Any], grid: bool) -> Rows:
    named = {key: _keyword(key) for key in keywords if key != "family"}
    percent = () if table is None else table.attrs.get("percent", ())
    if table is not None and not table.columns.is_unique:
        raise ValueError(f"two columns are called {table.columns[table.columns.duplicated()][0]}")
    table, spread = (product if grid else side_by_side)(table, keywords)
    if (family := spread.pop("family", None)) is not None:
        table = table.rename(columns={"family": kept_as("family", table)}).assign(family=family)
    found = {t: meaning for t in table if isinstance(t, str) and (meaning := _setting(t))}
    found |= {title: found[title].in_percent() for title in percent if title in found}
    kept = without_spares(named | found)
    found = {title: meaning for title, meaning in found.items() if title in kept}
    # A column under a usual name is the user's own, if its setting is given by its key too.
    usual = [title for title, meaning in found.items() if meaning.unit and not meaning.is_own]
    given = {topic(each.name) for title, each in (found | named).items() if title not in usual}
    settings = [_given(key, named[key], values, True) for key, values in spread.items()]
    for title, meaning in found.items():
        if title not in usual or topic(meaning.name) not in given:
            settings.append(_given(title, meaning, table[title].to_numpy(), False))
    rows = Rows(table, settings, _families(table))
    if len(table.columns) and not rows.settings and rows.families is None:
        raise unknown_setting("column", table.columns[0], ["family", *BY_COLUMN])
    return rows


def _families(table: pd.DataFrame) -> pd.Series | None:
    if "family" not in table:
        return None
    typed = table["family"].astype(object)
    known = {name: family_named(name) for name in typed.dropna().unique() if name}
    return typed.map(known).fillna("")


def _setting(title: str) -> Meaning | None:
    meaning = meaning_of(title)
    return meaning if meaning and meaning.name in STAGED else None


def _keyword(key: str) -> Meaning:
    if key in BY_COLUMN:
        return Meaning(BY_COLUMN[key], None)
    if proper_setting(key) not in STAGED:
        raise unknown_setting("setting", key, ["family", *SETTINGS])
    return Meaning(proper_setting(key), "")


def _given(title: str, meaning: Meaning, cells: np.ndarray, is_keyword: bool) -> Column:
    """Refuse only what shows a wrong unit, since a row with a bad value gets its own reason."""
    with about(title if is_keyword else f"column {quoted(title)}"):
        given = column_of(title, meaning, cells)._replace(is_keyword=is_keyword)
        if given.is_bare and len(cells) and cells[0] > 0 and not _plausible(given).any():
            check(given, cells[0])
        elif meaning.unit and (largest := np.nanmax(given.values, initial=0.0)) > 0:
            check(given, largest)
    return given


def _plausible(given: Column) -> np.ndarray:
    low, high = given.meaning.kind.plausible
    return (given.values >= low) & (given.values <= high)


def implausible(given: list[Column]) -> Iterator[tuple[np.ndarray, Caution]]:
    """Yield the rows whose bare number is far from SI, in a setting whose other numbers are not."""
    for each in given:
        unit = each.meaning.kind.si_unit
        if each.is_bare and unit and (odd := ~_plausible(each)).any():
            text = (
                f"A bare number for {each.title} is in {unit}, and "
                f"{each.values[odd][0]:g} {unit} is implausible"
            )
            remedy = "If you mean another unit, give the values as text with that unit."
            yield odd, Caution("implausible-value", text, remedy, subject=each.title)
