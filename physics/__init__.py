"""Gas, dust and cyclone models. Arrays in, arrays out, SI units; no files and no printing."""

from physics.caution import Caution
from physics.doubts import cautions
from physics.dust import Binned, Dust, LogNormal, RosinRammler
from physics.families import DIMENSIONS, FAMILIES
from physics.filter import Filter
from physics.gas import Gas
from physics.geometry import Geometry, Shape
from physics.operation import Duty
from physics.rating import grade_efficiency, rate_designs
from physics.registry import Models
from physics.stages import Cyclones, Design, Line

__all__ = [
    "DIMENSIONS",
    "FAMILIES",
    "Binned",
    "Caution",
    "Cyclones",
    "Design",
    "Dust",
    "Duty",
    "Filter",
    "Gas",
    "Geometry",
    "Line",
    "LogNormal",
    "Models",
    "RosinRammler",
    "Shape",
    "cautions",
    "grade_efficiency",
    "rate_designs",
]
