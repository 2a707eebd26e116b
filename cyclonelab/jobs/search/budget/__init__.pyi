from .on_case import require_runnable as require_runnable
from .on_case import search_case as search_case
from .on_case import without_flows as without_flows
from .on_function import FunctionFront as FunctionFront
from .on_function import search_function as search_function
