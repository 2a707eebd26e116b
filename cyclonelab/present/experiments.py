"""An analysis in words and tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cyclonelab.present.display import figure, figures
from cyclonelab.present.section import Section
from doe.goals import Goal
from doe.regression import Fit

_MOST_ROWS = 40
NOISELESS = (
    "A formula has no noise, so p-values on its runs mean little: the residual is only what the "
    "polynomial misses. Terms are ranked by their share of the variance instead."
)


def _settings(values: Mapping[Any, Any]) -> str:
    return ", ".join(f"{name} = {figure(value, 6)}" for name, value in values.items())


def best_section(
    goals: Mapping[str, Goal], place: str, run: pd.Series, settings: Mapping[str, float]
) -> Section:
    aims = {"max": "highest", "min": "lowest"}
    wanted = ", ".join(
        f"{aims[goal]} {name}" if isinstance(goal, str) else f"{name} near {goal:g}"
        for name, goal in goals.items()
    )
    sentences = [
        f"For {wanted}, the best is {place}.",
        f"It has {_settings(run)}.",
        f"Between the runs, the fitted models favour {_settings(settings)}.",
    ]
    return Section("Best run", sentences)


def fit_sections(fit: Fit, noiseless: bool, points: pd.DataFrame | None) -> list[Section]:
    sections = [_variance(fit, noiseless)]
    if fit.lenth is not None and not noiseless:
        largest = fit.lenth.sort_values("p")[["term", "effect", "p"]].head(_MOST_ROWS)
        margin = f"An effect beyond ±{figure(fit.lenth['margin'].iloc[0])} is significant at 5 %."
        sections.append(Section(f"{fit.response}: Lenth's method", [margin], figures(largest)))
    sections.append(_regression(fit))
    if points is not None:
        predicted = fit.predict(points).drop(columns=["std_error", "extrapolated"])
        meaning = "95 % intervals: low and high for the mean, run_low and run_high for a new run."
        table = figures(pd.concat([points, predicted], axis=1), 6)
        sections.append(Section(f"{fit.response}: predictions", [meaning], table))
    return sections


def _variance(fit: Fit, noiseless: bool) -> Section:
    table = fit.anova.assign(share=[f"{100 * s:.2f}" if s == s else "" for s in fit.anova["share"]])
    names = {"share": "share (%)", "sum_sq": "sum of squares", "mean_sq": "mean square", "f": "F"}
    if not noiseless:
        table = figures(table, 6).assign(p=table["p"].map(lambda p: figure(p, 3)))
        return Section(f"{fit.response}: ANOVA (type III)", table=table.rename(columns=names))
    ranked = fit.anova["share"].iloc[:-1].dropna().sort_values(ascending=False)
    shown = ranked[ranked >= 5e-5].index[:_MOST_ROWS]
    rest = [f"{len(ranked) - len(shown)} smaller terms are in anova.csv."] * (
        len(shown) < len(ranked)
    )
    table = table.loc[shown, ["term", "share"]].rename(columns=names)
    return Section(f"{fit.response}: share of the variance", rest, table)


def _regression(fit: Fit) -> Section:
    measures = {
        "R²": fit.r_squared,
        "adjusted R²": fit.adjusted_r_squared,
        "predicted R²": fit.predicted_r_squared,
        "residual standard deviation": fit.rmse,
    }
    sentences = [", ".join(f"{n} {figure(v, 6)}" for n, v in measures.items() if v == v) + "."]
    if fit.observed.min() * fit.observed.max() > 0:
        sentences.append(
            f"Relative deviation: mean {100 * fit.mean_relative_deviation:.3g} %, "
            f"largest {100 * fit.max_relative_deviation:.3g} %."
        )
    if point := fit.stationary_point:
        where = "inside the runs" if point.inside else "outside the runs, so not to be trusted"
        sentences.append(
            f"Stationary point: a {point.kind} of {figure(point.value, 6)} at "
            f"{_settings(point.location)}, {where}."
        )
    elif fit.model == "quadratic":
        sentences.append(
            "No single stationary point: the surface is not curved in every direction."
        )
    title = f"{fit.response}: {fit.model} model"
    if len(fit.coefficients) > _MOST_ROWS:
        return Section(
            title, [*sentences, "The coefficients are in the JSON and coefficients.csv."]
        )
    sentences += [f"Real units: {fit.equation(digits=8)}", f"Coded: {fit.equation(coded=True)}"]
    columns = ["term", "estimate", "low", "high", "coded_estimate", "coded_low", "coded_high"]
    table = fit.coefficients[columns].dropna(axis=1, how="all")
    table = table.rename(columns=lambda name: name.replace("_", " "))
    interval = ["Low and high bound the 95 % interval."] * ("low" in table)
    return Section(title, sentences + interval, figures(table, 5))
