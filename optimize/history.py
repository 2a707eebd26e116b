from optimize.nsga2 import Generation as Generation
from optimize.nsga2 import history as history
from optimize.nsga2 import hypervolume as hypervolume
