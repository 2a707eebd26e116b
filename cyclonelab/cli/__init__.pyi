from . import comparison as comparison
from . import cyclones as cyclones
from . import experiments as experiments
from . import flow as flow
from . import inputs as inputs
from . import sheets as sheets
from . import trust as trust
