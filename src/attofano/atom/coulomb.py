"""Attractive Coulomb waves, from the two continued fractions of Steed's method."""

import numpy as np
from scipy.special import loggamma

from attofano.arrays import Complexes, Floats

_NEAREST = 1e-6  # hartree: closer to a threshold, the fractions converge too slowly


def momentum(kinetic: Floats | Complexes) -> Complexes:
    """Return k = √(2ε), on the branch that is outgoing above threshold and decays below it."""
    energy = np.asarray(kinetic, dtype=np.complex128)
    energy = np.where(
        np.abs(energy) < _NEAREST, np.where(energy.real > 0, 1, -1) * _NEAREST, energy
    )
    return np.where(energy.real > 0, np.sqrt(2 * energy), 1j * np.sqrt(-2 * energy))


def log_derivative(orbital: int, charge: float, k: Complexes, radius: Floats | float) -> Complexes:
    """Return (dH⁺/dr)/H⁺ for any complex k. At k = iκ it belongs to the decaying solution."""
    shape = np.broadcast_shapes(np.shape(k), np.shape(radius))
    rho, eta = (np.broadcast_to(value, shape).ravel() for value in (k * radius, -charge / k))
    fraction = 2 * (rho - eta + 1j)
    active = np.arange(rho.size)
    upper, lower = fraction.copy(), np.zeros_like(fraction)
    term = 1
    while active.size:  # Lentz's algorithm
        numerator = (1j * eta[active] + term + 1 + orbital) * (1j * eta[active] + term - orbital)
        denominator = 2 * (rho[active] - eta[active] + 1j * (term + 1))
        lower = 1 / (denominator + numerator * lower)
        upper = denominator + numerator / upper
        change = upper * lower
        fraction[active] *= change
        moving = np.abs(change - 1) > 1e-14
        active, upper, lower = active[moving], upper[moving], lower[moving]
        term += 1
    first = (1j * eta + 1 + orbital) * (1j * eta - orbital)
    return np.asarray(1j * (rho - eta + first / fraction).reshape(shape) / radius)


def outgoing_wave(orbital: int, charge: float, k: Floats, radius: Floats | float) -> Complexes:
    """Return i^ℓ exp(−iσ_ℓ) (G + iF), which tends to exp(i[kr + (Z/k) ln 2kr]) for every ℓ."""
    rho, eta = k * radius, -charge / k
    turning = float(np.sqrt(np.max(rho**2 - 2 * eta * rho, initial=0)))
    ratio = np.zeros(np.shape(rho))  # F'/F, recurred down from an ℓ at which F is tiny and positive
    sign = np.ones(np.shape(rho))
    for ell in range(orbital + int(turning + 8 * turning ** (1 / 3)) + 20, orbital, -1):
        centre = ell / rho + eta / ell
        sign *= np.sign(centre + ratio)
        ratio = centre - (1 + (eta / ell) ** 2) / (centre + ratio)
    outgoing = log_derivative(orbital, charge, k.astype(np.complex128), radius) / k
    cotangent = (ratio - outgoing.real) / outgoing.imag
    regular = sign / np.sqrt(outgoing.imag * (1 + cotangent**2))
    phase = np.pi / 2 * orbital - loggamma(orbital + 1 + 1j * eta).imag
    return np.asarray(regular * (cotangent + 1j) * np.exp(1j * phase))
