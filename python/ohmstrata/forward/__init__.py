"""Typed operators over the compiled core. Private: the public names are in `ohmstrata`."""

from ohmstrata.forward._runtime import apply_environment

apply_environment()
