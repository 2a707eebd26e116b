from .front import QUICK as QUICK
from .front import refined_front as refined_front
