"""The models of efficiency and of pressure drop.

Each model's docstring gives its equation, units and reference. Its range, status and note stand
once, in `register` above it, which adds them to the docstring that `help` shows.

The symbols of the dimensions are those of `physics.cyclone.dimensions`: D is the barrel's diameter,
a and b the inlet's height and width, De and S the vortex finder's diameter and length, h and H the
heights of the barrel and of the whole, and B the dust outlet's diameter.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
