"""Case files: their keys, and the gas, dust, cyclone and search that they describe."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
