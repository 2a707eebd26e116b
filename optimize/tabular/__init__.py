"""Problems that are stated by the columns of a table, for any algorithm of pymoo.

It loads pymoo only when a name from `__init__.pyi` is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
