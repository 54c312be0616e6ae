"""A scan's axes as arrays, and its pulses as fields."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from attofano.arrays import Floats
from attofano.config.axes import Range, bounds, values
from attofano.config.pulses import Pulse
from attofano.config.scan import ScanSettings
from attofano.errors import KeyFault, below
from attofano.pulses.averaging import Average, average, dimmed, node_counts
from attofano.pulses.field import Field
from attofano.scans.fields import carrier_ev, make_field, needs_ir
from attofano.units import EV_NM, HARTREE_EV, TIME_FS

_MOST_SAMPLES = 64  # pairs of pulses that planning looks at: each takes up to 50 ms


class PulsePair(NamedTuple):
    """The pump, and the probe at zero delay, at one point of a scan's leading axes."""

    pump: Field
    probe: Field


class Scan(ScanSettings):
    """A scan whose pulses can be made. The axes before the delay are its leading axes.

    An average is computed on a larger grid: the focus is one more leading axis, the first, and
    each delay becomes several. Only `shape` and `axes` are those of the result.
    """

    @classmethod
    def of(cls, settings: ScanSettings) -> Self:
        """Take a scan from a study, or raise a KeyFault."""
        scan = cls.model_construct(**{key: getattr(settings, key) for key in cls.model_fields})
        scan._check_pulses()
        return scan

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self._check_pulses()
        return self

    def _check_pulses(self) -> None:
        with below("probe"):
            lowest, highest = bounds(self._ir_axis())
        if not highest and (needs_ir(self.pump) or needs_ir(self.probe)):
            raise KeyFault("ir_photon_energy_ev", "these pulses need this or ir_wavelength_nm")
        lowest_ir_ev = EV_NM / highest if self.ir_wavelength_nm else lowest
        extremes = [{path: value} for path, axis in self.vary.items() for value in bounds(axis)]
        for changes in ({}, *extremes):
            for key, pulse in zip(PulsePair._fields, self.pulses_with(changes), strict=True):
                with below(key):
                    make_field(pulse, lowest_ir_ev)
        self.average()

    def average(self) -> Average:
        jitter = self.delay_jitter_fs / TIME_FS
        pairs = self.sampled_pairs() if self.is_averaged else ()
        return average(
            self.focus_ratio, jitter, node_counts(pairs, self.energy_bounds()[1], jitter)
        )

    def computed_axes(self) -> dict[str, Floats]:
        axes, nodes = self.axes(), self.average()
        if not self.is_averaged:
            return axes
        return {"focus": nodes.factors} | axes | {"delay_fs": self.delays() * TIME_FS}

    def runs(self) -> int:
        return self.pair_count() * self.shape()[-2] * len(self.average().offsets)

    def points(self) -> int:
        return self.runs() * self.shape()[-1]

    def _ir_axis(self) -> Range | tuple[float, ...]:
        return self.ir_wavelength_nm or self.ir_photon_energy_ev or (carrier_ev(self.probe) or 0.0,)

    def _leading_axes(self) -> dict[str, Floats]:
        ir_axis = values(self._ir_axis())
        return {path: values(axis) for path, axis in self.vary.items()} | {
            "ir_photon_energy_ev": EV_NM / ir_axis if self.ir_wavelength_nm else ir_axis
        }

    def axes(self) -> dict[str, Floats]:
        """Return the axes of the Spectrogram, in order. With no IR, its photon energy is 0."""
        return self._leading_axes() | {
            "delay_fs": values(self.delay_fs),
            "electron_energy_ev": values(self.electron_energy_ev),
        }

    def delays(self) -> Floats:
        """Return the delays in atomic units."""
        return self.average().delays(values(self.delay_fs) / TIME_FS)

    def nearest_delay(self, delay: float) -> float:
        """Return the delay nearest to this one, or for a range any within it."""
        if isinstance(self.delay_fs, Range):
            return float(np.clip(delay * TIME_FS, *bounds(self.delay_fs))) / TIME_FS
        return min(self.delay_fs, key=lambda each: abs(each - delay * TIME_FS)) / TIME_FS

    def energies(self) -> Floats:
        """Return the electron energies in atomic units."""
        return values(self.electron_energy_ev) / HARTREE_EV

    def energy_bounds(self) -> tuple[float, float]:
        """Return the lowest and the highest of them, without making them all."""
        lowest, highest = bounds(self.electron_energy_ev)
        return lowest / HARTREE_EV, highest / HARTREE_EV

    def pair_count(self) -> int:
        return math.prod(self.shape()[:-2]) * len(self.average().factors)

    def settings(
        self, indices: Iterable[int] | None = None
    ) -> Iterator[tuple[Pulse, Pulse | None, float]]:
        """Yield pump, probe and IR photon energy over the leading axes, counted in C order."""
        axes, shape = self._leading_axes().values(), self.shape()[:-2]
        for index in range(math.prod(shape)) if indices is None else indices:
            place = np.unravel_index(index, shape)
            *varied, ir_ev = (float(axis[at]) for axis, at in zip(axes, place, strict=True))
            yield *self.pulses_with(dict(zip(self.vary, varied, strict=True))), ir_ev

    def pairs(self, indices: Iterable[int] | None = None) -> Iterator[PulsePair]:
        """Yield the fields of `settings`, for one intensity of the focus after the other."""
        factors, count = self.average().factors, math.prod(self.shape()[:-2])
        indices = range(count * len(factors)) if indices is None else list(indices)
        for index, pair in zip(indices, self._peak_pairs(i % count for i in indices), strict=True):
            yield PulsePair(*(dimmed(field, factors[index // count]) for field in pair))

    def _peak_pairs(self, indices: Iterable[int] | None = None) -> Iterator[PulsePair]:
        for pump, probe, ir_ev in self.settings(indices):
            yield PulsePair(make_field(pump, ir_ev), make_field(probe, ir_ev))

    def sampled_pairs(self) -> Iterator[PulsePair]:
        """Yield all pairs of a small scan, and of a large one a thinned grid with its corners.

        Plans and warnings follow from these, so they take no longer as an axis grows.
        """
        if math.prod(self.shape()[:-2]) <= _MOST_SAMPLES:
            return self._peak_pairs()
        axes = list(self._leading_axes().values())
        long_axes = sum(len(axis) > 1 for axis in axes)
        count = max(2, int(_MOST_SAMPLES ** (1 / long_axes)))
        kept = [
            np.unique(np.argsort(axis)[np.linspace(0, len(axis) - 1, count).round().astype(int)])
            for axis in axes
        ]
        indices = np.ravel_multi_index(np.ix_(*kept), self.shape()[:-2]).ravel()
        if len(indices) > _MOST_SAMPLES:  # too many corners: a fixed choice, and the two ends
            ends = [[axis.argmin(), axis.argmax()] for axis in axes]
            chosen = np.random.default_rng(0).choice(indices, _MOST_SAMPLES, replace=False)
            indices = np.union1d(chosen, np.ravel_multi_index(ends, self.shape()[:-2]))
        return self._peak_pairs(indices.tolist())
