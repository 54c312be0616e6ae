"""Pulses of any shape, held as a sampled complex envelope."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from attofano.arrays import Complexes, Floats
from attofano.errors import KeyFault

_LONGEST = 50_000
_FAINTEST = 1e-4  # of the peak of a spectrum


@dataclass(frozen=True, eq=False)
class Sampled:
    """Re[envelope(t) exp(−iωt)], a cubic spline within the evenly spaced times and zero outside."""

    times: Floats
    envelope: Complexes
    frequency: float

    @property
    def amplitude(self) -> float:
        return float(np.abs(self.envelope).max())

    @cached_property
    def _spline(self) -> "scipy.interpolate.CubicSpline[np.complex128]":
        return scipy.interpolate.CubicSpline(self.times, self.envelope, extrapolate=False)

    def absorption(self, times: Floats) -> Complexes:
        """Return envelope(t) exp(−iωt)/2, whose conjugate is the emission part."""
        envelope = np.nan_to_num(self._spline(times))
        return np.asarray(0.5 * envelope * np.exp(-1j * self.frequency * times), np.complex128)

    def moved(self, delay: float) -> "Sampled":
        turned = self.envelope * np.exp(1j * self.frequency * delay)
        return Sampled(self.times + delay, turned, self.frequency)

    def scaled(self, factor: float) -> "Sampled":
        return Sampled(self.times, factor * self.envelope, self.frequency)

    def lines(self) -> Floats:
        """Return the modulus of the spectrum as rows of Gaussian.lines, whose squares add up."""
        offsets, spectrum = self._spectrum(2)
        spacing, heights = offsets[1] - offsets[0], np.abs(spectrum)
        rows = [self.frequency + offsets, np.full(len(offsets), spacing / np.sqrt(np.pi)), heights]
        scale = [1, 1, np.sqrt(np.pi / 2) / spacing]
        return np.asarray(np.transpose(rows)[heights > _FAINTEST * heights.max()] * scale)

    def spectrum(self, frequencies: Floats | Complexes) -> Complexes:
        """Return the transform of the absorption part, by the trapezoidal rule."""
        step, offsets = self.times[1] - self.times[0], frequencies - self.frequency
        result = np.zeros(len(offsets), dtype=np.complex128)
        resolved = np.flatnonzero(np.abs(offsets.real) * step < np.pi)
        for rows in np.array_split(resolved, 1 + len(resolved) * len(self.times) // 2**20):
            result[rows] = np.exp(1j * np.outer(offsets[rows], self.times)) @ self.envelope
        return np.asarray(result * step / np.sqrt(8 * np.pi))

    def window(self, floor: float) -> tuple[float, float] | None:
        """Return the times between which the envelope exceeds `floor`, if it ever does."""
        return _span(self.times, np.abs(self.envelope), floor)

    def band(self, floor: float) -> tuple[float, float] | None:
        """Return the frequencies between which the spectrum exceeds floor/amplitude of its peak."""
        offsets, spectrum = self._spectrum(4)
        modulus = np.abs(spectrum)
        return _span(self.frequency + offsets, modulus * self.amplitude / modulus.max(), floor)

    def _spectrum(self, padding: int) -> tuple[Floats, Complexes]:
        size = padding * len(self.times)
        offsets = 2 * np.pi * np.fft.fftfreq(size, self.times[1] - self.times[0])
        return np.fft.fftshift(offsets), np.fft.fftshift(np.fft.ifft(self.envelope, size))

    def dispersed(self, dispersion: float) -> "Sampled":
        """Multiply the spectrum by exp(i dispersion (ν − ω)²/2)."""
        band = self.band(1e-4 * self.amplitude)
        if not dispersion or band is None:
            return self
        step = self.times[1] - self.times[0]
        margin = int(abs(dispersion) * (band[1] - band[0]) / step) + len(self.times) // 4
        if margin > _LONGEST:
            raise KeyFault("gdd_fs2", "stretches this pulse a hundredfold or more; check its unit")
        envelope = np.pad(self.envelope, margin)
        offsets = 2 * np.pi * np.fft.fftfreq(len(envelope), step)
        envelope = np.fft.fft(np.fft.ifft(envelope) * np.exp(0.5j * dispersion * offsets**2))
        times = self.times[0] + step * (np.arange(len(envelope)) - margin)
        return Sampled(times, envelope, self.frequency)


def _span(axis: Floats, modulus: Floats, floor: float) -> tuple[float, float] | None:
    above = np.flatnonzero(modulus > floor)
    if not above.size:
        return None
    return float(axis[max(above[0] - 1, 0)]), float(axis[min(above[-1] + 1, len(axis) - 1)])


def cosine_squared(
    amplitude: float, frequency: float, duration: float, centre: float, phase: float
) -> Sampled:
    """Return A cos²(πu/T) cos(ωu + φ) for |u| < T/2, with u = t − t0 and T the full duration."""
    offsets = np.linspace(-duration / 2, duration / 2, 513)
    envelope = amplitude * np.cos(np.pi * offsets / duration) ** 2
    return Sampled(
        centre + offsets, envelope * np.exp(1j * (frequency * centre - phase)), frequency
    )
