from . import folders as folders
