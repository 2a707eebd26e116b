"""Plots stay legible with many factors, long names, extreme values and far-off designs."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import cyclonelab
import doe
from cyclonelab.present import plots

LINERS = ["stainless steel 316L, polished inside and out", "mild steel with ceramic", "basalt"]
LEVELS = {
    "ratios": {"a": [0.475, 0.5, 0.525], "b": [0.19, 0.2, 0.21], "De": [0.475, 0.5, 0.525]},
    "many": {f"a_long_factor_name_{i}": [0.125, 0.1875, 0.25] for i in range(15)},
    "long": {"liner": LINERS, "rig": [f"rig number {i}" for i in range(25)]},
    "extreme": {"viscosity": [1.81e-9, 1.8101e-9, 1.8102e-9], "modulus": [1e9, 1.1e9, 1e11]},
}


def generated_fit(levels, mean=10.0):
    random = np.random.default_rng(1)
    runs = pd.DataFrame({name: random.choice(each, 200) for name, each in levels.items()})
    return doe.fit(runs.assign(y=random.normal(mean, 1, 200)), list(levels), "y", "linear")


def drawn(plot, result, ours=True):
    """Return the axes of one of our pictures, or of a user's figure one column wide."""
    if ours:
        axes = []
        plots.picture(lambda ax: axes.append(plot(result, ax)), size=(7.5, 4.2))
        ax = axes[0]
    else:
        ax = plot(result, Figure(figsize=(3.5, 2.8), layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize("plot", [cyclonelab.plot_main_effects, cyclonelab.plot_interaction])
@pytest.mark.parametrize(("levels", "ours"), list(product(LEVELS, [True, False])))
def test_no_two_tick_labels_touch(plot, levels, ours):
    ax = drawn(plot, generated_fit(LEVELS[levels]), ours)
    for axes in (ax, *ax.child_axes):
        boxes = [text.get_window_extent() for text in axes.get_xticklabels() if text.get_text()]
        assert len(boxes) >= 2
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert ax.bbox.height > 0.25 * ax.figure.bbox.height


def test_levels_that_differ_in_the_seventh_digit_keep_their_own_lines_and_labels():
    pressures = [101325.1, 101325.2, 101325.3]
    fit = generated_fit({"a": [1, 2], "p": pressures})
    legend = drawn(cyclonelab.plot_interaction, fit).get_legend()
    assert [float(text.get_text()) for text in legend.get_texts()] == pressures
    ticks = drawn(cyclonelab.plot_main_effects, fit).get_xticklabels()
    assert [float(text.get_text()) for text in ticks] == [1, 2, *pressures]


@pytest.mark.parametrize("ours", [True, False])
def test_a_flat_box_cox_curve_is_drawn_flat_and_names_no_best_power(ours):
    fit = generated_fit(LEVELS["ratios"], mean=27000)
    ax = drawn(cyclonelab.plot_box_cox, fit, ours)
    assert fit.box_cox.is_open and ax.get_title()
    assert ax.get_ylim()[0] < -3.84 / 2  # the 95 % point of chi-squared with one degree of freedom
    assert not any("λ" in text.get_text() for text in ax.get_legend().get_texts())


def test_a_far_off_design_leaves_the_front_its_room(request):
    case = cyclonelab.load_case(request.config.rootpath / "studies/cases/boiler.toml")
    front = cyclonelab.optimize(
        case.replace(cyclone={"diameter": "0.5 m"}, optimize={"designs": 8})
    )
    drops, own = front.table["pressure_drop_pa"], front.own["pressure_drop_pa"]
    assert own > 3 * drops.max()
    ax = drawn(cyclonelab.plot_front, front)
    ends = ax.transData.transform([(drops.min(), 50), (drops.max(), 50)])[:, 0]
    assert np.ptp(ends) > 0.5 * ax.bbox.width
    assert [text.get_text().split()[0] for text in ax.texts] == [f"{own:.0f}"]
