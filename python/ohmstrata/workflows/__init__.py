"""Data in, result out. Private: the public names are in `ohmstrata`."""
