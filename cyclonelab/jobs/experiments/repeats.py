"""Repeated measurements of a run: pooled as replicates, or reduced to a signal-to-noise ratio."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import TypeAlias

import numpy as np
import pandas as pd

from caution import Caution
from doe.analysis.model.fitting import with_remedy
from doe.analysis.optimum.taguchi import ratios
from doe.arguments import numbers, texts

Repeats: TypeAlias = Mapping[str, Sequence[str]] | Sequence[str]


def by_response(repeats: Repeats | None) -> dict[str, list[str]]:
    """Return each response's columns. A bare list of columns is named by what they begin with."""
    if not isinstance(repeats, Mapping):
        columns = texts(repeats, "repeats")
        return {shared_name(columns): columns} if columns else {}
    return {name: texts(columns, "repeats") for name, columns in repeats.items()}


def shared_name(columns: Sequence[str]) -> str:
    """Return the name of a response from those of its repeats.

    >>> shared_name(["dp_1", "dp_2"]), shared_name(["day", "night"])
    ('dp', 'response')
    """
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*map(str, columns), strict=False))
    return "".join(letters[0] for letters in alike).rstrip("0123456789 _-.#([") or "response"


def check_repeats(repeats: Mapping[str, list[str]], inputs: Sequence[str]) -> None:
    used = [*inputs, *(column for columns in repeats.values() for column in columns)]
    for name, columns in repeats.items():
        if len(columns) < 2:
            raise ValueError(f"the repeats of {name} need two or more columns, as in Y=Y1,Y2,Y3")
        if twice := [column for column in columns if used.count(column) > 1]:
            raise ValueError(f"{twice[0]} is named twice among the factors and repeats")
        if name in inputs:
            raise ValueError(
                f"{name} is a factor; give the response another name, as in Y=Y1,Y2,Y3"
            )


def _values(runs: pd.DataFrame, name: str, columns: Sequence[str]) -> pd.Series:
    """Return the cells of some columns row by row, each under its row's position."""
    cells = numbers(runs, columns).ravel()
    rows = np.arange(len(runs)).repeat(len(columns))
    return pd.Series(np.where(np.isfinite(cells), cells, np.nan), rows, name=name)


def with_means(runs: pd.DataFrame, repeats: Mapping[str, list[str]]) -> pd.DataFrame:
    means = {n: _values(runs, n, each).groupby(level=0).mean() for n, each in repeats.items()}
    return runs.assign(**{name: mean.to_numpy() for name, mean in means.items()})


def stacked(runs: pd.DataFrame, name: str, columns: Sequence[str]) -> pd.DataFrame:
    """Return a row for each filled cell, labelled like `5 (Y2)`, and one for a run with none."""
    values = _values(runs, name, columns)
    labels = [f"{row} ({column})" for row in runs.index for column in columns]
    long = runs.iloc[values.index].assign(**{name: values.to_numpy()})
    is_empty = values.groupby(level=0).transform("count") == 0
    kept = values.notna() | (is_empty & ~values.index.duplicated())
    return long.set_axis(pd.Index(labels, name=runs.index.name)).loc[kept.to_numpy()]


def ratio_name(response: str) -> str:
    return f"SN_{response}"


def with_ratios(
    runs: pd.DataFrame, inputs: Sequence[str], columns: Mapping[str, list[str]], kind: str
) -> pd.DataFrame:
    """Return one row for each run, with each response's mean and its signal-to-noise ratio.

    With repeats side by side each row is a run. Otherwise the rows of the same settings are one,
    which keeps its first row's label, and the other columns on which its rows agree.
    """
    run = np.arange(len(runs))
    if all(len(each) == 1 for each in columns.values()):
        settings = runs.groupby(list(inputs), sort=False, dropna=False, observed=True).ngroup()
        run = np.where(runs[list(inputs)].isna().any(axis=1), -1 - run, settings)
        run = pd.factorize(run)[0]
    agree = runs.groupby(run).nunique(dropna=False).max() == 1
    table = runs.loc[~pd.Index(run).duplicated(), agree.to_numpy()].copy()
    if not table.index.is_unique:
        table = table.reset_index(drop=True)
    for name, each in columns.items():
        values = _values(runs, name, each)
        values = values.set_axis(table.index.to_flat_index()[run[values.index]])
        table[name] = values.groupby(level=0, sort=False).mean().to_numpy()
        table[ratio_name(name)] = ratios(values, kind).reindex(table.index.to_flat_index()).array
    return table


def unrepeated(runs: pd.DataFrame, inputs: Sequence[str], names: Sequence[str]) -> list[Caution]:
    """Warn where the ratio of some responses would come from one value in each run."""
    if runs.duplicated(list(inputs)).any():
        return []
    text = (
        f"Each run has only one value of {', '.join(names)}, so its signal-to-noise ratio does "
        "not measure variation."
    )
    remedy = "If the repeats are in separate columns, name them as in --repeats Y=Y1,Y2,Y3."
    return [with_remedy("no-repeats", text, remedy)]
