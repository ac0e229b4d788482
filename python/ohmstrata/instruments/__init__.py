"""Electrode arrangements. Private: the public names are in `ohmstrata`."""
