"""Files in and out. Private: the public names are in `ohmstrata`."""
