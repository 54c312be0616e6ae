"""Attosecond two-photon spectra: ab initio, from the finite-pulse Fano model, and fitted."""

__version__ = "0.1.0"
