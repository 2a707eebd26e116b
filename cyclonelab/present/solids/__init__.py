"""A cyclone as solids. The names are in `__init__.pyi`; manifold3d loads when the first is used."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
