"""The phase of the beating: apparent, local and resolved in energy."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from attofano.analysis.bands import band_centres, band_name, band_yield
from attofano.analysis.beating import local_beat, resolves_beating, resolves_frequency, wrapped
from attofano.analysis.phases import apparent_phase, rainbow_phase
from attofano.arrays import Floats
from attofano.figures.panels import (
    Spectra,
    compared,
    first_setting,
    reference_of,
    strongest_sidebands,
)
from attofano.figures.style import DELAY, ENERGY, IR_PHOTON, legend_below, new_figure, notice

_FAINTEST = 0.03  # of the strongest beat: below it no phase is shown


def aligned(phases: Mapping[str, Floats]) -> dict[str, Floats]:
    """Unwrap the reference, centred in [−π/2, 3π/2), and put the others on its branch."""
    reference = phases[reference_of(phases)].copy()
    known = np.isfinite(reference)
    if known.any():
        reference[known] = np.unwrap(reference[known])
        reference -= 2 * np.pi * np.floor(np.median(reference[known]) / (2 * np.pi) + 0.25)
    return {method: reference + wrapped(phase - reference) for method, phase in phases.items()}


def phases_figure(spectra: Spectra) -> Figure:
    """Apparent phases if the IR photon energy is scanned, else rainbow and local phases."""
    spectra, fixed = first_setting(spectra)
    reference = spectra[reference_of(spectra)]
    sidebands, delays = strongest_sidebands(reference), reference.delay_fs
    if not sidebands or not all(
        resolves_beating(delays, photon) for photon in reference.ir_photon_energy_ev
    ):
        return notice("This scan resolves the beating of no sideband.")
    if len(reference.ir_photon_energy_ev) > 2 and len(sidebands) > 1:
        return _apparent(spectra, sidebands, fixed)
    photon, energies = float(reference.ir_photon_energy_ev[0]), reference.electron_energy_ev
    rows = 1 + resolves_frequency(delays, photon)
    figure = new_figure(3.2 * len(sidebands) + 1.5, 3.8 * rows + 0.4)
    figure.suptitle(fixed)
    parts = figure.subfigures(rows, squeeze=False)[:, 0]
    beats = {method: rainbow_phase(each) for method, each in spectra.items()}
    rainbow, axes_ev, local = {}, [], {}
    for order in sidebands:
        near = np.abs(energies - band_centres(reference, order)[0]) <= photon / 2
        strength = beats[reference_of(spectra)].amplitude * near
        near &= strength >= _FAINTEST * strength.max(initial=0)
        rainbow[band_name(order)] = aligned(
            {method: beat.phase_rad[near] for method, beat in beats.items()}
        )
        axes_ev.append(energies[near])
        if rows == 2:
            along = {
                m: local_beat(delays, band_yield(s, order)[0], photon) for m, s in spectra.items()
            }
            size = np.abs(along[reference_of(spectra)])
            hidden = np.where(size >= _FAINTEST * size.max(), 0, np.nan)
            local[band_name(order)] = aligned(
                {m: np.angle(beat) + hidden for m, beat in along.items()}
            )
    legend_below(
        figure, compared(parts[0], rainbow, axes_ev, (ENERGY, "Rainbow phase (rad)"), "rad")[0]
    )
    if local:
        compared(parts[1], local, delays, (DELAY, "Local phase (rad)"), "rad")
    return figure


def _apparent(spectra: Spectra, sidebands: list[int], fixed: str) -> Figure:
    base = sidebands[0]
    # A harmonic beats in third order, which exact second order lacks.
    orders = sidebands[:0:-1] + [base + 1] * (set(spectra) != {"perturbative"})
    columns = {
        f"{band_name(order)} − {band_name(base)}": aligned(
            {
                m: apparent_phase(s, order, base)
                for m, s in spectra.items()
                if order % 2 == 0 or m != "perturbative"
            }
        )
        for order in orders
    }
    figure = new_figure(3.3 * len(columns) + 1.2, 4.8)
    figure.suptitle(fixed)
    photons = next(iter(spectra.values())).ir_photon_energy_ev
    legend_below(
        figure, compared(figure, columns, photons, (IR_PHOTON, "Apparent phase (rad)"), "rad")[0]
    )
    return figure
