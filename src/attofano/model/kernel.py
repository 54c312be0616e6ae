"""Two Gaussian pulses folded with a pole, in closed form."""

import cmath

import numpy as np
from scipy.special import wofz

from attofano.arrays import Complexes, Floats
from attofano.pulses.gaussian import Gaussian

_FAR = 500.0


class Kernel:
    """K(Ep) = −i ∫dν F2(Ω − ν) F1(ν)/(Eg + ν − Ep + i0), and K0, the same with no pole.

    F1 and F2 are the spectra of the absorption parts of two pulses, moved in time by `shifts`.
    `transfers` is Ω = E − Eg. Arrays broadcast. With s² the complex variances, s² = s1² + s2²,
    σt² = 1/s1² + 1/s2², δ = ω1 + ω2 − Ω and τ = t2 − t1,

        K = P e^L w(z),  P = −π A1 A2/(4 s1 s2),  z = (σt/√2)(x − iτ/σt²),
        L = −δ²/2s² − τ²/2σt² + iΦ,  x = ω1 − s1² δ/s² − (Ep − Eg),
        Φ = (ω2 − s2² δ/s²) τ + Ω t1 − φ1 − φ2.
    """

    def __init__(
        self, first: Gaussian, second: Gaussian, transfers: Floats, shifts: tuple[Floats, Floats]
    ) -> None:
        variance = first.variance + second.variance
        self._duration = cmath.sqrt(1 / first.variance + 1 / second.variance)
        start = first.centre + shifts[0]
        self._delay = second.centre + shifts[1] - start
        detuning = first.frequency + second.frequency - transfers
        self._photon = first.frequency - first.variance / variance * detuning
        roots = cmath.sqrt(first.variance) * cmath.sqrt(second.variance)
        self._scale = -np.pi * first.amplitude * second.amplitude / (4 * roots)
        phase = (transfers - self._photon) * self._delay + transfers * start
        self._exponent = 1j * (phase - first.phase - second.phase) - detuning**2 / (2 * variance)
        self._overlap = self._scale * np.exp(
            self._exponent - (self._delay / self._duration) ** 2 / 2
        )

    def constant(self) -> Complexes:
        """Return K0 = −i ∫dν F2 F1 = i P e^L √(2/π)/σt."""
        return np.asarray(self._overlap * (1j * np.sqrt(2 / np.pi) / self._duration))

    def pole(self, excitation: complex | Floats | Complexes) -> Complexes:
        """Return K for a pole at Ep = Eg + `excitation`.

        Below the real axis w overflows while e^L underflows, so there w(z) = 2 exp(−z²) − w(−z)
        is used, with the exponents added first. A pole far outside the bandwidth takes the
        asymptotic series of w, which is faster and good to 2e-9.
        """
        offset = self._photon - excitation
        argument = (self._duration * offset - 1j * self._delay / self._duration) / np.sqrt(2)
        if ((self._duration * offset) ** 2).real.min(initial=np.inf) > _FAR:
            inverse = 1 / argument
            square = inverse * inverse
            series = 1 + square * (0.5 + square * (0.75 + square * 1.875))
            return np.asarray(self._overlap * inverse * series * (1j / np.sqrt(np.pi)))
        below = argument.imag < 0
        signs = np.where(below, -1.0, 1.0)
        result: Complexes = self._overlap * wofz(signs * argument) * signs
        if below.any():
            ringing = (
                self._exponent - (self._duration * offset) ** 2 / 2 + 1j * offset * self._delay
            )
            below &= ringing.real > -700
            result[below] += 2 * self._scale * np.exp(ringing[below])
        return result
