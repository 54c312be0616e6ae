"""The finite-pulse resonant model of Jiménez-Galán, Martín and Argenti, for any atom."""
