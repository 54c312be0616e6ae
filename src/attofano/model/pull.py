"""What a soft field does to an electron on its way out of the ion's Coulomb field."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from attofano.arrays import Complexes, Floats

_NODES, _WEIGHTS = leggauss(48)
_DECAY = 30  # e-foldings of the integrand along the path
_WEAKEST = 1e-9  # the pull ξ that stands for none


def flight_response(k: Floats, photons: Floats | Complexes, charge: float) -> Complexes:
    """Return K(ν) = −i ∫ (v(t)/k) exp(−iνt) dt along the orbit from the nucleus: (k, photons).

    Without the ion this is −1/ν, and its first correction is i (Z/k³) ln(iνZ/k³). Kepler's orbit
    is r = (Z/k²)(cosh η − 1) at t = (Z/k³)(sinh η − η), and η is taken below the real axis.
    """
    emitted = np.real(photons) < 0
    positive, places = np.unique(np.where(emitted, -np.conj(photons), photons), return_inverse=True)
    pull = (np.maximum(charge / k**3, _WEAKEST)[:, None] * positive)[:, :, None]
    end = np.minimum(np.cbrt(4 * _DECAY / np.abs(pull)), np.arccosh(_DECAY / np.abs(pull) + 2))
    along = end * (_NODES + 1) / 2
    bend = np.tanh(2 * along / (np.sqrt(3) * np.pi))
    path, slope = along - 0.5j * np.pi * bend, 1 - 1j * (1 - bend**2) / np.sqrt(3)
    rise = np.sinh(path)
    terms = pull * end / 2 * rise * slope * np.exp(-1j * pull * (rise - path))
    response = (-1j * (terms @ _WEIGHTS) / positive)[:, places]
    return np.asarray(np.where(emitted, -response.conj(), response))


def asymptotic_offset(k: float, charge: float) -> complex:
    """Return i (Z/k³) ln(iν/k²) less the first correction in `flight_response`.

    A parameter file counts its `background` and `beta` from that form, at its reference energy.
    """
    if not charge:
        return 0j
    return complex(-1j * charge / k**3 * (np.log(charge / (2 * k)) + np.euler_gamma + 1))
