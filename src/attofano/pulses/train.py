"""Attosecond pulse trains."""

import math

from attofano.errors import KeyFault
from attofano.pulses.gaussian import Gaussian, filtered

_REACH = 6.5  # standard deviations of the burst spectrum: omitted harmonics are below 1e-9
_MOST_ORDERS = 5000


def harmonics(
    burst: Gaussian, envelope_width: float, ir_frequency: float, dispersion: float = 0.0
) -> tuple[Gaussian, ...]:
    """Return a train of bursts as one Gaussian pulse per odd harmonic.

    Burst j is the unchirped `burst`, moved by t_j = jπ/ω_IR, weighted by (−1)^j exp(−σe²t_j²/2)
    and given the group-delay `dispersion` (the attochirp). By Poisson's summation formula the
    spectrum is that of one burst times a comb of Gaussians of width σe, so the sum is exact.
    """
    reach = _REACH * math.hypot(burst.width, envelope_width)
    lowest = math.ceil((burst.frequency - reach) / ir_frequency)
    highest = math.floor((burst.frequency + reach) / ir_frequency)
    if highest - lowest > _MOST_ORDERS:
        cause = f"gives over {_MOST_ORDERS} harmonics of this IR; check it, and the IR's unit"
        raise KeyFault("burst_fwhm_fs", cause)
    amplitude = burst.amplitude * math.sqrt(2 / math.pi) * ir_frequency / burst.width
    return tuple(
        filtered(
            Gaussian(amplitude, order * ir_frequency, envelope_width, burst.centre, burst.phase),
            burst.width**-2 - 1j * dispersion,
            burst.frequency,
        )
        for order in range(lowest | 1, highest + 1, 2)
    )
