"""The method `perturbative`: first and second order in the field, with the full structure."""

import numpy as np

from attofano.atom.scattering import channels_of
from attofano.atom.size import configuration_count
from attofano.atom.structure import Structure
from attofano.methods.ab_initio import AbInitio
from attofano.methods.base import Report
from attofano.methods.cost import Cost, output_bytes
from attofano.spectra import Spectrogram
from attofano.tdse.perturbative import perturbative_amplitudes

_HIGHEST_TOTAL = 2  # two photons from an S state
# Measured rates. A state is one configuration at one energy of the first photon.
_SECONDS_PER_STATE, _SECONDS_PER_STATE_AND_ENERGY, _SECONDS_PER_POINT = 2e-7, 4e-10, 1e-6
_BYTES_PER_STATE, _BYTES_PER_MATRIX_ELEMENT = 100, 30


class Perturbative(AbInitio):
    name = "perturbative"

    def cost(self) -> Cost:
        scan, discretisation = self.scan, self.discretisation
        size = configuration_count(discretisation.atom, discretisation.basis)
        states = size * self.longest_run() / 2  # longer pulses need a finer grid of photons
        per_state = _SECONDS_PER_STATE + scan.shape()[-1] * _SECONDS_PER_STATE_AND_ENERGY
        seconds = 1 + scan.pair_count() * states * per_state + scan.points() * _SECONDS_PER_POINT
        channels = (_HIGHEST_TOTAL + 1) * len(discretisation.numerics.ions)
        working = _BYTES_PER_STATE * states + _BYTES_PER_MATRIX_ELEMENT * size**2
        return Cost(seconds, 2 * output_bytes(scan.points(), channels) + working)

    def solve(self, atom: Structure, report: Report) -> Spectrogram:
        scan, numerics = self.scan, self.discretisation.numerics
        shifted = atom.with_ground_energy(numerics.ground_energy)
        channels = channels_of(atom, numerics.ions, _HIGHEST_TOTAL)
        axes, amplitudes = (scan.delays(), scan.energies()), []
        for pump, probe in scan.pairs():
            amplitudes.append(perturbative_amplitudes(shifted, channels, pump, probe, *axes))
            report(len(amplitudes) / scan.pair_count())
        return self.spectrogram(atom, channels, np.stack(amplitudes, axis=1))


METHOD = Perturbative
