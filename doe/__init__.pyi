from .aliasing import aliases
from .analysis.linear.transform import BoxCox, Transform
from .analysis.model.assumptions import model_doubts
from .analysis.model.fitting import fit
from .analysis.model.regression import Fit
from .analysis.model.surface import StationaryPoint, Surface
from .analysis.nonlinear import CurveFit, fit_curve
from .analysis.optimum.goals import best_settings, desirability
from .analysis.optimum.ranking import score
from .design.augmenting import augment
from .design.making import make_design
from .design.plan import Factor, Plan
from .design.power import Power, power
from .runner.command import Command
from .runner.running import run_design
from .surrogate.selection import SurrogateChoice, choose_surrogate
from .surrogate.training import Surrogate, grid_search, train_surrogate

__all__ = [
    "BoxCox",
    "Command",
    "CurveFit",
    "Factor",
    "Fit",
    "Plan",
    "Power",
    "StationaryPoint",
    "Surface",
    "Surrogate",
    "SurrogateChoice",
    "Transform",
    "aliases",
    "augment",
    "best_settings",
    "choose_surrogate",
    "desirability",
    "fit",
    "fit_curve",
    "grid_search",
    "make_design",
    "model_doubts",
    "power",
    "run_design",
    "score",
    "train_surrogate",
]
