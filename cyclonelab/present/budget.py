"""What a search on a budget says of its runs, and of whether more would pay."""

from collections.abc import Mapping

import pandas as pd

from cyclonelab.present.display import label_of
from cyclonelab.present.section import Section

_WORTH_MORE = 0.02  # of the hypervolume, gained in the last quarter of the runs


def would_more_pay(history: pd.DataFrame, is_early: bool) -> str:
    """Say how much the last quarter of the runs added to the hypervolume.

    A search `is_early` while most of its runs are those of the start, which no fit has chosen.
    """
    volumes, last = history["hypervolume"].to_numpy(), max(len(history) // 4, 1)
    added = 1 - (volumes[-last - 1] if len(volumes) > last else 0.0)
    verdict = "so a larger budget would probably improve the front"
    if added <= _WORTH_MORE and is_early:
        verdict = f"but most runs went on the start, {verdict}"
    elif added <= _WORTH_MORE:
        verdict = "so a larger budget would probably gain little"
    runs = f"The last {last} runs" if last > 1 else "The last run"
    return f"{runs} added {100 * added:.1f} % of the hypervolume, {verdict}."


def runs_section(runs: pd.DataFrame, history: pd.DataFrame, simulator: str, *more: str) -> Section:
    """The user's own runs are those numbered 0."""
    given = int((runs["run"] == 0).sum())
    counts = {"already recorded": runs.attrs["resumed"], "failed": (runs["error"] != "").sum()}
    some = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    spent = (
        f"The search used {len(runs) - given} runs of {simulator}{f' ({some})' if some else ''}."
    )
    if given:
        spent += f" It also used your {given} runs, which do not count against the budget."
    outlook = would_more_pay(history, is_early=(runs["batch"] <= 1).mean() > 0.5)
    return Section("Runs", [spent, outlook, *more], pictures=["convergence.png"])


def case_notes(errors: Mapping[str, float], has_points: bool, is_unrun: bool) -> list[str]:
    """`errors` are those of the fits, by column; `is_unrun` is said of the existing design."""

    def miss(name: str) -> str:
        size = f"{100 * errors[name]:.1f}" if errors[name] >= 0.001 else "under 0.1"
        return f"{label_of(name).lower()} {size} {'points' if name == 'efficiency' else '%'}"

    notes = [
        "In pareto.csv, rows with was_run = 0 are predicted by fits to the runs. Their "
        f"cross-validation errors are: {', '.join(map(miss, errors))}."
    ]
    if "pressure_drop_pa" not in errors or len(errors) == 1:
        other = "separation" if "pressure_drop_pa" in errors else "pressure drop"
        notes.append(f"The runs do not give the {other}, so it comes from a correlation.")
    elif len(errors) == 2:
        notes.append("Cut size and efficiency are related by Lapple's grade efficiency curve.")
    if has_points:
        notes.append(
            "The runs are at the nominal operating point. The others are scaled from it, at the "
            "same Stokes and Euler numbers."
        )
    return notes + ["The existing design was not run, so it is not compared."] * is_unrun
