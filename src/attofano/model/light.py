"""Pulses on a grid of times, for a block of delays. Arrays over time end in (delays, times)."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtr

from attofano.arrays import Complexes, Floats
from attofano.pulses.field import Field

_SOFT_LEVEL, _HARD_LEVEL = 2e-5, 1e-5  # of a peak amplitude: where a pulse is taken to end
_SOFT_BAND, _FAINTEST = 1e-4, 1e-6
_FADE = 0.012  # the σ, in hartree, with which the hard spectrum fades beyond a band
FADING, _SPREAD = 8 * _FADE, 4.5 / _FADE
"""The energy that this takes, and the time by which it spreads a pulse."""


class Moved(NamedTuple):
    """A pulse, and how much later it comes at each delay. One shift serves all delays."""

    field: Field
    shifts: Floats

    def window(self, *, hard: bool) -> tuple[float, float]:
        start, stop = self.field.window(_HARD_LEVEL if hard else _SOFT_LEVEL)
        return start + self.shifts.min() - _SPREAD * hard, stop + self.shifts.max() + _SPREAD * hard


def hard_potential(pulse: Moved, times: Floats, band: tuple[float, float]) -> Complexes:
    """Return the absorbed part of A(t), with the photons in a `band` that these times resolve."""
    step, count = times[1] - times[0], fft.next_fast_len(len(times))
    offsets = 2 * np.pi / (count * step) * np.arange(count)
    lowest = (band[0] + band[1]) / 2 - np.pi / step
    photons = lowest + offsets
    inside = np.minimum(photons - band[0], band[1] - photons) + FADING / 2
    spectrum = pulse.field.spectrum(photons) * ndtr(inside / _FADE) * (photons > 0)
    moved = spectrum * np.exp(1j * np.outer(pulse.shifts - times[0], photons))
    turning = np.exp(-1j * lowest * (times - times[0])) * offsets[1] / np.sqrt(2 * np.pi)
    return np.asarray(fft.fft(moved)[:, : len(times)] * turning)


class SoftSpectrum:
    """A soft pulse as a sum over photons of both signs, so that any response can be applied to it.

    The photons are odd multiples of half their spacing, which steers clear of a pole at zero.
    area: ∫A dt, which a pulse of few cycles can have.
    """

    def __init__(self, field: Field) -> None:
        self._start, self._stop = field.window(_SOFT_LEVEL)
        spacing = 2 * np.pi / (1.2 * (self._stop - self._start))
        low, high = field.band(_SOFT_BAND)
        photons = spacing * (np.arange(int(low / spacing), int(high / spacing) + 1) + 0.5)
        values = field.spectrum(photons) * spacing / np.sqrt(2 * np.pi)
        kept = np.abs(values) > _FAINTEST * np.abs(values).max()
        self.photons: Floats = np.concatenate([photons[kept], -photons[kept]])
        self._values = np.concatenate([values[kept], values[kept].conj()])
        has_area = low < spacing
        self.area = has_area * np.sqrt(2 * np.pi) * float(field.spectrum(np.zeros(1))[0].real)

    def progress(self, times: Floats, shifts: Floats) -> Floats:
        """Return 0 before the pulse, ½ during it and 1 after it."""
        clock = times - shifts[:, None]
        return np.asarray(0.5 * (clock >= self._start) + 0.5 * (clock > self._stop))

    def filtered(self, responses: Complexes, times: Floats, shifts: Floats) -> Complexes:
        """Multiply the spectrum by each row of `responses`, and go back to time."""
        moved = (responses * self._values)[:, None] * np.exp(1j * np.outer(shifts, self.photons))
        result = moved.reshape(-1, len(self.photons)) @ np.exp(-1j * np.outer(self.photons, times))
        result = result.reshape(len(responses), len(shifts), len(times))
        result[:, self.progress(times, shifts) != 0.5] = 0
        return np.asarray(result)
