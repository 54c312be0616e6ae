"""Where the model's parameters end."""

import math
from collections.abc import Iterator

import numpy as np

from attofano.arrays import Floats
from attofano.methods.limits import Limit
from attofano.model.couplings import background_dipoles
from attofano.model.parameters import Form, ModelAtom, Parameters
from attofano.scans.situation import Situation
from attofano.sketch import Sketch
from attofano.units import HARTREE_EV

_ENERGY_SLACK_EV = 0.1
_SMOOTH_BEYOND = 0.04  # in hartree: this far beyond their range, parameters serve a first photon
_SLOWEST = 0.05  # in hartree: the sketch takes the dipole no nearer to the threshold


def sketch_of_parameters(atom: ModelAtom) -> Sketch:
    def smooth(photons: Floats) -> Floats:
        energies = np.maximum(np.ravel(photons) + atom.ground_energy, _SLOWEST)
        squares = np.sum(np.abs(background_dipoles(atom, energies)) ** 2, axis=1)
        return np.reshape(squares, np.shape(photons))

    resonances = tuple(
        (line.pole.real - atom.ground_energy, 0.0, -2 * line.pole.imag, line.q)
        for line in atom.intermediate_resonances.values()
    )
    return Sketch(-atom.ground_energy, atom.ion_charge, smooth, resonances)


def range_limits(run: Situation, atom: ModelAtom) -> Iterator[Limit]:
    """The detected electrons, and those after the first photon, must lie in the declared range."""
    if atom.valid_energy_ev is None:
        return
    first, last = atom.valid_energy_ev
    holds = f"the {first:.4g} to {last:.4g} eV for which the parameters hold"
    way_out = "narrow the scan, or calibrate on a wider window"
    low, high = run.slowest * HARTREE_EV, run.fastest * HARTREE_EV
    if low < first - _ENERGY_SLACK_EV or high > last + _ENERGY_SLACK_EV:
        text = f"electron_energy_ev: {low:.4g} to {high:.4g} eV goes beyond {holds}; {way_out}"
        yield Limit("range", 1, text)
    elif run.light.soft:
        edge = last / HARTREE_EV - atom.ground_energy + _SMOOTH_BEYOND
        top = run.photons[1] + run.light.soft_photon
        share = float(run.light.brightest(edge, top)) / run.source if edge < top else 0.0
        text = f"electron_energy_ev: sidebands come down from harmonics beyond {holds}; {way_out}"
        yield Limit("range", 0.2 * share, text)


def lacking_resonances(run: Situation, parameters: Parameters, form: Form) -> Iterator[Limit]:
    """The resonances that the file's other form has, and this one lacks."""
    if not run.light.hard:
        return
    atom, known = parameters.of(form), parameters.of("refined")
    low, high = run.photons
    width = float(run.light.lines[1].max())
    photon = run.light.soft_photon
    for band, ours, all_known, offsets, margin in (
        ("harmonic", atom.intermediate_resonances, known.intermediate_resonances, [0], photon),
        ("sideband", atom.final_resonances, known.final_resonances, [-photon, photon], 0),
    ):
        for name in all_known.keys() - ours.keys():
            pole = all_known[name].pole - atom.ground_energy
            if low - margin < pole.real < high + margin and (photon or band == "harmonic"):
                sources = pole.real + np.array(offsets)
                share = run.light.brightest(sources + pole.imag, sources - pole.imag).max()
                yield Limit(
                    name,
                    float(share / run.source) ** 2 * min(2 * math.sqrt(-pole.imag / width), 1),
                    f"electron_energy_ev: a {band} meets the resonance {name} at "
                    f"{all_known[name].energy_ev:.2f} eV, which this form lacks; use 'refined'",
                )
