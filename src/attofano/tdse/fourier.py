"""Sums over the samples of a run, at chosen energies."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from attofano.arrays import Complexes, Floats, Integers
from attofano.atom.scattering import real_times

_CHUNK = 256
_PHASE_PER_PIECE = 100.0  # half the span of a piece's energies times half the duration
_SPARE_NODES = 8  # times the cube root of that phase: the error is then below 1e-10


def fourier_sums(
    samples: Complexes, ages: Floats, energies: Floats
) -> Iterator[tuple[Integers, Complexes]]:
    """Yield indices of energies E, and Σ_t exp(−iE age_t) samples[t] there, a piece at a time.

    The sum is a smooth function of E on the scale of one over the duration. So where the energies
    lie closer than that, it is taken at Chebyshev's nodes and interpolated.
    """
    flat, middle, half_time = samples.reshape(len(ages), -1), ages.mean(), np.ptp(ages) / 2

    def summed(points: Floats) -> Complexes:
        return np.asarray(np.exp(-1j * np.outer(points, ages - middle)) @ flat)

    places = np.floor((energies - energies.min()) * half_time / (2 * _PHASE_PER_PIECE))
    for place in np.unique(places):
        piece = np.flatnonzero(places == place)
        low, half = energies[piece].min(), np.ptp(energies[piece]) / 2
        phase = half * half_time
        count = math.ceil(phase + _SPARE_NODES * (phase ** (1 / 3) + 1))
        if is_dense := len(piece) > 2 * count and half > 0:
            nodes = chebpts1(count)
            inverse = np.linalg.inv(chebvander(nodes, count - 1)).astype(np.float64)
            series = real_times(inverse, summed(low + half * (nodes + 1)))
        for chosen in np.array_split(piece, -(-len(piece) // _CHUNK)):
            points = energies[chosen]
            if is_dense:
                sums = real_times(chebvander((points - low) / half - 1, count - 1), series)
            else:
                sums = summed(points)
            sums *= np.exp(-1j * points * middle)[:, None]
            yield chosen, sums.reshape(len(chosen), *samples.shape[1:])
