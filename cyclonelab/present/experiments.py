"""An analysis in words and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cyclonelab.present.display import figure, figures
from cyclonelab.present.findings import in_words, settings_text
from cyclonelab.present.section import Section
from doe.doubt import Doubt
from doe.goals import Goal, limits_of, seeks_low
from doe.reduction import SIGNIFICANT
from doe.regression import Fit

_MOST_ROWS = 40
_SHORT_NAME = 20  # beside longer names of terms, a wide table would not fit
NOISELESS = (
    "A formula has no noise, so p-values on its runs mean little: the residual is only what the "
    "polynomial misses. Terms are ranked by their share of the variance instead."
)


# The part of a response's summary that a warning stands in; any other stands with the ANOVA.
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
    ends = f" (useless at {limits[0]}, ideal at {limits[1]})" if limits else ""
    return f"{'lowest' if seeks_low(goal) else 'highest'} {name}{ends}"


def best_section(
    goals: Mapping[str, Goal], place: str, run: pd.Series, settings: Mapping[str, float]
) -> Section:
    wanted = ", ".join(_wanted(name, goal) for name, goal in goals.items())
    sentences = [
        f"For {wanted}, the best is {place}.",
        f"It has {settings_text(run.dropna().to_dict())}.",
        f"The best settings, by the fitted models, are {settings_text(settings)}.",
    ]
    return Section("Best run", sentences)


def fit_sections(
    fit: Fit, stem: str, doubts: Sequence[Doubt], points: pd.DataFrame | None, descend: bool
) -> list[Section]:
    """Return a response's tables, each with its warnings and the pictures named from `stem`."""
    parts = {
        "reduction": _reduction(fit),
        "variance": _shares(fit) if fit.noiseless else _anova(fit),
        "lenth": _lenth(fit),
        "effects": Section("effects"),
        "comparisons": _comparisons(fit),
        "model": _regression(fit),
        "fit": Section("the fit"),
        "predictions": None if points is None else _predictions(fit, points),
        "canonical": _canonical(fit),
        "path": _path(fit, descend),
        "checks": _checks(fit),
        "residuals": Section("residuals"),
    }
    return [
        replace(
            section,
            title=f"{fit.response}: {section.title}",
            pictures=[f"{stem}_{kind}.png" for kind in _PICTURES.get(part, ())],
            warnings=[d.text for d in doubts if _PLACES.get(d.code, "variance") == part],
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
    more = f", and {len(dropped) - _MOST_ROWS} more" * (len(dropped) > _MOST_ROWS)
    sentences = [f"Dropped in turn: {', '.join(dropped[:_MOST_ROWS])}{more}."]
    flattered = "The same runs chose the terms that remain, so their p-values flatter them."
    return Section("reduction", sentences + [flattered] * fit.is_tested)


def _percentages(fit: Fit) -> pd.Series:
    return fit.anova["share"].map(lambda share: f"{100 * share:.2f}" if share == share else "")


def _anova(fit: Fit) -> Section:
    table = fit.anova.assign(share=_percentages(fit))
    if fit.residual_df == 0:
        table = table.drop(index=table.index[len(fit.terms) : -1])
    table = _with_p(table, 6)
    names = {"share": "share (%)", "sum_sq": "sum of squares", "mean_sq": "mean square", "f": "F"}
    table = table.loc[:, (table != "").any()].rename(columns=names | {"error_df": "error df"})
    sentences = [f"Of {fit.label}."] if fit.transform else []
    if fit.is_split_plot:
        sentences.append("A split plot: what is set once in a whole plot is tested between them.")
    return Section(f"ANOVA (type {fit.sums_of_squares})", sentences, table)


def _shares(fit: Fit) -> Section:
    ranked = fit.anova["share"].iloc[:-1].dropna().sort_values(ascending=False)
    shown = ranked[ranked >= 5e-5].index[:_MOST_ROWS]
    table = pd.DataFrame({"term": fit.anova["term"], "share (%)": _percentages(fit)}).loc[shown]
    rest = ["Smaller terms are in anova.csv."] if len(shown) < len(ranked) else []
    return Section("share of the variance", rest, table)


def _lenth(fit: Fit) -> Section | None:
    if fit.lenth is None or fit.noiseless:
        return None
    largest = fit.lenth.sort_values("p").head(_MOST_ROWS)
    sentence = "An effect beyond its margin is significant at 5 %."
    sentence += " Go by these tests, and not by F on one degree of freedom." * fit.residual_df
    return Section(
        "Lenth's method", [sentence], _with_p(largest[["term", "effect", "margin", "p"]], 4)
    )


def _comparisons(fit: Fit) -> Section | None:
    """Show the factors of over two levels; at two, the ANOVA has made the comparison."""
    pairs = fit.comparisons
    pairs = pairs[[fit.runs[name].nunique() > 2 for name in pairs["factor"]]]
    if pairs.empty:
        return None
    sentences = [
        "The first level's mean less the second's. A factor's intervals hold together at 95 %."
    ]
    crossed = {name for term in fit.active_terms if term[1:] for name, _ in term}
    if names := [name for name in pairs["factor"].unique() if name in crossed]:
        sentences.append(
            f"An interaction matters, so for {in_words(names)} these are only averages."
        )
    if len(pairs) > _MOST_ROWS:
        pairs = pairs.nsmallest(_MOST_ROWS, "p").sort_index()
        sentences.append("These are the clearest; all are in the JSON and comparisons.csv.")
    return Section("Tukey's comparisons", sentences, _with_p(pairs, 5))


def _predictions(fit: Fit, points: pd.DataFrame) -> Section:
    predicted = fit.predict(points).drop(columns=["std_error", "extrapolated"])
    shown = figures(predicted, 6).replace({"estimate": {"": "not estimable"}})
    middle = "median" if fit.transform else "mean"
    meaning = f"95 % intervals: low and high for the {middle}, run_low and run_high for a new run."
    return Section("predictions", [meaning], pd.concat([figures(points, 6), shown], axis=1))


def _canonical(fit: Fit) -> Section | None:
    if fit.surface is None or (axes := fit.surface.canonical) is None or len(axes) < 2:
        return None
    sentence = (
        "Each row is a principal axis of the surface, which bends down along it where the "
        f"eigenvalue is negative. One coded unit is {settings_text(fit.surface.unit.to_dict(), 4)}."
    )
    table = axes.round(4).add(0.0).reset_index(allow_duplicates=True)
    return Section("canonical analysis", [sentence], figures(table, 5), detail=fit.noiseless)


def _path(fit: Fit, descend: bool) -> Section | None:
    if not fit.levers or fit.surface is None or (path := fit.path(descend=descend)) is None:
        return None
    if fit.surface.curvature is None:
        slopes = (fit.surface.steepest_ascent or {}).items()
        direction = settings_text({n: -x if descend else x for n, x in slopes}, 4)
        title = f"steepest {'descent' if descend else 'ascent'}"
        sentence = (
            f"The coded direction is {direction}. Past a distance of 1 the path leaves the runs, "
            "and the response is only a guess."
        )
        if fit.curvature_p < SIGNIFICANT:
            return Section(
                title,
                [f"The coded direction is {direction}, but the surface soon bends away from it."],
            )
    else:
        title, extreme = "ridge", "lowest" if descend else "highest"
        sentence = f"The {extreme} {fit.response} at each coded distance from the centre."
    table = figures(path.reset_index(allow_duplicates=True), 5)
    return Section(title, [sentence], table, detail=fit.noiseless)


def _checks(fit: Fit) -> Section:
    sentences = []
    best = fit.box_cox if np.isfinite(fit.rmse) else None
    if best and best.is_open and not fit.transform:
        sentences.append("Box-Cox: no power of the response suits the model better than another.")
    elif best:
        sentences.append(
            f"Box-Cox: the likeliest power is λ = {best.power:.2f}, from {best.low:.2f} to "
            f"{best.high:.2f} at 95 %; 1 is no transform, and 0 the logarithm."
        )
    runs, table = fit.influence, None
    unusual = runs[runs["outlier"] | (runs["studentized"].abs() > 3) | (runs["cooks_distance"] > 1)]
    if len(unusual) and fit.residual_df > 2 and not fit.noiseless:
        sentences.append("These runs lie furthest from the fit, or sway it most.")
        table = unusual.drop(columns="outlier").nlargest(10, "cooks_distance")
        table.columns = ["leverage", "studentised residual", "Cook's distance"]
        table = figures(
            table.rename_axis(runs.index.name or "row").reset_index(allow_duplicates=True)
        )
    return Section("checks", sentences, table, detail=fit.noiseless)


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
            f"Relative deviation: mean {100 * fit.mean_relative_deviation:.3g} %, "
            f"largest {100 * fit.max_relative_deviation:.3g} %."
        )
    if point := fit.stationary_point:
        where = "inside the runs" if point.inside else "outside the runs, so not to be trusted"
        sentences.append(
            f"Stationary point: a {point.kind} of {figure(point.value, 6)} at "
            f"{settings_text(point.location)}, {where}."
        )
    elif fit.model == "quadratic":
        sentences.append(
            "No single stationary point: the surface is not curved in every direction."
        )
    title = f"{'reduced' if fit.dropped else fit.model} model"
    if len(fit.coefficients) > _MOST_ROWS:
        return Section(
            title, [*sentences, "The coefficients are in the JSON and coefficients.csv."]
        )
    sentences.append(f"Real units: {fit.equation(digits=8)}")
    columns = ["term", "estimate", "low", "high"]
    if fit.numeric_factors:  # categories have no coded units
        sentences.append(f"Coded: {fit.equation(coded=True)}")
        short = fit.coefficients["term"].str.len().max() <= _SHORT_NAME
        columns += ["coded_estimate", *["coded_low", "coded_high"] * int(short)]
    table = fit.coefficients[columns].assign(VIF=fit.coefficients["vif"].round(2))
    table = table.dropna(axis=1, how="all").rename(columns=lambda name: name.replace("_", " "))
    interval = ["Low and high bound the 95 % interval."] * ("low" in table)
    return Section(title, sentences + interval, figures(table, 5))
