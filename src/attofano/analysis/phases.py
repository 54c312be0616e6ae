"""The beating of the bands of a spectrogram that has only the three core axes."""

import numpy as np

from attofano.analysis.bands import band_yield
from attofano.analysis.beating import Beating, fit_beating, wrapped
from attofano.arrays import Floats
from attofano.spectra import Spectrogram


def apparent_phase(spectrogram: Spectrogram, order: int, reference: int | None = None) -> Floats:
    """Return the phase of a band's yield at each IR photon energy, over all the scan's delays.

    With a `reference` band, its phase is subtracted. A harmonic beats against the sidebands, so π
    is taken off the difference between an odd and an even order.
    """
    pairs = zip(spectrogram.ir_photon_energy_ev, band_yield(spectrogram, order), strict=True)
    phases = np.array(
        [fit_beating(spectrogram.delay_fs, signal, photon).phase_rad for photon, signal in pairs]
    )
    if reference is None:
        return phases
    return wrapped(phases - apparent_phase(spectrogram, reference) - np.pi * (order - reference))


def rainbow_phase(
    spectrogram: Spectrogram, index: int = 0, *, trend: int = 0, beat_at_omega: bool = False
) -> Beating:
    """Fit the beat at every electron energy, for the IR photon energy with this index."""
    return fit_beating(
        spectrogram.delay_fs,
        spectrogram.spectrum[index],
        float(spectrogram.ir_photon_energy_ev[index]),
        trend=trend,
        beat_at_omega=beat_at_omega,
    )
