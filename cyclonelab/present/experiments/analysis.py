"""An analysis in words and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.present.display import figure, figures
from cyclonelab.present.experiments.findings import in_words, settings_text
from cyclonelab.present.section import Section
from doe.analysis.inference.reduction import SIGNIFICANT
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.goals import Goal, limits_of, seeks_low
from doe.coding import log_label

_MOST_ROWS = 40
_SHORT_NAME = 20  # beside longer names of terms, a wide table would not fit
_SHARE = "% of total"
_COLUMNS = {
    "low": "CI low",
    "high": "CI high",
    "run_low": "PI low",
    "run_high": "PI high",
    "coded_estimate": "coded estimate",
    "coded_low": "coded low",
    "coded_high": "coded high",
}
NOISELESS = (
    "Calculated results have no experimental error, so p-values mean little: the residual is only "
    "the polynomial's lack of fit. Terms are ranked by their contribution to the variance instead."
)


# The part of a response's summary in which each warning is shown; others go with the ANOVA.
_PLACES = {
    "collinear": "model",
    "uncentred": "model",
    "outlier": "checks",
    "transform": "checks",
    "extrapolated": "predictions",
    "not-predicted": "predictions",
}
_PICTURES = {
    "effects": ("effects", "half_normal", "main_effects", "interactions"),
    "fit": ("predicted", "contour"),
    "residuals": ("residuals", "run_order", "box_cox"),
}


def _wanted(name: str, goal: Goal) -> str:
    limits = [f"{limit:g}" for limit in limits_of(goal)]
    if len(limits) == 1:
        return f"{name} near {limits[0]}"
    if len(limits) == 3:
        return f"{name} near {limits[1]} (within {limits[0]} to {limits[2]})"
    ends = f" (unacceptable at {limits[0]}, ideal at {limits[1]})" if limits else ""
    return f"the {'lowest' if seeks_low(goal) else 'highest'} {name}{ends}"


def best_section(
    goals: Mapping[str, Goal], row: str, run: pd.Series | None, settings: Mapping[str, float] | None
) -> Section:
    """Name the best run, as a `row` or a line, and the predicted optimum."""
    wanted = " and ".join(_wanted(name, goal) for name, goal in goals.items())
    sentences = [f"No run has a value for each of {in_words(list(goals))}, so none is the best."]
    if run is not None:
        sentences = [
            f"For {wanted}, the best of the runs is {row} {run.name}.",
            f"It has {settings_text(run.dropna().to_dict())}.",
        ]
    if settings is None:
        sentences.append("No optimum is predicted, because the responses' runs do not overlap.")
    else:
        sentences.append(f"The fitted models predict the optimum at {settings_text(settings)}.")
    return Section("Best run", sentences)


def fit_sections(
    fit: Fit, stem: str, cautions: Sequence[Caution], points: pd.DataFrame | None, descend: bool
) -> list[Section]:
    """Return a response's tables, each with its warnings and the pictures named from `stem`."""
    parts = {
        "reduction": _reduction(fit),
        "variance": _shares(fit) if fit.noiseless else _anova(fit),
        "lenth": _lenth(fit),
        "effects": Section("effect plots"),
        "comparisons": _comparisons(fit),
        "model": _regression(fit),
        "fit": Section("plots of the fitted model"),
        "predictions": None if points is None else _predictions(fit, points),
        "canonical": _canonical(fit),
        "path": _path(fit, descend),
        "checks": _checks(fit),
        "residuals": Section("residual plots"),
    }
    return [
        replace(
            section,
            title=f"{fit.response}: {section.title}",
            pictures=[f"{stem}_{kind}.png" for kind in _PICTURES.get(part, ())],
            warnings=[c.text for c in cautions if _PLACES.get(c.code, "variance") == part],
        )
        for part, section in parts.items()
        if section
    ]


def _with_p(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    return figures(table, digits).assign(p=[figure(p, 3) for p in table["p"]])


def _reduction(fit: Fit) -> Section | None:
    if not fit.dropped:
        return None
    dropped = [f"{term} (p = {figure(p, 2)})" for term, p in fit.dropped.items()]
    more = f", and {len(dropped) - _MOST_ROWS} more" if len(dropped) > _MOST_ROWS else ""
    sentences = [f"Terms removed, in order: {', '.join(dropped[:_MOST_ROWS])}{more}."]
    if fit.is_tested:
        sentences.append(
            "The remaining terms were selected on the same data, so their p-values are too small."
        )
    return Section("backward elimination", sentences)


def _percentages(fit: Fit) -> pd.Series:
    return fit.anova["share"].map(lambda share: f"{100 * share:.2f}" if share == share else "")


def _anova(fit: Fit) -> Section:
    table = fit.anova.assign(share=_percentages(fit))
    if fit.residual_df == 0:
        table = table.drop(index=table.index[len(fit.terms) : -1])
    table = _with_p(table, 6)
    names = {"share": _SHARE, "sum_sq": "sum of squares", "mean_sq": "mean square", "f": "F"}
    table = table.loc[:, (table != "").any()].rename(columns=names | {"error_df": "error df"})
    sentences = [f"The response is analysed as {fit.label}."] if fit.transform else []
    if fit.log:
        sentences.append(f"The terms are in the logarithm of {in_words(fit.log)}.")
    if fit.is_split_plot:
        sentences.append(
            "In this split-plot design, whole-plot terms are tested against the whole-plot error."
        )
    return Section(f"ANOVA (type {fit.sums_of_squares})", sentences, table)


def _shares(fit: Fit) -> Section:
    ranked = fit.anova["share"].iloc[:-1].dropna().sort_values(ascending=False)
    shown = ranked[ranked >= 5e-5].index[:_MOST_ROWS]
    table = pd.DataFrame({"term": fit.anova["term"], _SHARE: _percentages(fit)}).loc[shown]
    rest = ["Smaller terms are in anova.csv."] if len(shown) < len(ranked) else []
    return Section("contributions to the variance", rest, table)


def _lenth(fit: Fit) -> Section | None:
    if fit.lenth is None or fit.noiseless:
        return None
    largest = fit.lenth.sort_values("p").head(_MOST_ROWS)[["term", "effect", "margin", "p"]]
    sentence = "An effect larger than its margin of error is significant at the 5 % level."
    if fit.residual_df:
        sentence += " Use these tests, because the F tests have only one error degree of freedom."
    return Section("Lenth's method", [sentence], _with_p(largest, 4))


def _comparisons(fit: Fit) -> Section | None:
    """Compare the factors with more than two levels; at two, the ANOVA is the comparison."""
    pairs = fit.comparisons
    pairs = pairs[[fit.runs[name].nunique() > 2 for name in pairs["factor"]]]
    if pairs.empty:
        return None
    sentences = [
        "Each difference is the mean at the first level minus the mean at the second. Low and "
        "high are simultaneous 95 % confidence limits for each factor."
    ]
    crossed = {name for term in fit.active_terms if term[1:] for name, _ in term}
    if names := [name for name in pairs["factor"].unique() if name in crossed]:
        sentences.append(
            f"An interaction is significant, so the differences for {in_words(names)} are only "
            "averages over the other factors."
        )
    if len(pairs) > _MOST_ROWS:
        pairs = pairs.nsmallest(_MOST_ROWS, "p").sort_index()
        sentences.append("Only the most significant pairs are shown; comparisons.csv has them all.")
    return Section("Tukey's pairwise comparisons", sentences, _with_p(pairs, 5))


def _predictions(fit: Fit, points: pd.DataFrame) -> Section:
    predicted = fit.predict(points).drop(columns=["std_error", "extrapolated"])
    shown = figures(predicted, 6).replace({"estimate": {"": "not estimable"}})
    middle = "median" if fit.transform else "mean"
    meaning = (
        f"CI is the 95 % confidence interval of the {middle}, and PI is the 95 % prediction "
        "interval of one new run."
    )
    shown = shown.rename(columns=_COLUMNS)
    return Section("predictions", [meaning], pd.concat([figures(points, 6), shown], axis=1))


def _canonical(fit: Fit) -> Section | None:
    if fit.surface is None or (axes := fit.surface.canonical) is None or len(axes) < 2:
        return None
    unit = {log_label(str(name), fit.log): step for name, step in fit.surface.unit.items()}
    sentence = (
        "Each row is a principal axis of the surface, which curves downwards along it if the "
        f"eigenvalue is negative. One coded unit is {settings_text(unit, 4)}."
    )
    table = axes.round(4).add(0.0).reset_index(allow_duplicates=True)
    return Section("canonical analysis", [sentence], figures(table, 5), detail=fit.noiseless)


def _path(fit: Fit, descend: bool) -> Section | None:
    if not fit.levers or fit.surface is None or (path := fit.path(descend=descend)) is None:
        return None
    if fit.surface.curvature is None:
        slopes = (fit.surface.steepest_ascent or {}).items()
        direction = settings_text({n: -x if descend else x for n, x in slopes}, 4)
        direction = f"In coded units, the direction is {direction}."
        title = f"path of steepest {'descent' if descend else 'ascent'}"
        sentence = (
            f"{direction} Beyond a distance of 1, the path leaves the region of the runs and the "
            "response is extrapolated."
        )
        if fit.curvature_p < SIGNIFICANT:
            curved = "The curvature is significant, so this applies only near the centre."
            return Section(title, [f"{direction} {curved}"])
    else:
        title, extreme = "ridge analysis", "lowest" if descend else "highest"
        sentence = (
            f"Each row gives the settings with the {extreme} {fit.response} at that coded "
            "distance from the centre."
        )
    table = figures(path.reset_index(allow_duplicates=True), 5)
    return Section(title, [sentence], table, detail=fit.noiseless)


def _checks(fit: Fit) -> Section:
    sentences = []
    best = fit.box_cox if np.isfinite(fit.rmse) else None
    if best and best.is_open and not fit.transform:
        sentences.append("The Box-Cox method finds no power of the response better than another.")
    elif best:
        sentences.append(
            f"The Box-Cox estimate is λ = {best.power:.2f}, with a 95 % confidence interval of "
            f"{best.low:.2f} to {best.high:.2f}. A λ of 1 means no transformation, and 0 means "
            "the logarithm."
        )
    runs, table = fit.influence, None
    unusual = runs[runs["outlier"] | (runs["studentized"].abs() > 3) | (runs["cooks_distance"] > 1)]
    if len(unusual) and fit.residual_df > 2 and not fit.noiseless:
        sentences.append("These runs have large residuals or a large influence on the fit.")
        table = unusual.drop(columns="outlier").nlargest(10, "cooks_distance")
        table.columns = ["leverage", "studentised residual", "Cook's distance"]
        table = table.rename_axis(runs.index.name or "row")
        table = figures(table.reset_index(allow_duplicates=True))
    return Section("diagnostics", sentences, table, detail=fit.noiseless)


def _regression(fit: Fit) -> Section:
    measures = {
        "R²": fit.r_squared,
        "adjusted R²": fit.adjusted_r_squared,
        "predicted R²": fit.predicted_r_squared,
        "residual standard deviation": fit.rmse,
    }
    sentences = [", ".join(f"{n} {figure(v, 6)}" for n, v in measures.items() if v == v) + "."]
    if fit.measured.min() * fit.measured.max() > 0 and np.isfinite(fit.rmse):
        sentences.append(
            f"Relative error of the fitted values: mean {100 * fit.mean_relative_deviation:.3g} %, "
            f"largest {100 * fit.max_relative_deviation:.3g} %."
        )
    if point := fit.stationary_point:
        where = "inside the region of the runs"
        if not point.inside:
            where = "outside the region of the runs, so it is not reliable"
        kind = "saddle point" if point.kind == "saddle" else point.kind
        sentences.append(
            f"The stationary point is a {kind} of {figure(point.value, 6)} at "
            f"{settings_text(point.location)}. It lies {where}."
        )
    elif fit.model == "quadratic":
        sentences.append(
            "There is no unique stationary point: the surface is not curved in every direction."
        )
    title = f"{'reduced' if fit.dropped else fit.model} model"
    if len(fit.coefficients) > _MOST_ROWS:
        sentences.append("The coefficients are in the JSON and coefficients.csv.")
        return Section(title, sentences)
    sentences.append(f"In natural units: {fit.equation(digits=8)}")
    columns = ["term", "estimate", "low", "high"]
    if fit.numeric_factors:  # categories have no coded units
        sentences.append(f"In coded units: {fit.equation(coded=True)}")
        short = fit.coefficients["term"].str.len().max() <= _SHORT_NAME
        columns += ["coded_estimate", "coded_low", "coded_high"] if short else ["coded_estimate"]
    table = fit.coefficients[columns].assign(VIF=fit.coefficients["vif"].round(2))
    table = table.dropna(axis=1, how="all").rename(columns=_COLUMNS)
    if _COLUMNS["low"] in table:
        sentences.append("Low and high are the limits of the 95 % confidence interval (CI).")
    return Section(title, sentences, figures(table, 5))
