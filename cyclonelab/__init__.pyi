from .case.case import Case, load_case
from .case.json_schema import case_schema
from .io.errors import CautionWarning, InfeasibleError
from .jobs.calibration import Calibration, calibrate
from .jobs.catalogue import models
from .jobs.comparison import Comparison, compare
from .jobs.draw import Drawings, draw
from .jobs.dust import DustFile, dust, plot_dust
from .jobs.evaluate import evaluate
from .jobs.experiments.additions import augment
from .jobs.experiments.analysis import Analysis, plot_trade_off
from .jobs.experiments.measured import analyze
from .jobs.experiments.on_models import Experiment, doe
from .jobs.experiments.sheets import RunSheet, sheet
from .jobs.experiments.simulation import Simulation, simulate
from .jobs.fibers.network import FiberNetwork, fiber_network
from .jobs.fibers.solve import Fiber, fiber, plot_field
from .jobs.flow.plotting import plot_flow
from .jobs.flow.result import Flow
from .jobs.flow.run import flow
from .jobs.learning.scores import Validation, plot_league, plot_measured_curve
from .jobs.learning.training import Training, train
from .jobs.learning.validation import validate
from .jobs.problem import Problem
from .jobs.rating import Rating, rate
from .jobs.rating_plots import plot_drawing, plot_fan, plot_grade, plot_solid
from .jobs.search.budget.on_function import FunctionFront
from .jobs.search.front import Front, plot_convergence
from .jobs.search.front_plot import plot_front
from .jobs.search.picking import pick
from .jobs.search.run import optimize
from .jobs.sizing import Sizing, size
from .jobs.starter import init
from .jobs.tolerances import Scatter
from .present.labels import label
from .present.plots.diagnostics import (
    plot_box_cox,
    plot_half_normal,
    plot_predicted,
    plot_residuals,
    plot_run_order,
)
from .present.plots.experiments import (
    plot_contour,
    plot_effects,
    plot_interaction,
    plot_main_effects,
)
from .present.plots.parity import plot_parity

__all__ = [
    "Analysis",
    "Calibration",
    "Case",
    "CautionWarning",
    "Comparison",
    "Drawings",
    "DustFile",
    "Experiment",
    "Fiber",
    "FiberNetwork",
    "Flow",
    "Front",
    "FunctionFront",
    "InfeasibleError",
    "Problem",
    "Rating",
    "RunSheet",
    "Scatter",
    "Simulation",
    "Sizing",
    "Training",
    "Validation",
    "analyze",
    "augment",
    "calibrate",
    "case_schema",
    "compare",
    "doe",
    "draw",
    "dust",
    "evaluate",
    "fiber",
    "fiber_network",
    "flow",
    "init",
    "label",
    "load_case",
    "models",
    "optimize",
    "pick",
    "plot_box_cox",
    "plot_contour",
    "plot_convergence",
    "plot_drawing",
    "plot_dust",
    "plot_effects",
    "plot_fan",
    "plot_field",
    "plot_flow",
    "plot_front",
    "plot_grade",
    "plot_half_normal",
    "plot_interaction",
    "plot_league",
    "plot_main_effects",
    "plot_measured_curve",
    "plot_parity",
    "plot_predicted",
    "plot_residuals",
    "plot_run_order",
    "plot_solid",
    "plot_trade_off",
    "rate",
    "sheet",
    "simulate",
    "size",
    "train",
    "validate",
]
