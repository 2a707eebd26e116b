from . import datasheet as datasheet
from . import page as page
