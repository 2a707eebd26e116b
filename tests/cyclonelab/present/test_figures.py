"""Figures for a paper: every public plot at a journal's width, in the user's own style."""

import io
from functools import partial
from importlib.resources import files

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.textpath import TextPath

import cyclonelab
from cyclonelab import label, plot_front
from cyclonelab.io.columns import QUANTITIES, column
from cyclonelab.present import plots
from cyclonelab.present.plots.canvas import COLOURS

OWN = ["#aa0000", "#00aa00", "#0000aa"]
JOURNAL = {"font.size": 8, "font.family": "serif", "axes.prop_cycle": mpl.cycler(color=OWN)}
PLOTS = [name for name in cyclonelab.__all__ if name.startswith("plot_")]
TABLE = pd.DataFrame({"Eu": [3.0, 5.0, 4.0], "x50": [2.0, 1.0, 1.4]})
ALSO_DRAWN = {"plot_front": {"DataFrame"}}
ALSO_DRAWN |= {name: {"Experiment", "Front"} for name in ("plot_drawing", "plot_solid")}


def arguments_of_plots(root, folder):
    cases = root / "studies" / "cases"
    boiler = cyclonelab.load_case(cases / "boiler.toml")
    rating = cyclonelab.rate(boiler)
    front = cyclonelab.optimize(boiler.replace(optimize={"designs": 8}))
    experiment = cyclonelab.doe(cases / "stairmand_factorial.toml")
    noise = np.random.default_rng(1).normal(1, 0.005, 27)
    runs = experiment.runs.assign(pressure_drop_pa=experiment.runs["pressure_drop_pa"] * noise)
    fit = cyclonelab.analyze(runs, experiment.factors, "pressure_drop_pa")["pressure_drop_pa"]
    validation = cyclonelab.validate(models=["lapple", "iozia-leith", "barth-muschelknautz"])
    (folder / "dust.csv").write_text("size_um,undersize_percent\n2,5\n5,22\n10,50\n20,80\n80,100\n")
    return dict.fromkeys(PLOTS, (fit,)) | {
        "plot_convergence": (front,),
        "plot_drawing": (rating,),
        "plot_dust": (cyclonelab.dust(folder / "dust.csv"),),
        "plot_fan": (cyclonelab.rate(files("cyclonelab") / "case/starters/wood-shop.toml"),),
        "plot_field": (cyclonelab.fiber(80, 0.1),),
        "plot_front": (front,),
        "plot_grade": (rating,),
        "plot_league": (validation,),
        "plot_measured_curve": (validation, 12),
        "plot_parity": (fit.measured, fit.predicted),
        "plot_solid": (rating,),
        "plot_trade_off": (experiment,),
    }


@pytest.fixture(scope="module")
def arguments(request, tmp_path_factory, coarse_flow):
    folder = tmp_path_factory.mktemp("figures")
    return arguments_of_plots(request.config.rootpath, folder) | {"plot_flow": (coarse_flow,)}


def column_wide(layout=None):
    return Figure(figsize=(3.5, 2.8), layout=layout).subplots()


@pytest.mark.parametrize("name", PLOTS)
@pytest.mark.parametrize(("style", "layout"), [(JOURNAL, "constrained"), ({}, None)])
def test_a_plot_fits_a_column_in_the_users_style(arguments, name, style, layout):
    with mpl.rc_context(style):
        before, ax, svg = dict(mpl.rcParams), column_wide(layout), io.StringIO()
        assert getattr(cyclonelab, name)(*arguments[name], ax) is ax
        ax.figure.savefig(svg, format="svg")
        assert dict(mpl.rcParams) == before
        ax.figure.draw_without_rendering()
        drawn, page = ax.figure.get_tightbbox(), ax.figure.bbox_inches.padded(0.02)
    assert page.contains(*drawn.min) and page.contains(*drawn.max)
    assert ax.bbox.height > 0.35 * ax.figure.bbox.height
    assert ("<image" in svg.getvalue()) == (name == "plot_solid")
    assert not any(colour in svg.getvalue() for colour in COLOURS)
    if legend := ax.get_legend():
        box = legend.get_window_extent()
        for line in ax.lines:
            points = line.get_transform().transform(line.get_xydata())
            assert not any(box.contains(*p) and ax.bbox.contains(*p) for p in points)


def test_new_axes_take_our_style_unless_the_user_has_set_one(arguments):
    rating = arguments["plot_grade"][0]
    with mpl.style.context("default"):
        assert to_hex(cyclonelab.plot_grade(rating).lines[0].get_color()) == COLOURS[0]
    with mpl.rc_context(JOURNAL | {"figure.figsize": (3.5, 3)}):
        ax = cyclonelab.plot_grade(rating)
    assert to_hex(ax.lines[0].get_color()) == OWN[0]
    assert (ax.figure.get_figwidth(), ax.xaxis.label.get_size()) == (3.5, 8)
    plt.close("all")


def test_our_saved_pictures_ignore_the_users_style(arguments):
    draw = partial(cyclonelab.plot_grade, *arguments["plot_grade"])
    with mpl.rc_context(JOURNAL):
        styled = plots.picture(draw)
    assert styled == plots.picture(draw)


def test_fronts_of_any_table_overlay_in_the_axes_own_colours():
    ax = column_wide()
    ax.set_prop_cycle(color=OWN)
    plot_front(TABLE, ax, label="first")
    plot_front(2 * TABLE, ax, x="Eu", y="x50", label="second", marker="s")
    assert [to_hex(points.get_facecolor()) for points in ax.collections] == OWN[:2]
    assert ax.collections[0].get_offsets().tolist() == TABLE.to_numpy().tolist()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["first", "second"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Eu", "x50")


def test_a_line_joins_the_front_in_order():
    ax = plot_front(TABLE, column_wide(), ls="-", color="red", label="front", legend=False)
    assert list(ax.lines[0].get_xdata()) == [3, 4, 5]
    assert ax.lines[0].get_color() == "red" and ax.get_legend() is None


def test_a_front_shows_any_columns_in_their_own_units(arguments):
    (front,), svg = arguments["plot_front"], io.StringIO()
    ax = plot_front(front, column_wide(), x="diameter_m", y="cut_size_um", c="efficiency")
    assert list(ax.collections[0].get_offsets()[:, 0]) == list(front.table["diameter_m"])
    assert (ax.get_xlabel(), ax.figure.axes[1].get_ylabel()) == ("Diameter D (m)", "Efficiency")
    ax.figure.savefig(svg, format="svg")
    assert "<image" not in svg.getvalue()
    inches = plot_front(front, column_wide(), x="diameter_m", units="us").collections[0]
    assert list(inches.get_offsets()[:, 0]) == pytest.approx(front.table["diameter_m"] / 0.0254)


def test_a_missing_column_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'d50' is not a column.*Eu, x50"):
        plot_front(TABLE, y="d50")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("flow_m3_s", "Flow (m³/s)"),
        ("fan_power_w", "Fan power (W)"),
        ("pressure_pa", "Pressure (Pa)"),
        ("efficiency", "Efficiency"),
        ("stage_2_cut_size_um_iozia_leith", "Stage 2, cut size, iozia-leith (µm)"),
        ("count_of_runs", "count_of_runs"),
        ("efficiency_measured", "efficiency_measured"),
    ],
)
def test_a_label_has_the_unit_of_the_columns_values(name, expected):
    assert label(name) == expected


def test_latex_labels_are_ascii_that_mathtext_can_set():
    for quantity in QUANTITIES:
        text = label(column(quantity), latex=True)
        assert text.isascii() and len(TextPath((0, 0), text).vertices)
    assert label("my_share, %", latex=True) == r"my$\_$share, $\%$"
    assert len(TextPath((0, 0), label("a_%#{}<>|\\~^±×²°λΔ$", latex=True)).vertices)


@pytest.mark.parametrize("name", PLOTS)
def test_the_wrong_result_is_a_value_error_that_names_the_plot(arguments, name, tmp_path):
    plot, (right, *rest) = getattr(cyclonelab, name), arguments[name]
    results = {type(each[0]): each[0] for each in arguments.values()}
    others = [None, "case.toml", tmp_path, 1.5, [], [{"a": 1}], {"a": 1}, TABLE, column_wide()]
    others += [cyclonelab.rate, results[cyclonelab.Rating].case, results[cyclonelab.Rating]]
    drawn = set()
    for wrong in (*results.values(), *others):
        if type(wrong) is not type(right):
            try:
                plot(wrong, *rest, column_wide())
                drawn.add(type(wrong).__name__)
            except ValueError as error:
                assert name in str(error) or name == "plot_fan"  # or the case has no fan
    # Release 0.3.0 drew these too, since they hold what the plot reads.
    assert drawn == ALSO_DRAWN.get(name, set())


@pytest.mark.parametrize("name", PLOTS)
def test_a_figure_in_place_of_axes_is_a_value_error(arguments, name):
    with pytest.raises(ValueError, match=r"Axes.*Figure"):
        getattr(cyclonelab, name)(*arguments[name], Figure())


def test_the_result_is_checked_by_keyword_too_and_before_a_figure_opens(arguments):
    plt.close("all")
    with pytest.raises(ValueError, match=r"Fit.*Experiment"):
        cyclonelab.plot_main_effects(fit=arguments["plot_trade_off"][0])
    assert not plt.get_fignums()


@pytest.mark.parametrize("plot", [cyclonelab.plot_interaction, cyclonelab.plot_contour])
@pytest.mark.parametrize("pair", [("a", "b"), ("inlet_width_ratio",) * 2, "inlet_width_ratio"])
def test_a_wrong_pair_lists_the_factors(arguments, plot, pair):
    with pytest.raises(ValueError, match="finder_diameter_ratio"):
        plot(*arguments["plot_contour"], pair=pair)
