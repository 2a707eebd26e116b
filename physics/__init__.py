"""Gas, dust and cyclone models. Arrays in, arrays out, SI units; no files and no printing."""

from caution import Caution
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.families import FAMILIES
from physics.cyclone.geometry import Geometry, Shape, Vanes
from physics.dust import Binned, Dust, LogNormal, RosinRammler
from physics.fiber.filter import Filter
from physics.gas import Gas
from physics.operation import Duty, Operation
from physics.plant.cost import Prices
from physics.plant.ducts import Duct
from physics.plant.emission import Basis
from physics.plant.fan import Fan
from physics.rating import grade_efficiency, rate_designs
from physics.registry import Models
from physics.stages import Cyclones, Design, Line
from physics.validity import cautions

__all__ = [
    "DIMENSIONS",
    "FAMILIES",
    "Basis",
    "Binned",
    "Caution",
    "Cyclones",
    "Design",
    "Duct",
    "Dust",
    "Duty",
    "Fan",
    "Filter",
    "Gas",
    "Geometry",
    "Line",
    "LogNormal",
    "Models",
    "Operation",
    "Prices",
    "RosinRammler",
    "Shape",
    "Vanes",
    "cautions",
    "grade_efficiency",
    "rate_designs",
]
