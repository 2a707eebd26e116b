from .batch import outcomes as outcomes
from .batch import unsolved as unsolved
from .cache import Run as Run
from .outcome import FAILED as FAILED
from .outcome import penetration as penetration
from .turbulence import C_EPS2 as C_EPS2
