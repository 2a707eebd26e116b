from .reading import read_dust as read_dust
