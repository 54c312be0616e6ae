"""Any pulse as a sum of Gaussian pulses."""

from typing import NamedTuple

import numpy as np

from attofano.pulses.gaussian import Gaussian, from_exponent
from attofano.pulses.sampled import Sampled

_COUNTS = (3, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129)


class Expansion(NamedTuple):
    """Gaussian pulses, and the relative L2 error in time of their sum."""

    pulses: tuple[Gaussian, ...]
    error: float


def expand(pulse: Sampled, tolerance: float) -> Expansion:
    """Fit the envelope by least squares with ever more evenly spaced Gaussians.

    One chirped Gaussian is tried first. Stops at the first set whose relative L2 error is within
    `tolerance`, or at the largest.
    """
    if (single := _single(pulse)).error <= tolerance:
        return single
    power = np.cumsum(np.abs(pulse.envelope) ** 2)
    tail = (tolerance / 4) ** 2
    start, stop = np.interp([tail, 1 - tail], power / power[-1], pulse.times)
    for count in _COUNTS:
        centres, spacing = np.linspace(start, stop, count, retstep=True)
        width = 1 / (1.1 * float(spacing))
        design = np.exp(-0.5 * (width * (pulse.times[:, None] - centres)) ** 2)
        weights = np.linalg.lstsq(design, pulse.envelope, rcond=1e-9)[0]
        error = float(np.linalg.norm(design @ weights - pulse.envelope) / np.sqrt(power[-1]))
        if error <= tolerance:
            break
    phases = pulse.frequency * centres - np.angle(weights)
    return Expansion(
        tuple(
            Gaussian(float(abs(weight)), pulse.frequency, width, float(centre), float(phase))
            for weight, centre, phase in zip(weights, centres, phases, strict=True)
        ),
        error,
    )


def _single(pulse: Sampled) -> Expansion:
    """Match the mean and variance in time, and the trend of the instantaneous frequency."""
    times, envelope = pulse.times, pulse.envelope
    weights = np.abs(envelope) ** 2 / np.sum(np.abs(envelope) ** 2)
    centre = float(weights @ times)
    variance = 1 / (2 * float(weights @ (times - centre) ** 2))
    turns = envelope[1:].conj() * envelope[:-1]
    middles = (times[1:] + times[:-1]) / 2 - centre
    chirp, detuning = np.polyfit(
        middles, np.angle(turns) / np.diff(times), 1, w=np.abs(turns) ** 0.5
    )
    quadratic = complex(variance, chirp)
    linear = quadratic * centre - 1j * detuning
    shape = np.exp(-0.5 * quadratic * (times - centre) ** 2 - 1j * detuning * (times - centre))
    weight = np.vdot(shape, envelope) / np.vdot(shape, shape)
    constant = np.log(weight / 2) - 0.5 * quadratic * centre**2 + 1j * detuning * centre
    error = np.linalg.norm(weight * shape - envelope) / np.linalg.norm(envelope)
    return Expansion((from_exponent(quadratic, linear, constant, pulse.frequency),), float(error))
