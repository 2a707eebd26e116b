from .front import refined_front as refined_front
