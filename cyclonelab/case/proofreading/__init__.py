"""Reading a case as people type it: what has one meaning is taken, and the rest is reported.

The search for faults loads only when a case has one.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
