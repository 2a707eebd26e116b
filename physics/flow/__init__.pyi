from .batch import outcomes as outcomes
from .cache import Run as Run
from .outcome import FAILED as FAILED
from .outcome import penetration as penetration
