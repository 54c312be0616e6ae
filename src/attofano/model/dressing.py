"""Powers of a soft field, as Gaussians: what an electron in flight takes from it.

To all orders the flight multiplies the amplitude of an electron born at t by exp(Ō u(t)), with
u = i ∫A dt = u₊ + u₋. The absorption part is u₊ ≈ −A₊/ω, and u₋ = −conj(u₊).
"""

import numpy as np

from attofano.pulses.expansion import expand
from attofano.pulses.field import Field
from attofano.pulses.gaussian import Gaussian
from attofano.pulses.sampled import Sampled

_TOLERANCE = 5e-3


def carrier(pulses: tuple[Gaussian, ...]) -> float:
    """Return the mean frequency of the parts, weighted by their energies."""
    weights = [pulse.amplitude**2 / pulse.width for pulse in pulses]
    return float(np.average([pulse.frequency for pulse in pulses], weights=weights))


class SoftField:
    """Products of u₊ and u₋ of one field, with 1/ω taken at the carrier."""

    def __init__(self, pulses: tuple[Gaussian, ...]) -> None:
        field = Field(pulses)
        self.frequency = carrier(pulses)
        start, stop = field.window(1e-6)
        bandwidth = max(abs(edge - self.frequency) for edge in field.band())
        self._times = np.linspace(start, stop, 128 + int((stop - start) * bandwidth))
        envelope = field.absorption(self._times) * np.exp(1j * self.frequency * self._times)
        offsets = 2 * np.pi * np.fft.fftfreq(len(envelope), self._times[1] - self._times[0])
        spectrum = np.fft.ifft(envelope)
        self.spread = float(np.sqrt(2 * np.average(offsets**2, weights=np.abs(spectrum) ** 2)))
        self._envelope = -envelope / self.frequency

    def square(self) -> tuple[Gaussian, ...]:
        """Return Gaussians whose absorption parts add up to u₊²."""
        return expand(
            Sampled(self._times, 2 * self._envelope**2, 2 * self.frequency), _TOLERANCE
        ).pulses

    def intensity(self) -> tuple[Gaussian, ...]:
        """The same for u₊u₋."""
        product = -2 * self._envelope * self._envelope.conj()
        return expand(Sampled(self._times, product, 0.0), _TOLERANCE).pulses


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
