"""The inversion for borehole and invasion, depth by depth."""
