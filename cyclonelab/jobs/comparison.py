"""`compare`: several cases side by side."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from caution import Caution
from caution.names import joined
from cyclonelab import present
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import InfeasibleError, InputError, about
from cyclonelab.io.frames import pd
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.rating import Rating, rate, summary_of
from cyclonelab.jobs.result import Result, provenance
from cyclonelab.jobs.tables import grade_table
from cyclonelab.present import plots
from cyclonelab.present.comparison import Candidate, comparison_sections
from cyclonelab.present.duties import Difference, conditions_of, differences, differences_section
from cyclonelab.present.section import Section
from cyclonelab.present.terminal import printable

Compared: TypeAlias = CaseLike | Rating


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    """Several rated cases, as returned by `compare`. Print it to see them side by side.

    Attributes
    ----------
    ratings : dict of Rating
        Each case's rating, under its name.
    table : DataFrame
        The content of `comparison.csv`, with one case to a row: its name in `case`, the source of
        its figures in `figures_from`, `meets_limits` (empty if it has none), and the columns of
        `rating.csv`.
    warnings : list of str
        The text of each warning, after the names of the cases that it concerns.
    cautions : list of physics.Caution
        The same warnings, with those names in `figures["cases"]`. The code "duties-differ" says
        that the cases are not for the same duty.
    """

    ratings: dict[str, Rating]
    _differences: list[Difference]

    def _candidates(self, units: Units) -> dict[str, Candidate]:
        return {
            name: Candidate(
                summary_of(own, units), all(c.code != "vendor-unpriced" for c in own.cautions)
            )
            for name, own in self.ratings.items()
        }

    @cached_property
    def _labels(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"case": name, "figures_from": own.source, "meets_limits": own.meets_limits}
            for name, own in self._candidates("si").items()
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame([self._labels[name] | own.values for name, own in self.ratings.items()])

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": [self._labels[name] | own.to_dict() for name, own in self.ratings.items()],
            "duty_differences": [
                {"topic": own.topic, "condition": own.label, "point": point, "values": values}
                for own, point, values in self._differences
            ],
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        """Return the comparison, and then each case's own answer and assumptions as details."""
        details = [
            replace(part, title=f"{name}: {part.title}", detail=True)
            for name, case in self._candidates(units).items()
            for part in (
                case.summary.answer("Performance", case.summary.values),
                case.summary.assumptions_section(),
            )
        ]
        return self.first_screen(units) + [replace(part, closing=False) for part in details]

    def first_screen(self, units: Units) -> list[Section]:
        return [
            *comparison_sections(self._candidates(units), _topics(self._differences)),
            differences_section(self._differences, list(self.ratings), units),
            Section("Grade efficiency", pictures=["grade.png"]),
        ]

    def _picture(self) -> bytes:
        cuts = [own.values.get("cut_size_um", 0.5) for own in self.ratings.values()]
        has_filter = any(own.case.has_filter for own in self.ratings.values())
        sizes = np.geomspace(0.02 if has_filter else min(cuts) / 10, 15 * max(cuts), 160)
        curves = {}
        for name, own in self.ratings.items():
            best = own.case.models.best
            label = f"{name} (by the vendor's figures)" if own.case.stages.vendors else name
            curves[label] = grade_table(own.case.line, own.duty, best, best, sizes)
        dust = next(iter(self.ratings.values())).duty.dust.distribution
        shared = None if "dust" in _topics(self._differences) else dust
        legend = 0.25 * sum(1 + len(label) // 30 for label in curves) + 0.8  # inches high
        return plots.picture(partial(plots.draw_grades, curves, shared), size=(9, max(3.6, legend)))

    def _files(self, units: Units) -> dict[str, bytes]:
        record = provenance("compare", next(iter(self.ratings.values())).case)
        del record["case"], record["case_name"]
        record["cases"] = {name: own.case.data for name, own in self.ratings.items()}
        pictures = {"grade.png": self._picture()}
        return {
            "comparison.csv": csv_bytes(self.table),
            **pictures,
            "report.html": present.page.report(
                f"Comparison of {len(self.ratings)} cases",
                self.first_screen(units),
                self.warnings,
                pictures,
                subtitle=f"cyclonelab {record['version']}",
                one_page=True,
            ),
            "run.json": json_text(record | self._warned).encode(),
        }


def compare(*cases: Compared | Iterable[Compared] | Mapping[str, Compared]) -> Comparison:
    """Rate several cases, and put their performance, limits and cost side by side.

    Parameters
    ----------
    *cases : Case, path, dict or Rating
        Two or more cases: as separate arguments, as one list, or as one dict from a name to each
        case. Without names, each is named after its file, or else by its position.

    Returns
    -------
    Comparison
        Each case's rating and warnings, and a warning if their duties differ.

    Raises
    ------
    ValueError
        If there are fewer than two cases, or one has a fault. The message names it.
    InfeasibleError
        If a case's fan has no single operating point.

    Examples
    --------
    >>> duty = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "1500 m3/h"},
    ...     "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    ... }
    >>> families = ("stairmand-he", "swift-he")
    >>> cases = {f: duty | {"cyclone": {"family": f, "diameter": "500 mm"}} for f in families}
    >>> compare(cases).table.set_index("case")["pressure_drop_pa"].idxmin()
    'stairmand-he'
    """
    named = _named(cases)
    if len(named) < 2:
        raise InputError(
            "give two or more cases to compare; for one alone, use rate", "too-few-cases"
        )
    ratings = {name: _rated(name, case) for name, case in named.items()}
    found = differences(
        {
            name: conditions_of(
                own.case.duties, own.case.emission_basis, bool(own.case.stages.vendors)
            )
            for name, own in ratings.items()
        }
    )
    return Comparison(
        ratings=ratings,
        cautions=_duty_cautions(_topics(found)) + _case_cautions(ratings),
        _differences=found,
        _inputs=frozenset().union(*(own.case.inputs for own in ratings.values())),
    )


def _named(given: tuple[Any, ...]) -> dict[str, Any]:
    """Return the cases under names that tell them apart."""
    cases = given[0] if len(given) == 1 and _is_several(given[0]) else given
    if isinstance(cases, Mapping):
        names, cases = [str(name) for name in cases], list(cases.values())
    else:
        cases = list(cases)
        names = _names_of(cases)
    names = [printable(name).replace("\n", " ").strip() or "case" for name in names]
    while max((counts := Counter(names)).values(), default=0) > 1:
        names = [f"{name} ({n})" if counts[name] > 1 else name for n, name in enumerate(names, 1)]
    return dict(zip(names, cases, strict=True))


def _is_several(given: object) -> bool:
    if isinstance(given, Mapping):  # a case's own [gas] table holds no further [gas]
        return not isinstance(gas := given.get("gas"), Mapping) or "gas" in gas
    return isinstance(given, Iterable) and not isinstance(given, str)


def _names_of(cases: list[Any]) -> list[str]:
    """Name each case after its file, with the folders that tell files of one name apart."""
    files = []
    for position, case in enumerate(cases, start=1):
        case = case.case if isinstance(case, Rating) else case
        if isinstance(case, Case) and case.name != "case":
            case = Path(case.file_from(Path.cwd())).with_name(case.name)
        is_file = isinstance(case, str | os.PathLike)
        files.append(Path(case).absolute().parts if is_file else (f"case {position}",))

    def name(own: tuple[str, ...]) -> str:
        depth = 1
        while any(other != own and other[-depth:] == own[-depth:] for other in files):
            depth += 1
        return "/".join(own[-depth:]).removesuffix(".toml")

    return [name(own) for own in files]


def _rated(name: str, case: Compared) -> Rating:
    if isinstance(case, Rating):
        return case
    with nullcontext() if isinstance(case, str | os.PathLike) else about(name):  # a file is named
        loaded = load_for("rate", case)
    try:
        return rate(loaded)
    except InfeasibleError as error:
        raise InfeasibleError(f"{name}: {error}") from None
    except ValueError:
        with about(name):
            raise


def _topics(found: list[Difference]) -> list[str]:
    return list(dict.fromkeys(own.condition.topic for own in found))


def _duty_cautions(topics: list[str]) -> list[Caution]:
    if not topics:
        return []
    remedy = "To judge the equipment alone, give every case the same duty."
    text = f"The duties differ in {joined(topics)}. {remedy}"
    return [Caution("duties-differ", text, remedy, figures={"topics": topics})]


def _case_cautions(ratings: Mapping[str, Rating]) -> list[Caution]:
    """Return each caution once, after the names of the cases that have it."""
    owners: dict[Caution, list[str]] = {}
    for name, rating in ratings.items():
        for caution in rating.cautions:
            owners.setdefault(caution, []).append(name)
    return [
        replace(caution.at(joined(names)), figures={**caution.figures, "cases": names})
        for caution, names in owners.items()
    ]
