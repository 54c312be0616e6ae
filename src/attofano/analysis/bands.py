"""Harmonics and sidebands: band n is centred on n ω_IR less the ionisation energy."""

import math

import numpy as np

from attofano.arrays import Booleans, Floats
from attofano.errors import InputError
from attofano.spectra import Spectrogram, bin_edges


def band_name(order: int) -> str:
    return f"H{order}" if order % 2 else f"SB{order}"


def band_centres(spectrogram: Spectrogram, order: int) -> Floats:
    """Return the centre in eV at each IR photon energy."""
    if math.isnan(spectrogram.ionisation_energy_ev):
        raise InputError("ionisation_energy_ev: bands cannot be placed without it")
    return order * spectrogram.ir_photon_energy_ev - spectrogram.ionisation_energy_ev


def orders_within(spectrogram: Spectrogram, margin: float = 0.45) -> list[int]:
    """List the bands that the energy axis holds, to `margin` ω_IR on both sides, at every ω_IR."""
    photons, energies = spectrogram.ir_photon_energy_ev, spectrogram.electron_energy_ev
    if photons.min() <= 0 or math.isnan(spectrogram.ionisation_energy_ev):
        return []
    low, high = np.array([energies.min(), energies.max()]) + spectrogram.ionisation_energy_ev
    return list(
        range(
            math.ceil(low / photons.min() + margin), math.floor(high / photons.max() - margin) + 1
        )
    )


def band_mask(spectrogram: Spectrogram, order: int) -> Booleans:
    """Mark the points within ω_IR/2 of the centre, shape (IR photon energies, 1, energies)."""
    offsets = spectrogram.electron_energy_ev - band_centres(spectrogram, order)[:, None]
    return np.asarray(np.abs(offsets) <= spectrogram.ir_photon_energy_ev[:, None] / 2)[:, None]


def band_weights(
    spectrogram: Spectrogram, order: int, half_width_ev: float | None = None
) -> Floats:
    """Return how many eV of each bin lie in the band, shape (IR photon energies, 1, energies)."""
    ascending = np.argsort(spectrogram.electron_energy_ev)
    edges = bin_edges(spectrogram.electron_energy_ev[ascending])
    centres = band_centres(spectrogram, order)[:, None]
    half = half_width_ev or spectrogram.ir_photon_energy_ev[:, None] / 2
    return np.diff(np.clip(edges, centres - half, centres + half))[:, None, np.argsort(ascending)]


def band_yield(spectrogram: Spectrogram, order: int, half_width_ev: float | None = None) -> Floats:
    """Integrate the spectrum over band `order`, by default within ω_IR/2 of its centre.

    The result has every axis but the electron energy. Bins at the edges count in part.
    """
    return np.asarray(
        np.sum(spectrogram.spectrum * band_weights(spectrogram, order, half_width_ev), axis=-1)
    )
