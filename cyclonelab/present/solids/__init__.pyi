from .stl import body_stl as body_stl
from .stl import fluid_stl as fluid_stl
from .view import shaded as shaded
from .view import view_png as view_png
