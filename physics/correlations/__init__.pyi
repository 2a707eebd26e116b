from . import cfd as cfd
