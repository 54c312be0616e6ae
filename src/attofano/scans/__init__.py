"""A study's pulses and axes as fields and arrays in atomic units."""
