"""Figures. Private: call a result's `plot()`."""
