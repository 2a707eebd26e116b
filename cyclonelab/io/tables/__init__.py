"""Named columns from a table file, wherever its header is and whatever stands around it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
