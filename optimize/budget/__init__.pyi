from .function import function_task as function_task
from .loop import Found as Found
from .loop import search_on_budget as search_on_budget
from .task import Task as Task
