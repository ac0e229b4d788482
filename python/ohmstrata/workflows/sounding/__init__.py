"""The inversion of surface soundings."""
