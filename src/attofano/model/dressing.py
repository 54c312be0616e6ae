"""Powers of a soft field, as Gaussians: what an electron in flight takes from it.

To all orders the flight multiplies the amplitude of an electron born at t by exp(Ō u(t)), with
u = i ∫A dt = u₊ + u₋. The absorption part is u₊ ≈ −A₊/ω, and u₋ = −conj(u₊).
"""

from dataclasses import replace

import numpy as np

from attofano.pulses.expansion import expand
from attofano.pulses.field import Field
from attofano.pulses.gaussian import Gaussian
from attofano.pulses.sampled import Sampled

_TOLERANCES = {2: 5e-3, 3: 3e-2}


def carrier(pulses: tuple[Gaussian, ...]) -> float:
    """Return the mean frequency of the parts, weighted by their energies."""
    weights = [pulse.amplitude**2 / pulse.width for pulse in pulses]
    return float(np.average([pulse.frequency for pulse in pulses], weights=weights))


class SoftField:
    """Products u₊^a u₋^b of one field. With `frozen`, 1/ω is taken at the carrier."""

    def __init__(self, pulses: tuple[Gaussian, ...], *, frozen: bool) -> None:
        field = Field(pulses)
        self.frequency = carrier(pulses)
        start, stop = field.window(1e-6)
        bandwidth = max(abs(edge - self.frequency) for edge in field.band())
        self._times = np.linspace(start, stop, 128 + int((stop - start) * bandwidth))
        envelope = field.absorption(self._times) * np.exp(1j * self.frequency * self._times)
        offsets = 2 * np.pi * np.fft.fftfreq(len(envelope), self._times[1] - self._times[0])
        spectrum = np.fft.ifft(envelope)
        self.spread = float(np.sqrt(2 * np.average(offsets**2, weights=np.abs(spectrum) ** 2)))
        frequencies = np.maximum(self.frequency + offsets * (not frozen), self.frequency / 4)
        self._envelope = -np.fft.fft(spectrum / frequencies)
        self._products: dict[tuple[int, int], tuple[Gaussian, ...]] = {}

    def product(self, absorbed: int, emitted: int) -> tuple[Gaussian, ...]:
        """Return Gaussians whose absorption parts add up to u₊^absorbed u₋^emitted."""
        if emitted > absorbed:
            sign = (-1) ** (absorbed + emitted)
            return scaled(
                tuple(pulse.mirrored() for pulse in self.product(emitted, absorbed)), sign
            )
        if (absorbed, emitted) not in self._products:
            envelope = 2 * self._envelope**absorbed * (-self._envelope.conj()) ** emitted
            pulse = Sampled(self._times, envelope, (absorbed - emitted) * self.frequency)
            self._products[absorbed, emitted] = expand(
                pulse, _TOLERANCES[absorbed + emitted]
            ).pulses
        return self._products[absorbed, emitted]


def scaled(pulses: tuple[Gaussian, ...], factor: float) -> tuple[Gaussian, ...]:
    return tuple(replace(pulse, amplitude=factor * pulse.amplitude) for pulse in pulses)


def squared(pulse: Gaussian) -> Gaussian:
    """Return the pulse whose absorption part is the square of this one's."""
    return Gaussian(
        pulse.amplitude**2 / 2,
        2 * pulse.frequency,
        np.sqrt(2) * pulse.width,
        pulse.centre,
        2 * pulse.phase,
        2 * pulse.chirp,
    )
