"""One module or folder for each command: a case in, a result out."""
