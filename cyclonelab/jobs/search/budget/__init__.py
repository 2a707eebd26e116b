"""`optimize --budget`: a front from few runs of a slow model. A plain search does not load it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
