"""The factor by which one intermediate resonance changes a two-photon amplitude."""

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.model.kernel import Kernel
from attofano.pulses.gaussian import Gaussian


def effective_q(q: float, gamma: float, decoupled: float = 0.0) -> complex:
    """Return (q_eff + ir)/(1 + r), with q_eff = q(1 − γ) + iγ.

    γ = 2νβ/Γ for a second photon of signed energy ν, and r is the strength of the path through
    the decoupled continuum over that through the resonant one.
    """
    return complex(q * (1 - gamma), gamma + decoupled) / (1 + decoupled)


def resonant_factor(
    reduced_energy: Floats, q: float, gamma: float = 0.0, decoupled: float = 0.0
) -> Complexes:
    """Return (ε + q_eff)/(ε + i): the factor for long pulses.

    ε is the reduced energy after the first photon. With γ = r = 0 this is Fano's factor.
    """
    return np.asarray((reduced_energy + effective_q(q, gamma, decoupled)) / (reduced_energy + 1j))


def finite_pulse_factor(
    reduced_energy: Floats, q: float, gamma: float, duration: float
) -> Complexes:
    """Return the factor for two overlapping pulses with σt Γ = `duration`, at the nominal energy.

    It holds for a second photon far larger than Γ and 1/σt: 1 + (1 − γ)(q − i)(Γ/2) K(Ẽ)/K0.
    """
    pulse = Gaussian(1.0, 0.0, np.sqrt(2) / duration)  # in units of Γ, with the carriers taken out
    origin = np.zeros_like(reduced_energy)
    kernel = Kernel(pulse, pulse, origin, (origin, origin))
    ratio = kernel.pole(-(reduced_energy + 1j) / 2) / kernel.constant()
    return np.asarray(1 + (1 - gamma) * (q - 1j) / 2 * ratio)
