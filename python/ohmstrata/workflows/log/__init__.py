"""The inversion of a whole well for its beds."""
