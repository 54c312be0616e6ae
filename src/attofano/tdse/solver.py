"""From pulses to photoelectron amplitudes, by solving the TDSE."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.atom.scattering import channels_of, project
from attofano.atom.structure import Structure
from attofano.errors import AccuracyError
from attofano.tdse.absorber import Absorber
from attofano.tdse.backend import Backend
from attofano.tdse.drive import Run, drive
from attofano.tdse.numerics import Numerics
from attofano.tdse.propagator import Progress, propagate, start
from attofano.tdse.system import layout, make_system, sampling_stride

NORM_LIMIT = 1e-9
WALL_LIMIT = 1e-4
_CHUNK = 128


@dataclass(frozen=True)
class Outcome:
    """The result of a batch.

    amplitudes: shape (channels, runs, energies), in atomic units.
    norm_error: |‖ψ‖² + absorbed − 1| of each run.
    wall_fraction: the probability that met the wall at the detected energies, over all that
        left the ground state.
    """

    amplitudes: Complexes
    norm_error: Floats
    wall_fraction: Floats

    @staticmethod
    def joined(outcomes: Sequence["Outcome"]) -> "Outcome":
        return Outcome(
            np.concatenate([outcome.amplitudes for outcome in outcomes], axis=1),
            np.concatenate([outcome.norm_error for outcome in outcomes]),
            np.concatenate([outcome.wall_fraction for outcome in outcomes]),
        )

    def runs(self, chosen: slice) -> "Outcome":
        return Outcome(
            self.amplitudes[:, chosen], self.norm_error[chosen], self.wall_fraction[chosen]
        )

    def check(self) -> None:
        """Raise an AccuracyError if any run lost norm or met the wall."""
        if not self.norm_error.max() <= NORM_LIMIT:
            raise AccuracyError(
                f"tdse.step_au: the norm drifted by {self.norm_error.max():.1e}; shorten the step"
            )
        if not self.wall_fraction.max() <= WALL_LIMIT:
            raise AccuracyError(
                f"tdse.box_bohr: {self.wall_fraction.max():.1e} of the electrons reached the wall; "
                "enlarge the box"
            )


class Batch:
    """Runs that go through the propagator together, detected at the same electron energies."""

    def __init__(
        self, structure: Structure, numerics: Numerics, runs: Sequence[Run], energies: Floats
    ) -> None:
        self._structure = structure = structure.with_ground_energy(numerics.ground_energy)
        self._numerics, self._energies = numerics, energies
        self.channels = channels_of(structure, numerics.ions, numerics.max_total)
        stride = sampling_stride(structure, numerics)
        self._interval = stride * numerics.step
        self._absorber = None
        if numerics.absorber_start is not None:
            self._absorber = Absorber(structure, numerics.absorber_start, self._interval, energies)
        self.system = make_system(structure, numerics, self.channels, self._absorber)
        self._times, self.potentials = drive(runs, numerics.step, stride)

    def start(self) -> Progress:
        return start(self.system, self._times)

    def advance(self, progress: Progress, backend: Backend) -> Iterator[Progress]:
        return propagate(self.system, self.potentials, progress, backend)

    def solve(self, backend: Backend) -> Outcome:
        """Propagate from start to end."""
        progress = self.start()
        for _ in self.advance(progress, backend):
            pass
        return self.outcome(progress)

    def outcome(self, progress: Progress) -> Outcome:
        """Project what is left in the box on scattering states, and add what was absorbed."""
        structure, energies, states = self._structure, self._energies, progress.states
        runs = states.shape[1]
        samples = progress.samples.reshape(progress.done, len(self.channels), -1, runs)
        rows = layout(structure, self._numerics)
        amplitudes = np.zeros((len(self.channels), len(energies), runs), dtype=np.complex128)
        at_wall = np.zeros(runs)
        for ion in self._numerics.ions:
            of_ion = [index for index, channel in enumerate(self.channels) if channel.ion == ion]
            threshold = structure.atom.threshold(ion)
            kept = energies + threshold < self._numerics.energy_cut
            for index in of_ion:
                channel = self.channels[index]
                inside = states[rows[channel.total].start : rows[channel.total].stop]
                amplitudes[index, kept] = project(structure, channel, energies[kept], inside)
            if self._absorber is not None:
                absorbed = self._absorbed(self._absorber, of_ion, samples, energies[kept])
                amplitudes[np.ix_(np.array(of_ion), np.flatnonzero(kept))] += absorbed
            amplitudes[of_ion] *= np.exp(1j * np.outer(energies + threshold, self._times[-1]))
            at_wall += self._at_wall(samples[:, of_ion, 0], threshold)
        norms = np.sum(np.abs(states) ** 2, axis=0) + progress.absorbed
        excited = np.sum(np.abs(states[1:]) ** 2, axis=0) + np.abs(progress.absorbed)
        return Outcome(
            amplitudes.transpose(0, 2, 1), np.abs(norms - 1), at_wall / (excited + 1e-14)
        )

    def _absorbed(
        self, absorber: Absorber, of_ion: list[int], samples: Complexes, energies: Floats
    ) -> Complexes:
        """Sum the packets of one ion's channels, with their phases up to the final time."""
        channels = [self.channels[index] for index in of_ion]
        count, step = len(absorber.nodes), self._numerics.step
        packets = samples[:, of_ion, 1 + count :]
        packets *= 1j
        packets += samples[:, of_ion, 1 : 1 + count]
        absorber.fly(channels, packets, self.potentials * step, step)
        weights = np.array([absorber.interpolation(channel, energies) for channel in channels])
        totals = energies + self._structure.atom.threshold(channels[0].ion)
        before_end = self._interval * np.arange(len(samples) - 1, -1, -1)
        result = np.empty((len(of_ion), len(energies), packets.shape[-1]), dtype=np.complex128)
        for first in range(0, len(energies), _CHUNK):
            part = slice(first, first + _CHUNK)
            summed = np.tensordot(np.exp(-1j * np.outer(totals[part], before_end)), packets, 1)
            result[:, part] = np.einsum("cen,ecnr->cer", weights[:, part], summed)
        return result

    def _at_wall(self, slopes: Complexes, threshold: float) -> Floats:
        """A wave of momentum k meets the wall with the flux |u'(R)|²/(4k)."""
        count, low, high = len(slopes), self._energies.min(), self._energies.max()
        spacing = 2 * np.pi / (count * self._interval)
        kinetic = low + spacing * np.arange(min(count, int((high - low) / spacing) + 1))
        fading = np.minimum(1, np.arange(count)[::-1] / 16) ** 2  # a sharp end would leak
        shift = np.exp(1j * (low + threshold) * self._interval * np.arange(count)) * fading
        spectrum = np.fft.ifft(slopes * shift[:, None, None], axis=0)[: len(kinetic)]
        flux = np.sum(np.abs(spectrum) ** 2, axis=1) / (4 * np.sqrt(2 * kinetic[:, None]))
        return np.asarray(flux.sum(axis=0) * count * self._interval)
