"""Light fields, as vector potentials in atomic units."""
