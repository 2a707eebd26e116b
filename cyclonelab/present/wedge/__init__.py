"""The model of `physics.flow` as an OpenFOAM wedge. It loads that solver only when first used."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
