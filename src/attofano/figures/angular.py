"""Angular distributions."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from attofano.analysis.angular import amplitudes_of, angular_distribution, legendre_moment
from attofano.analysis.bands import band_name, band_weights
from attofano.analysis.beating import fit_beating, resolves_beating
from attofano.arrays import Floats
from attofano.figures.panels import (
    Spectra,
    compared,
    first_setting,
    reference_of,
    strongest_sidebands,
)
from attofano.figures.phases import aligned
from attofano.figures.style import ENERGY, legend_below, new_figure
from attofano.spectra import Spectrogram

_ANGLES = np.linspace(0, 90, 31)


def angular_figure(spectra: Spectra) -> Figure:
    """β2 and β4 of the spectrum summed over delays, and each sideband's phase against angle."""
    spectra, fixed = first_setting(spectra)
    spectra = {method: _first_photon(each) for method, each in spectra.items()}
    reference = spectra[reference_of(spectra)]
    photon, summed = float(reference.ir_photon_energy_ev[0]), reference.spectrum[0].sum(axis=0)
    sidebands = (
        strongest_sidebands(reference)
        if photon and resolves_beating(reference.delay_fs, photon)
        else []
    )
    figure = new_figure(11, 4 * (1 + bool(sidebands)) + 0.4)
    figure.suptitle(fixed)
    parts = figure.subfigures(1 + bool(sidebands), squeeze=False)[:, 0]
    hidden = np.where(summed > 1e-4 * summed.max(), 1, np.nan)
    betas = {
        f"β{degree}": {
            method: legendre_moment(each, degree)[0].sum(axis=0)
            / (hidden * each.spectrum[0].sum(axis=0) + 1e-300)
            for method, each in spectra.items()
        }
        for degree in (2, 4)
    }
    legend_below(
        figure,
        compared(parts[0], betas, reference.electron_energy_ev, (ENERGY, "Anisotropy"), "absolute")[
            0
        ],
    )
    if sidebands:
        phases = {
            band_name(n): aligned({m: _phase_by_angle(s, n) for m, s in spectra.items()})
            for n in sidebands
        }
        compared(
            parts[1], phases, _ANGLES, ("Angle to the polarisation (degrees)", "Phase (rad)"), "rad"
        )
    return figure


def _first_photon(spectrogram: Spectrogram) -> Spectrogram:
    return replace(
        spectrogram,
        axes=spectrogram.axes | {"ir_photon_energy_ev": spectrogram.ir_photon_energy_ev[:1]},
        spectrum=spectrogram.spectrum[:1],
        amplitudes=amplitudes_of(spectrogram)[:, :1],
    )


def _phase_by_angle(spectrogram: Spectrogram, order: int) -> Floats:
    weights = band_weights(spectrogram, order)[0, 0]
    inside = weights > 0
    band = replace(
        spectrogram,
        axes=spectrogram.axes | {"electron_energy_ev": spectrogram.electron_energy_ev[inside]},
        spectrum=spectrogram.spectrum[..., inside],
        amplitudes=amplitudes_of(spectrogram)[..., inside],
    )
    signal = weights[inside] @ angular_distribution(band, np.radians(_ANGLES))[0]
    return fit_beating(
        spectrogram.delay_fs, signal, float(spectrogram.ir_photon_energy_ev[0])
    ).phase_rad
