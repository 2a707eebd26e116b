"""A mesh study as a table for a paper, and what it shows in words."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from caution import Caution
from caution.names import joined
from cyclonelab.io.columns import Units
from cyclonelab.present.display import figure, heading, shown_unit
from cyclonelab.present.section import Cells, Section

Record = Mapping[str, Any]  # a row of mesh_study.csv
MESHES = ("coarse", "medium", "fine")

NOUNS = {
    "euler_number": "the Euler number",
    "pressure_drop_pa": "the pressure drop",
    "cut_size_um": "the cut size",
    "peak_swirl_ratio": "the peak swirl",
}
_REASONS = {
    "diverges": "The results do not converge for {}: the steps from mesh to mesh do not clearly "
    "shrink",
    "oscillates": "The results do not converge for {}: the steps from mesh to mesh change sign",
    "unresolved": "The finest mesh changes {} by less than the iteration's error, of about "
    "{error:g} %. No order can be observed in such a small step",
    "unsolved": "The solver did not converge on the {failed} mesh",
}
_USUAL_ORDERS = 1, 3
_LEAST_RATIO = 1.3
_METHOD = (
    "The grid convergence index (GCI) follows Celik et al. (2008), with a safety factor of 1.25. "
    "The cells on the walls keep their thickness on every mesh, so the index covers neither the "
    "wall function nor the model's own error."
)


def study_cautions(records: Sequence[Record], is_numbered: bool) -> list[Caution]:
    """Warn of figures that have no index, unless they have stopped changing."""
    remedy = "Repeat the study at another resolution, or report the values themselves."
    cautions = []
    for stage, own in groupby(records, lambda record: record["stage"]):
        for verdict, text in _without_index(list(own)).items():
            caution = Caution("mesh-not-converged", f"{text} {remedy}", remedy, subject=verdict)
            if verdict != "unresolved":
                cautions.append(caution.at(f"Stage {stage}") if is_numbered else caution)
    return cautions


def _without_index(records: Sequence[Record]) -> dict[str, str]:
    """Return a sentence for each reason that an index is missing."""
    first, sentences = records[0], {}
    failed = " or ".join(mesh for mesh in MESHES if first[f"value_{mesh}"] is None)
    for verdict, reason in _REASONS.items():
        if nouns := [NOUNS[r["quantity"]] for r in records if r["verdict"] == verdict]:
            said = reason.format(joined(nouns), failed=failed, error=100 * first["iteration_error"])
            sentences[verdict] = f"{said}, so no index is given."
    return sentences


def study_section(
    records: Sequence[Record], resolution: float, title: str, units: Units
) -> Section:
    """Return one stage's study, with a column for each quantity."""
    first, sentences = records[0], []
    if good := [r for r in records if r["verdict"] == "converges"]:
        each = [f"{_percent(r['gci_fine'])} % for {NOUNS[r['quantity']]}" for r in good]
        sentences.append(f"On the fine mesh, the grid convergence index is {joined(each)}.")
    sentences += _without_index(records).values()
    low, high = _USUAL_ORDERS
    if odd := [NOUNS[r["quantity"]] for r in good if not low <= r["observed_order"] <= high]:
        sentences.append(
            f"The observed order for {joined(odd)} is far from the scheme's order of 2, so "
            "the extrapolated value and the index are doubtful."
        )
    ratios = first["refinement_ratio_coarse"], first["refinement_ratio_fine"]
    own = next(mesh for mesh in MESHES if first[f"resolution_{mesh}"] == resolution)
    too_low = f"; the method asks for {_LEAST_RATIO} or more" if min(ratios) < _LEAST_RATIO else ""
    resolutions = joined(f"{first[f'resolution_{mesh}']:g}" for mesh in MESHES)
    sentences.append(
        f"The resolutions are {resolutions}, and the refinement ratios {ratios[0]:.3f} and "
        f"{ratios[1]:.3f}{too_low}. All other results are those of the {own} mesh."
    )

    def row(label: str, key: str) -> list[str]:
        shown = ((r[key], shown_unit(r["quantity"], units)[1]) for r in records)
        return [
            label,
            *("–" if value is None else _digits(value * scale) for value, scale in shown),
        ]

    rows = [row(f"{m.title()}, {first[f'cells_{m}']} cells", f"value_{m}") for m in MESHES]
    orders = (r["observed_order"] for r in records)
    rows.append(["Observed order", *("–" if order is None else f"{order:.2f}" for order in orders)])
    rows.append(row("Extrapolated", "extrapolated"))
    rows += [[f"GCI, {m} (%)", *(_percent(r[f"gci_{m}"]) for r in records)] for m in MESHES[1:]]
    labels = [heading(r["quantity"], units) for r in records]
    labels = [label.replace("peak_swirl_ratio", "Peak swirl ratio") for label in labels]
    return Section(title, [*sentences, _METHOD], Cells(["Mesh", *labels], rows))


def _digits(value: float) -> str:
    """Return five significant digits, with any zeros at the end, since the steps are small."""
    return f"{value:#.5g}" if value < 9999.95 else figure(value)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.2f}"
