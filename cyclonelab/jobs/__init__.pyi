from . import catalogue as catalogue
from . import pictures as pictures
from . import tolerances as tolerances
