from .aliasing import aliases
from .analysis.assumptions import model_doubts
from .analysis.fitting import fit
from .analysis.goals import best_settings, desirability
from .analysis.nonlinear import CurveFit, fit_curve
from .analysis.ranking import score
from .analysis.regression import Fit
from .analysis.surface import StationaryPoint, Surface
from .analysis.transform import BoxCox, Transform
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
