from .case import figures as figures
