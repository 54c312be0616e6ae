"""From pulses to photoelectron amplitudes, by solving the TDSE."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from attofano.arrays import Complexes, Floats, Integers
from attofano.atom.scattering import Projection, channels_of
from attofano.atom.structure import Structure
from attofano.errors import AccuracyError
from attofano.spectra import Channel
from attofano.tdse.absorber import Absorber
from attofano.tdse.backend import Backend
from attofano.tdse.drive import Drive, Run, sample_fields
from attofano.tdse.fourier import fourier_sums
from attofano.tdse.losses import bound_loss, wall_loss
from attofano.tdse.numerics import Numerics
from attofano.tdse.propagator import Progress, propagate, start
from attofano.tdse.system import common_shift, layout, make_system, sampling_stride

NORM_LIMIT = 1e-9
WALL_LIMIT = 1e-4
_FAINTEST = 1e-14  # a probability below this is rounding


@dataclass(frozen=True)
class Outcome:
    """The result of a batch.

    amplitudes: shape (channels, runs, energies), in atomic units.
    norm_error: |‖ψ‖² + absorbed − 1| of each run.
    wall_fraction: the probability that met the wall at the detected energies, over all that
        left the ground state.
    ground_loss: the probability that left the ground state.
    bound_loss: an estimate of the electrons that are missing from the spectrum because the absorber
        took them while they were bound, over those that were detected at such energies.
    """

    amplitudes: Complexes
    norm_error: Floats
    wall_fraction: Floats
    ground_loss: Floats
    bound_loss: Floats

    def checks(self) -> dict[str, Floats]:
        return {name: values for name, values in vars(self).items() if name != "amplitudes"}

    @staticmethod
    def joined(outcomes: Sequence["Outcome"]) -> "Outcome":
        checks = zip(*(outcome.checks().values() for outcome in outcomes), strict=True)
        amplitudes = np.concatenate([outcome.amplitudes for outcome in outcomes], axis=1)
        return Outcome(amplitudes, *map(np.concatenate, checks))

    def runs(self, chosen: slice | Integers) -> "Outcome":
        return Outcome(
            self.amplitudes[:, chosen], *(each[chosen] for each in self.checks().values())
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


class Solver:
    """An atom made ready for any runs that are detected at these electron energies."""

    def __init__(self, structure: Structure, numerics: Numerics, energies: Floats) -> None:
        self._structure = structure = structure.with_ground_energy(numerics.ground_energy)
        self._numerics, self._energies = numerics, energies
        self.channels = channels_of(structure, numerics.ions, numerics.max_total)
        self._interval = sampling_stride(structure, numerics) * numerics.step
        self._absorber = None
        if numerics.absorber_start is not None:
            self._absorber = Absorber(structure, numerics.absorber_start, self._interval, energies)
        self.system = make_system(structure, numerics, self.channels, self._absorber)
        self._projections: dict[Channel, Projection] = {}

    def drive(self, runs: Sequence[Run]) -> Drive:
        """Sample the fields of runs that go through the propagator together."""
        return sample_fields(runs, self._numerics, self.system.stride)

    def solve(self, runs: Sequence[Run], backend: Backend) -> Outcome:
        """Propagate from start to end."""
        drive = self.drive(runs)
        progress = start(self.system, drive.times)
        for _ in propagate(self.system, drive, progress, backend):
            pass
        return self.outcome(drive, progress)

    def outcome(self, drive: Drive, progress: Progress) -> Outcome:
        """Project what is left in the box on scattering states, and add what was absorbed."""
        structure, energies, states = self._structure, self._energies, progress.states
        runs = states.shape[1]
        samples = progress.samples.reshape(progress.done, len(self.channels), -1, runs)
        rows = layout(structure, self._numerics)
        amplitudes = np.zeros((len(self.channels), len(energies), runs), dtype=np.complex128)
        thresholds = np.array([structure.atom.threshold(each.ion) for each in self.channels])
        squares = self._numerics.step * np.sum(drive.potentials**2, axis=0) / 2
        at_wall = np.zeros(runs)
        for threshold in np.unique(thresholds):
            shell = slice(*np.flatnonzero(thresholds == threshold)[[0, -1]] + [0, 1])
            kept = np.flatnonzero(energies + threshold < self._numerics.energy_cut)
            for channel, waves in zip(self.channels[shell], amplitudes[shell], strict=True):
                inside = states[rows[channel.total].start : rows[channel.total].stop]
                if channel not in self._projections:
                    self._projections[channel] = Projection(structure, channel, energies[kept])
                waves[kept] = self._projections[channel].of(inside)
            if self._absorber and kept.size:
                packets = samples[:, shell, 2:]
                amplitudes[shell, kept] += self._absorbed(
                    self._absorber, self.channels[shell], packets, drive, energies[kept]
                )
            phases = np.outer(energies + threshold, drive.times[-1])
            amplitudes[shell] *= np.exp(1j * (phases - common_shift(structure) * squares))
            at_wall += wall_loss(samples[:, shell, 0], self._interval, threshold, energies)
        norms = np.sum(np.abs(states) ** 2, axis=0) + progress.absorbed
        excited = np.sum(np.abs(states[1:]) ** 2, axis=0) + np.abs(progress.absorbed)
        bound = np.zeros(runs)
        if self._absorber:
            spectra = np.sum(amplitudes.real**2 + amplitudes.imag**2, axis=0)
            watched = samples[:, thresholds == thresholds.min(), 1], self._absorber.watched_radius
            bound = bound_loss(structure.atom, *watched, drive, energies, spectra)
        checks = np.abs(norms - 1), at_wall / (excited + _FAINTEST), excited, bound
        return Outcome(amplitudes.transpose(0, 2, 1), *checks)

    def _absorbed(
        self,
        absorber: Absorber,
        channels: Sequence[Channel],
        packets: Complexes,
        drive: Drive,
        energies: Floats,
    ) -> Complexes:
        """Sum the packets of one threshold's channels, with their phases up to the final time."""
        absorber.fly(channels, packets, drive, self._numerics.step)
        totals = energies + self._structure.atom.threshold(channels[0].ion)
        ages = self._interval * np.arange(len(packets) - 1.0, -1, -1)
        result = np.empty((len(channels), len(energies), packets.shape[-1]), dtype=np.complex128)
        for index, channel in enumerate(channels):
            weights = absorber.interpolation(channel, energies)[:, None]
            for part, summed in fourier_sums(packets[:, index], ages, totals):
                result[index, part] = (weights[part] @ summed)[:, 0]
        return result
