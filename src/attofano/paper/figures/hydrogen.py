"""Hydrogen, by the TDSE and the model: a single pulse and a train."""

from dataclasses import replace

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from attofano.analysis.angular import amplitudes_of
from attofano.analysis.bands import band_yield
from attofano.analysis.beating import beating_frequency
from attofano.figures.panels import Spectra, compared, image
from attofano.figures.style import DELAY, ENERGY, legend_below, method_label, new_figure
from attofano.spectra import Spectrogram

_UPPER_SIDEBAND = 26


def _even(spectrogram: Spectrogram) -> Spectrogram:
    rows = [channel.total % 2 == 0 for channel in spectrogram.channels]
    return replace(
        spectrogram, spectrum=np.sum(np.abs(amplitudes_of(spectrogram)[rows]) ** 2, axis=0)
    )


def hydrogen_figure(single: Spectra, train: Spectra) -> Figure:
    """The upper sideband's yield, and the spectra of even parity."""
    figure = new_figure(12, 10.5)
    for half, spectra, title, letters in zip(
        figure.subfigures(1, 2, squeeze=False)[0],
        (single, train),
        ("Single pulse", "Train"),
        ("ace", "bdf"),
        strict=True,
    ):
        even = {method: _even(spectra[method]) for method in ("tdse", "model")}
        delays, energies = even["tdse"].delay_fs, even["tdse"].electron_energy_ev
        photon = float(even["tdse"].ir_photon_energy_ev[0])
        yields = {method: band_yield(each, _UPPER_SIDEBAND)[0] for method, each in even.items()}
        heading = f"({letters[0]}) {title}, SB{_UPPER_SIDEBAND}"
        if spectra is train:
            shifts = {
                m: beating_frequency(delays, signal, photon) - 2 * photon
                for m, signal in yields.items()
            }
            heading += f". Shift: TDSE {shifts['tdse']:.4f} eV, model {shifts['model']:.4f} eV"
        top, bottom = half.subfigures(2, height_ratios=[1, 1.7])
        curves = compared(top, {heading: yields}, delays, (DELAY, "Probability"))
        maps, scale = bottom.subplots(2, sharex=True), Normalize(0, even["tdse"].spectrum.max())
        for axes, (method, each), letter in zip(maps, even.items(), letters[1:], strict=True):
            shown = image(axes, delays, energies, each.spectrum[0], scale)
            axes.set(title=f"({letter}) {method_label(method)}", ylabel=ENERGY)
        maps[-1].set_xlabel(DELAY)
        bottom.colorbar(shown, ax=maps, label="dP/dE, even waves (1/eV)", aspect=35)
    legend_below(figure, curves[0])
    return figure
