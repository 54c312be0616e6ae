"""Each method applied to a whole scan."""
