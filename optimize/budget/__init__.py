"""The search on a slow simulator, in which each batch of runs is chosen from the runs before it.

It loads its libraries only when a name from `__init__.pyi` is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
