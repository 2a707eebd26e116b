"""Plots of tables. Each function draws on the axes given, or on new ones, and returns them.

The names are in `__init__.pyi`; matplotlib loads when the first is used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
