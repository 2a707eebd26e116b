from physics.calibrated import LEARNED as LEARNED
from physics.calibrated import consensus_on as consensus_on
from physics.calibrated import with_weights as with_weights
