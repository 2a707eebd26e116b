"""Repeat the design of the MR-deDuster (Hussein et al., 2020), and search for a better one.

A multicyclone is made of many small cyclones, called cells. The paper screens six shapes of
cell, and then four diameters of the best shape.
"""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import cyclonelab

HERE = Path(__file__).parent
RESULTS = Path("results", "multicyclone")
WATER = 9.80665  # Pa in a millimetre of water
DIAMETERS = [85, 105, 123, 139]  # mm
RATIOS = {"h/D": (1, 2), "S/D": (1, 1.5), "(h - S)/D": (0.5, 1)}
LIMITS = {
    "cut size (µm)": (0, 2.5),
    "efficiency (%)": (90, 100),
    "dp (mm water)": (0, 150),
} | RATIOS
ROUNDING = dict.fromkeys(RATIOS, 1) | {"efficiency (%)": 0}

case = cyclonelab.load_case(HERE / "cases" / "multicyclone.toml")
RESULTS.mkdir(parents=True, exist_ok=True)
# The screening keeps to the paper's criteria. Our warnings are printed once, after the search.
warnings.simplefilter("ignore", cyclonelab.CautionWarning)


def cells(shape: int | list[int], millimetres: float | list[int], **settings) -> pd.DataFrame:
    """Rate single cells of some shapes or diameters, each at 15 m/s."""
    families = [f"mr-deduster-{number}" for number in np.atleast_1d(shape)]
    return cyclonelab.evaluate(
        case.replace(gas={"flow": None}),
        family=families,
        diameter=np.divide(millimetres, 1000),
        inlet_velocity=15,
        grid=True,
        **settings,
    )


def of_one_size(size_um: float | np.ndarray) -> dict:
    """Return the settings of a dust of one size, whose efficiency is the grade efficiency."""
    return {"median": 1e-6 * size_um, "gsd": 1.001}


def criteria(rated: pd.DataFrame) -> pd.DataFrame:
    barrel, finder = rated["barrel_height_ratio"], rated["finder_length_ratio"]
    figures = [rated["cut_size_um"], 100 * rated["efficiency"], rated["pressure_drop_pa"] / WATER]
    return pd.concat([*figures, barrel, finder, barrel - finder], axis=1, keys=list(LIMITS))


def passes(table: pd.DataFrame) -> pd.Series:
    return pd.concat([table[name].between(*span) for name, span in LIMITS.items()], axis=1).all(
        axis=1
    )


def screen(name: str, shape: int | list[int], mm: int | list[int], size_um: float) -> pd.DataFrame:
    table = criteria(cells(shape, mm, **of_one_size(size_um)))
    table.index = pd.Index(shape if name == "shape" else mm, name=name)
    figure, axes = plt.subplots(2, 3, figsize=(9, 5), layout="constrained")
    for ax, (criterion, span) in zip(axes.flat, LIMITS.items(), strict=True):
        sns.barplot(table, x=name, y=criterion, ax=ax)
        ax.axhspan(*span, color="green", alpha=0.15, zorder=0)
        ax.set_xlabel("Shape" if name == "shape" else "Diameter (mm)")
    figure.suptitle(f"The allowed ranges are shaded. The efficiency is at {size_um:g} µm.")
    figure.savefig(RESULTS / f"by_{name}.png")
    plt.close(figure)
    table["passes"], table["rounded"] = passes(table), passes(table.round(ROUNDING))
    table.to_csv(RESULTS / f"by_{name}.csv")
    print(f"By {name}, with the efficiency at {size_um:g} µm:\n{table.round(2).to_string()}\n")
    return table


print(
    "We infer a vortex finder wall of 5 mm from the paper's results. We assume 2.5 turns and a\n"
    "particle density of 2000 kg/m³, which together give its cut size. The gas is air at 25 °C,\n"
    "with an inlet velocity of 15 m/s, and dp is the pressure drop. The column 'passes' says\n"
    "whether a cell meets all the criteria. The column 'rounded' says whether it does so once the\n"
    "ratios are rounded to one decimal and the efficiency to a whole per cent.\n"
)
shapes = screen("shape", [1, 2, 3, 4, 5, 6], 150, 10)
(shape,) = shapes.query("rounded").index
sizes = screen("diameter", shape, DIAMETERS, 5)
(pick,) = sizes.query("rounded").index
printed = criteria(cells(shape, pick, finder_wall=0, **of_one_size(5))).iloc[0]
comparison = pd.DataFrame(
    {
        "paper": [1.7, np.nan, 86, 1.6, 1, 0.7],
        "ours": sizes.loc[pick, list(LIMITS)],
        "no wall, as printed": printed,
    },
    index=list(LIMITS),
)
print(f"The screening selects shape {shape} with a diameter of {pick} mm:")
print(comparison.astype(float).round(2).to_string(na_rep=""))
print("It reaches S/D = 1 and, with our assumptions, an efficiency of 90 % only after rounding.")
print(f"A flow of 4000 m³/h needs {cyclonelab.size(case)['count']} such cells.\n")

look = {"y": "efficiency", "hue": "diameter_m", "palette": "crest", "height": 4, "aspect": 1.5}
curves = cells(shape, DIAMETERS, **of_one_size(np.geomspace(0.3, 30, 60)))
plot = sns.relplot(curves, x="median_um", kind="line", **look)
plot.set_axis_labels(cyclonelab.label("size_um"), "Grade efficiency")
plot.set(xscale="log").savefig(RESULTS / "grade_efficiency.png")
plot = sns.relplot(cells(shape, DIAMETERS), x="cut_size_um", s=80, **look)
plot.set_axis_labels(*map(cyclonelab.label, ["cut_size_um", "efficiency"]))
plot.savefig(RESULTS / "overall_efficiency.png")
plt.close("all")

# On Lapple's curve, an efficiency of 90 % at 5 µm needs a cut size of 5/3 µm.
limits = {
    "diameter": ["85 mm", "150 mm"],
    "count": [1, 200],
    "inlet_velocity": ["14.5 m/s", "15 m/s"],
}
limits |= {"max_cut_size": 5e-6 / 3, "max_pressure_drop": "150 mmWC"}
front = cyclonelab.optimize(
    case.replace(cyclone={"count": cyclonelab.size(case)["count"]}, optimize=limits)
)
front.save(RESULTS / "search")
ends = front.table.iloc[[0, -1]].set_axis(["lowest pressure drop", "most efficient"])
ends = cyclonelab.evaluate(case, ends.filter(regex="_m$|^count$"), **of_one_size(5))
found = criteria(ends).assign(**{"D (mm)": 1000 * ends["diameter_m"], "cells": ends["count"]}).T
print(
    "A search finds these two designs, which meet the same criteria without rounding:",
    found.round(2).to_string(),
    *front.warnings,
    sep="\n",
)
