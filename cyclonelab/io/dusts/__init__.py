"""Size distributions from the files that instruments and people write.

The reader compiles its vocabulary as it loads, so a case without a dust file does not load it.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
