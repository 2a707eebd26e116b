"""Fits whose factors are a cyclone's dimensions, as a model that keeps the rules of its shape."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError
from caution.names import choose
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.headings import meaning_of
from cyclonelab.case.measured.variants import is_setting, settings_in, varied
from cyclonelab.case.tables.settings import TABLE, topic
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from doe.analysis.optimum.region import shared_settings
from optimize.constraints import RULE_SETS, Constraints
from optimize.problem import TOLERANCE, Constraint, Kind
from optimize.tabular.sources import Fitted, Limits, Settings
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS, MAY_BE_ZERO, required_dimensions
from physics.cyclone.geometry import Geometry, Shape
from physics.registry import Models
from physics.stages import staged, unstaged

_LENGTHS = ("diameter", *ANY_DIMENSIONS)
_SAMPLES = 4000  # designs that show which rules can be kept, and which can be broken
_CONSTANT = 1e-3  # relative; leaves room for a ratio of two rounded lengths


@dataclass(frozen=True, eq=False)
class CycloneFacts:
    """What is known of the cyclone beside the fits. `titles` has headings with their units."""

    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    case: Case | None = None
    rule_sets: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)

    def given(self, case: CaseLike | None, rule_sets: Sequence[Any] | None) -> "CycloneFacts":
        """Return the facts with another case, or other rules by their names."""
        names = (choose("constraint", name, RULE_SETS) for name in rule_sets or ())
        return replace(
            self,
            case=self.case if case is None else load_case(case),
            rule_sets=self.rule_sets if rule_sets is None else tuple(names),
        )


def _is_dimension(title: str) -> bool:
    meaning = meaning_of(str(title))
    return bool(meaning and topic(unstaged(meaning.name)[1]) in _LENGTHS)


def facts_in(
    table: TableLike, factors: list[str], runs: pd.DataFrame, options: ReadOptions
) -> CycloneFacts:
    """Read a table's other settings too, if the factors of its `runs` are dimensions."""
    titles = runs.attrs.get("titles", {})
    if any(_is_dimension(titles.get(name, name)) for name in factors):
        with suppress(ValueError):  # a fault in a column that nobody asked for stops nothing
            whole, _ = read_table(
                table, factors, text=factors, options=options, everything=True, numeric=is_setting
            )
            titles = whole.attrs.get("titles", {})
            return CycloneFacts(whole[whole.index.isin(runs.index)], titles=titles)
    return CycloneFacts(titles=titles)


def fitted_source(fits: Mapping[str, Any], variables: Any, facts: CycloneFacts) -> Fitted:
    """Return the fits as a model, with the rules of a cyclone if their factors describe one."""
    if facts.rule_sets:
        return FittedCyclones(fits, variables, facts)
    with suppress(ValueError):  # nobody asked for rules, so the factors may be coded or misnamed
        return FittedCyclones(fits, variables, facts)
    return Fitted(fits, variables)


class FittedCyclones(Fitted):
    """Every design can be built, as far as its dimensions are known.

    Named rules bring those of good practice with them, as in `optimize`. Without any, only the
    rules that some design would break are constraints, so that most problems have none.
    """

    def __init__(self, fits: Mapping[str, Any], variables: Any, facts: CycloneFacts) -> None:
        super().__init__(fits, variables)
        self.titles = {name: facts.titles.get(name, name) for name in self.domains}
        if not any(map(_is_dimension, self.titles.values())):
            raise InputError(
                f"the rules {', '.join(facts.rule_sets)} need factors that are named as a "
                "cyclone's dimensions, such as finder_diameter_ratio, De/D or inlet_width_mm",
                "no-dimensions",
            )
        self.case, self.rule_sets = facts.case, facts.rule_sets
        if self.case and self.case.models.are_slow:  # only a fan's flow would need the models
            self.case = self.case.with_models(Models.default())
        if "saltation" in self.rule_sets and not self.case:
            raise InputError("the rule saltation needs a case, for its gas and dust", "no-case")
        self.constraints = Constraints(tuple(set(self.rule_sets) - {"model-range"}))
        self.constants = _constants(facts.runs.rename(columns=facts.titles), self.titles.values())

        # A quarter of each variable's values lie on each bound, so the corners are tried too.
        shares = np.random.default_rng(0).uniform(-0.5, 1.5, (len(self.domains), _SAMPLES))
        sample = {
            name: each.values(each.low + (each.high - each.low) * share.clip(0, 1))
            for (name, each), share in zip(self.domains.items(), shares, strict=True)
        }
        given = {each.name: each.values for each in settings_in(self._stated(sample))}
        _require_lengths(given)
        self.unknown = [] if self.case else _unknown(given)
        excesses = self._excesses(sample)
        self.rules = [rule for rule, g in excesses if self._holds(rule, g, given)]
        self.given_up = [rule for rule, g in excesses if np.min(g) > TOLERANCE]

    def _stated(self, settings: Settings) -> dict[str, np.ndarray]:
        """Return the factors and the runs' constants, under headings that give their units."""
        rows = len(next(iter(settings.values())))
        constants = {title: np.full(rows, value) for title, value in self.constants.items()}
        return {self.titles[name]: values for name, values in settings.items()} | constants

    def _excesses(self, settings: Settings) -> list[tuple[Constraint, Values]]:
        given = settings_in(self._stated(settings))
        with np.errstate(all="ignore"):  # an algorithm also tries impossible shapes
            if not self.case:
                return [*self.constraints.on_shape(_geometry({c.name: c.values for c in given}))]
            line, duty = varied(self.case, given)
            return [
                (replace(rule, stage=index if line.numbered else None), excess)
                for index, stage in line.cyclone_stages.items()
                for rule, excess in (
                    *self.constraints.on_shape(stage.geometry),
                    *self.constraints.on_duty(stage.under(duty), self.case.models, (0, np.inf)),
                )
            ]

    def _holds(self, rule: Constraint, excess: Values, given: Mapping[str, Values]) -> bool:
        """Return whether to keep a rule, and refuse one that was asked for in vain."""
        is_named = rule.kind not in (Kind.BUILDABLE, Kind.SOUND)
        if np.isnan(excess).all():
            if is_named:
                raise InputError(
                    f"the rule '{rule.text}' needs {' and '.join(self._lacking(rule, given))}, "
                    "which is neither a factor nor a constant column of an analysis's runs. "
                    "Give the case, with --case or case=",
                    "missing-dimensions",
                )
            return False
        is_kept = np.asarray(excess) <= TOLERANCE
        if rule.kind is Kind.SOUND:  # nobody asked for one that every run breaks
            return bool(self.rule_sets and is_kept.any())
        if not is_kept.any():
            remedy = "Leave that rule out, or add runs that keep it"
            raise InputError(
                f"no design within the factors' ranges keeps the rule '{rule.text}'. "
                + (remedy if is_named else "Check the units of the dimensions"),
                "rule-out-of-reach",
            )
        return bool(self.rule_sets or not is_kept.all())

    def _lacking(self, rule: Constraint, given: Mapping[str, Values]) -> list[str]:
        """Return the unknown dimensions without which a rule has no value."""

        def is_needed(name: str) -> bool:
            others = {
                n if n == "diameter" else f"{n}_ratio": 1.0 for n in self.unknown if n != name
            }
            with np.errstate(all="ignore"):
                excess = dict(self.constraints.on_shape(_geometry({**given, **others})))[rule]
            return bool(np.isnan(excess).all())

        return list(filter(is_needed, self.unknown))

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        columns, limits = super().rate(settings, names)
        excesses = dict(self._excesses(settings)) if self.rules else {}
        limits += [(rule.text, excesses[rule] - TOLERANCE) for rule in self.rules]
        for name in settings if "model-range" in self.rule_sets else ():
            if self.domains[name].levels is None:
                known = shared_settings(self.models.values(), name)
                low, high, x = min(known), max(known), settings[name]
                beyond = np.maximum(low - x, x - high) / (high - low or 1)
                limits.append((f"model-range: {name} within the runs", beyond - TOLERANCE))
        stated = self._stated(settings)
        return columns | {title: x for title, x in stated.items() if title not in columns}, limits

    def usual_objectives(self, columns: Sequence[str]) -> dict[str, str]:
        return super().usual_objectives(list(self.models))


def _constants(runs: pd.DataFrame, factors: Collection[str]) -> dict[str, float]:
    """Return the settings of the equipment and its flow that are the same in every run.

    A length that only follows the diameter is given as its ratio.
    """
    decided = {topic(meaning.name) for title in factors if (meaning := meaning_of(str(title)))}
    given = settings_in(
        {str(t): cells.to_numpy() for t, cells in runs.select_dtypes("number").items()}
    )
    by_name, found = {each.name: each.values for each in given}, {}
    for each in given:
        index, name = unstaged(each.name)
        if topic(each.name) in decided or (TABLE[name].part == "duty" and name != "flow"):
            continue
        diameter = by_name.get("diameter" if index is None else staged(index, "diameter"), np.nan)
        if _is_constant(each.values):
            found[each.title] = runs[each.title].median()
        elif name in ANY_DIMENSIONS and _is_constant(each.values / diameter):
            found[f"{each.name}_ratio"] = np.median(each.values / diameter)
        else:
            continue
        decided.add(topic(each.name))
    return found


def _is_constant(values: Values) -> bool:
    return bool(np.ptp(values) <= _CONSTANT * np.max(values))


def _require_lengths(given: Mapping[str, Values]) -> None:
    for setting, values in given.items():
        name, least = topic(unstaged(setting)[1]), np.min(values)
        if name in _LENGTHS and (least < 0 or (least == 0 and name not in MAY_BE_ZERO)):
            raise InputError(
                f"{setting} reaches {least:g}; the rules need true lengths, not coded levels",
                "no-dimensions",
            )


def _unknown(given: Collection[str]) -> list[str]:
    """Return the dimensions that some settings leave open. Ratios alone need no diameter."""
    known = set(map(topic, given))
    needed = required_dimensions("round" if "inlet_diameter" in known else "slot")
    scale = ["diameter"] if ANY_DIMENSIONS.keys() & set(given) else []
    return [name for name in (*scale, *needed) if name not in known]


def _geometry(given: Mapping[str, Values]) -> Geometry:
    """Return the cyclones that some settings describe, with NaN for what they leave open."""
    unknown = dict.fromkeys(_unknown(given), np.nan)
    diameter = given.get("diameter", unknown.pop("diameter", 1.0))
    lengths = {name: given[name] for name in ANY_DIMENSIONS if name in given}
    ratios = {n: given[f"{n}_ratio"] for n in ANY_DIMENSIONS if f"{n}_ratio" in given}
    if "dustbin_diameter" in {*lengths, *ratios}:  # its rule is the same for any height
        unknown["dustbin_height"] = 1.0
    inlet: Any = "round" if "inlet_diameter" in {*lengths, *ratios} else "slot"
    return Shape(None, unknown | ratios, lengths, inlet, given.get("finder_wall", 0.0)).at(diameter)
