"""The Gaussian pulse, on which the closed-form model rests."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from attofano.arrays import Complexes, Floats


@dataclass(frozen=True)
class Gaussian:
    """A exp(−σ²u²/2) cos(ωu + bu²/2 + φ) with u = t − t0, in atomic units.

    The fields are, in order, A, ω, σ (the spectral width without chirp), t0, φ and b.
    """

    amplitude: float
    frequency: float
    width: float
    centre: float = 0.0
    phase: float = 0.0
    chirp: float = 0.0

    @property
    def variance(self) -> complex:
        """s² = σ² + ib. The absorption part has the envelope exp(−s²u²/2)."""
        return complex(self.width**2, self.chirp)

    def absorption(self, times: Floats) -> Complexes:
        """Return the part (A/2) exp(−s²u²/2 − iωu − iφ), whose conjugate is the emission part."""
        offset = times - self.centre
        exponent = -0.5 * self.variance * offset**2 - 1j * (self.frequency * offset + self.phase)
        return np.asarray(0.5 * self.amplitude * np.exp(exponent), dtype=np.complex128)

    def moved(self, delay: float) -> "Gaussian":
        return replace(self, centre=self.centre + delay)

    def scaled(self, factor: float) -> "Gaussian":
        return replace(self, amplitude=factor * self.amplitude)

    def lines(self) -> Floats:
        """Return the centre, the width and the height of the modulus of the spectrum, as a row."""
        height = abs(self.amplitude) / (2 * math.sqrt(abs(self.variance)))
        return np.array([[self.frequency, self.spread, height]])

    def mirrored(self) -> "Gaussian":
        """Return the same pulse written with −ω, whose absorption part is our emission part."""
        return replace(self, frequency=-self.frequency, phase=-self.phase, chirp=-self.chirp)

    @property
    def spread(self) -> float:
        """The standard deviation of the modulus of the spectrum."""
        return abs(self.variance) / self.width

    def spectrum(self, frequencies: Floats | Complexes) -> Complexes:
        """Return the transform of the absorption part, (A/2s) exp(iνt0 − iφ − (ν − ω)²/2s²)."""
        exponent = 1j * (frequencies * self.centre - self.phase)
        exponent -= (frequencies - self.frequency) ** 2 / (2 * self.variance)
        return np.asarray(self.amplitude / (2 * cmath.sqrt(self.variance)) * np.exp(exponent))

    def window(self, floor: float) -> tuple[float, float] | None:
        """Return the times between which the envelope exceeds `floor`, if it ever does."""
        if abs(self.amplitude) <= floor:
            return None
        half = math.sqrt(2 * math.log(abs(self.amplitude) / floor)) / self.width
        return self.centre - half, self.centre + half

    def band(self, floor: float) -> tuple[float, float] | None:
        """Return the frequencies at which the instantaneous envelope would fall to `floor`."""
        if abs(self.amplitude) <= floor:
            return None
        half = math.sqrt(2 * math.log(abs(self.amplitude) / floor)) * self.spread
        return self.frequency - half, self.frequency + half


def from_exponent(
    quadratic: complex, linear: complex, constant: complex, carrier: float
) -> Gaussian:
    """Return the pulse with absorption part exp(−quadratic t²/2 + linear t + constant − iωt)."""
    centre = linear.real / quadratic.real
    value = -0.5 * quadratic * centre**2 + linear * centre + constant - 1j * carrier * centre
    return Gaussian(
        amplitude=2 * math.exp(value.real),
        frequency=carrier + quadratic.imag * centre - linear.imag,
        width=math.sqrt(quadratic.real),
        centre=centre,
        phase=-value.imag,
        chirp=quadratic.imag,
    )


def filtered(pulse: Gaussian, curvature: complex, frequency: float) -> Gaussian:
    """Multiply the absorption spectrum by exp(−curvature (ν − frequency)²/2).

    A real curvature is a Gaussian band pass, and −i times a group-delay dispersion disperses.
    """
    detuning = pulse.frequency - frequency
    variance = 1 / (1 / pulse.variance + curvature)
    shift = -curvature * detuning
    constant = (
        cmath.log(0.5 * pulse.amplitude)
        + 0.5 * cmath.log(variance / pulse.variance)
        - 0.5 * curvature * detuning**2 * variance / pulse.variance
        - 1j * pulse.phase
    )
    moved = from_exponent(variance, -1j * variance * shift, constant, pulse.frequency)
    return replace(moved, centre=moved.centre + pulse.centre)
