from .aliasing import aliases
from .augmenting import augment
from .checks import model_doubts
from .command import Command
from .designs import make_design
from .fitting import fit
from .goals import best_settings, desirability
from .nonlinear import CurveFit, fit_curve
from .plan import Factor, Plan
from .regression import Fit
from .running import run_design
from .selection import SurrogateChoice, choose_surrogate
from .sensitivity import Power, power
from .stationary import StationaryPoint
from .surface import Surface
from .surrogates import Surrogate, grid_search, train_surrogate
from .transform import BoxCox, Transform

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
    "train_surrogate",
]
