"""The limit of long pulses, in which a resonance acts through one factor."""

import numpy as np

from attofano.arrays import Complexes, Floats


def effective_q(q: float, gamma: float, decoupled: float = 0.0) -> complex:
    """Return (q_eff + ir)/(1 + r), with q_eff = q(1 − γ) + iγ.

    γ = 2νβ/Γ for a second photon of signed energy ν, and r is the strength of the path through
    the decoupled continuum over that through the resonant one.
    """
    return complex(q * (1 - gamma), gamma + decoupled) / (1 + decoupled)


def resonant_factor(
    reduced_energy: Floats, q: float, gamma: float = 0.0, decoupled: float = 0.0
) -> Complexes:
    """Return (ε + q_eff)/(ε + i): the two-photon element over its value far from the resonance.

    ε is the reduced energy after the first photon. With γ = r = 0 this is Fano's factor.
    """
    return np.asarray((reduced_energy + effective_q(q, gamma, decoupled)) / (reduced_energy + 1j))
