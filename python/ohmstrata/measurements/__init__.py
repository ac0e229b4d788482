"""What was measured in the field. Private: the public names are in `ohmstrata`."""
