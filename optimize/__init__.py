"""The searches. `Problem` opens any table of results to pymoo, and knows nothing of case files.

The public names are in `__init__.pyi`. Each loads its libraries when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
