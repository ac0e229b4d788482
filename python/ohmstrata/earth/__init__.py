"""Models of the ground. Private: the public names are in `ohmstrata`."""
