"""What the methods that work from the atom's structure have in common."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from attofano.arrays import Complexes
from attofano.atom.strengths import sketch_of
from attofano.atom.structure import Structure
from attofano.config.atoms import Ion
from attofano.config.axes import bounds
from attofano.config.tdse import TdseSettings
from attofano.methods.base import Method
from attofano.methods.basis_limits import channel_limits
from attofano.methods.discretisation import (
    Discretisation,
    discretise,
    requirements_of,
    solvable_atom,
)
from attofano.methods.limits import Limit, exceeded
from attofano.scans.scan import Scan
from attofano.scans.situation import Situation, situations
from attofano.spectra import Channel, Spectrogram, from_amplitudes
from attofano.tdse.drive import Run
from attofano.units import TIME_FS


@dataclass(frozen=True)
class AbInitio(Method[Structure]):
    """A method that is given the structure which its `discretisation` describes."""

    discretisation: Discretisation

    @classmethod
    def plan(cls, scan: Scan, atom: str | Ion, settings: TdseSettings, *, amplitudes: bool) -> Self:
        needs = requirements_of(solvable_atom(atom), scan)
        return cls(scan, amplitudes, discretise(settings, needs))

    def concerns(self, atom: Structure | None) -> list[str]:
        runs = situations(self.scan, sketch_of(self.discretisation.atom))
        return exceeded(runs, self.limits, self.stated_error)

    def limits(self, run: Situation) -> Iterator[Limit]:
        return channel_limits(run, self.discretisation)

    def longest_run(self) -> float:
        """Return the longest time from the start of one pulse to the end of the other."""
        delays = (
            np.array(bounds(self.scan.delay_fs)) / TIME_FS + self.scan.average().offsets[[0, -1]]
        )
        pairs = self.scan.sampled_pairs()
        return max(
            Run(*pair, delay).duration(self.discretisation.numerics)
            for pair in pairs
            for delay in delays
        )

    def spectrogram(
        self, atom: Structure, channels: tuple[Channel, ...], amplitudes: Complexes, **checks: float
    ) -> Spectrogram:
        """Wrap amplitudes in atomic units, with the discretisation and the results of checks."""
        shifted = atom.with_ground_energy(self.discretisation.numerics.ground_energy)
        return from_amplitudes(
            self.scan.computed_axes(),
            channels,
            amplitudes,
            method=self.name,
            ionisation_energy=shifted.ionisation_energy,
            settings=asdict(self.discretisation) | checks,
        )
