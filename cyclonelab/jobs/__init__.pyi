from . import catalogue as catalogue
from . import claims as claims
from . import pictures as pictures
from . import result as result
from . import tolerances as tolerances
