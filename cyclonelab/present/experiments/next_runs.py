"""Which runs to make next, and the command that adds them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from caution import Caution
from cyclonelab.present.display import figure
from cyclonelab.present.experiments.findings import outliers, settings_text
from cyclonelab.present.terminal import command_line
from doe.analysis.model.assumptions import twins
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.goals import Goal, limits_of, seeks_low
from doe.terms import CURVATURE

_REFITS = ("transform", "overlooked", "lack-of-fit")
_MAY_HIDE_EFFECTS = {"curvature", "untested-stratum", "outlier", *_REFITS}


@dataclass(frozen=True)
class Source:
    """Where the runs came from: a file and the flags that read it, or else a DataFrame."""

    factors: Sequence[str]
    file: Path | None = None
    flags: Sequence[str] = ()

    def augment(self, add: str, fold: str | None = None) -> str:
        """Return what to type to add runs."""
        if self.file is None:
            folded = f", fold={[fold]!r}" if fold else ""
            return f"cyclonelab.augment(runs, {add!r}, {list(self.factors)!r}{folded})"
        kind = ".xlsx" if self.file.suffix.lower() == ".xlsx" else ".csv"
        files = [self.file, self.file.with_name(f"{self.file.stem}_{add}{kind}")]
        words = [f"./{path}" if str(path).startswith("-") else str(path) for path in files]
        words += ["--factors", as_option(self.factors), "--add", add, *self.flags]
        words += ["--fold", as_option([fold])] if fold else []
        return command_line(["cyclonelab", "augment", *words])


def as_option(names: Sequence[str]) -> str:
    """Return names as the value of an option that takes several."""
    return ",".join('"' + n.replace('"', '""') + '"' if {*n} & {*',"'} else n for n in names)


def next_runs(
    fit: Fit,
    cautions: Sequence[Caution],
    source: Source,
    goals: Mapping[str, Goal],
    best: Mapping[str, float] | None,
) -> list[str]:
    """Return the runs that would settle a doubt or, where there is none, improve the response."""
    codes = {caution.code for caution in cautions}
    if "failure-code" in codes:
        return [
            f"Before you make more runs, check the results of {fit.response} that look like codes."
        ]
    if fit.noiseless and CURVATURE in fit.active_terms:
        return ['To find which factors cause the curvature, use design = "central-composite".']
    steps = [] if fit.noiseless else list(_to_settle(fit, codes, source))
    if remedies := [caution.remedy for caution in cautions if caution.code in _REFITS]:
        steps.insert(0, f"Before you make more runs, fit {fit.response} again. {remedies[-1]}")
    if steps or not fit.active_terms:
        return steps
    if best is None:
        return _to_improve(fit)
    if fit.response not in goals:
        return []
    settings = {name: best[name] for name in source.factors if name in best}
    steps, goal = [_confirm(fit, settings)], goals[fit.response]
    limits = limits_of(goal)
    wants_more = not limits or (len(limits) == 2 and best["desirability"] < 1)
    if len(goals) == 1 and wants_more and _is_at_edge(fit, settings):
        steps += _along_path(fit, seeks_low(goal))
    return steps


def _is_at_edge(fit: Fit, settings: Mapping[str, float]) -> bool:
    ends = ((settings[name], fit.runs[name].min(), fit.runs[name].max()) for name in fit.levers)
    return any(min(x - low, high - x) < 1e-6 * (high - low) for x, low, high in ends)


def _to_settle(fit: Fit, codes: set[str], source: Source) -> Iterator[str]:
    if "outlier" in codes:
        yield f"Check the value of {fit.response} at {outliers(fit)}, or measure it again."
    if "not-estimable" in codes:
        yield "Run the missing combinations of levels, which the warning lists."
    if "untested-stratum" in codes:
        yield "Replicate the whole plots, resetting their factors each time, to test every term."
    if found := twins(fit):
        term = min(found, key=len)
        fold = min({n for n, _ in term} - {n for n, _ in found[term][0]}) if term[1:] else None
        command = source.augment("fold-over", fold)
        yield f"Add a fold-over to separate the effects from their aliases: {command}"
    elif "curvature" in codes:
        command = source.augment("star")
        yield f"Add star (axial) points to find which factors cause the curvature: {command}"
    if "collinear" in codes:
        yield "Add runs that vary the factors independently, with 'augment --add d-optimal'."
    if fit.residual_df == 0 and not fit.is_tested:
        yield "Replicate some runs to estimate the experimental error, which the tests need."
    elif not fit.active_terms and not codes & _MAY_HIDE_EFFECTS:
        yield f"To detect effects on {fit.response}, widen the factors' ranges or add replicates."


def _confirm(fit: Fit, settings: Mapping[str, float]) -> str:
    """Name the run at the best settings, and what it should give."""
    if fit.noiseless:
        return (
            "Confirm the optimum with 'cyclonelab rate', or search more widely with "
            "'cyclonelab optimize'."
        )
    expected = fit.predict(pd.DataFrame([settings])).iloc[0]
    sentence = f"At the optimum, the model predicts {fit.response} = {figure(expected['estimate'])}"
    if fit.surface and fit.surface.distance(settings) > 1.05 * fit.surface.reach:
        sentence += ", though no run lay that far from the centre"
    if pd.isna(expected["run_low"]):
        return f"{sentence}. Make a confirmation run there."
    low, high = figure(expected["run_low"]), figure(expected["run_high"])
    return f"{sentence}. A confirmation run should give {low} to {high} (95 % prediction interval)."


def _to_improve(fit: Fit) -> list[str]:
    point = fit.stationary_point
    if point and point.inside and point.kind != "saddle":
        return [
            f"Confirm the {point.kind} of {fit.response}, {figure(point.value)}, with a run at "
            f"{settings_text(point.location, 4)}."
        ]
    if not (steps := _along_path(fit, descend=False)):
        return [
            "No more runs are needed to compare these levels. To find the best of them, give a "
            f"goal for {fit.response}."
        ]
    if fit.surface and fit.surface.curvature is None:
        return [f"{steps[0]} To lower it, move the opposite way."]
    return steps + _along_path(fit, descend=True)


def _along_path(fit: Fit, descend: bool) -> list[str]:
    if not fit.levers or (path := fit.path(descend=descend)) is None:
        return []
    aim, gains = f"To {'lower' if descend else 'raise'} {fit.response}", path.pop(fit.response)
    if fit.surface and fit.surface.curvature is not None:
        far = gains.idxmin() if descend else gains.idxmax()
        then = "centre a new design" if far == path.index[-1] else "confirm the result"
        point = settings_text(path.loc[far].to_dict(), 4)
        return [f"{aim}, follow the ridge to {point}, and {then} there."]
    # A factor that was positive in every run may well have to be.
    crosses_zero = ((path.iloc[1] <= 0) & (fit.runs[list(path)].min() > 0)).any()
    point = settings_text(path.iloc[0 if crosses_zero else 1].to_dict(), 4)
    slope = "descent" if descend else "ascent"
    return [
        f"{aim}, follow the path of steepest {slope}: try {point}, and continue until the "
        "response stops improving."
    ]
