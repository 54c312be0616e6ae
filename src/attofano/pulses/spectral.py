"""A pulse from the spectrum and spectral phase of its electric field."""

import numpy as np
import scipy

from attofano.arrays import Floats
from attofano.pulses.sampled import Sampled

_FADE = 0.15  # of the span that is kept whole, in frequency and in time
_OVERSAMPLING = 8


def from_spectrum(
    frequencies: Floats, density: Floats, phase: Floats, band: tuple[float, float], tails: float
) -> Sampled:
    """Return the vector potential A(t) ∝ Re ∫ √S(ν) exp(iφ(ν) − iνt) dν/ν, in atomic units.

    S is the `density` per unit frequency, taken as 0 where it is negative, and φ the unwrapped
    `phase`, both at ascending `frequencies`. The spectrum fades out beyond `band`, and the pulse
    beyond the times that hold all but the fraction `tails` of its energy.

    The carrier is the centroid of S. The phase is 0 there, the centroid of the intensity is at
    t = 0, and the envelope of the electric field peaks at 1.
    """
    margin = _FADE * (band[1] - band[0])
    low, high = max(band[0] - margin, frequencies[0]), min(band[1] + margin, frequencies[-1])
    inside = np.count_nonzero((frequencies >= low) & (frequencies <= high))
    grid, step = np.linspace(low, high, 2 ** max(11, int(np.log2(4 * inside))), retstep=True)
    modulus = scipy.interpolate.PchipInterpolator(frequencies, np.sqrt(density.clip(0)))(grid)
    modulus *= _fading(grid, low, high, margin)
    angle = scipy.interpolate.CubicSpline(frequencies, phase)(grid)
    carrier = float(np.average(grid, weights=modulus**2))
    group_delay = np.average(np.gradient(angle, step), weights=modulus**2)
    angle -= np.interp(carrier, grid, angle) + group_delay * (grid - carrier)

    size = _OVERSAMPLING * len(grid)
    times = 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(size, step))
    envelope = np.fft.fftshift(np.fft.fft(modulus / grid * np.exp(1j * angle), size))
    envelope *= np.exp(1j * (carrier - low) * times)

    energy = np.cumsum(np.abs(envelope) ** 2)
    start, stop = np.interp([tails / 2, 1 - tails / 2], energy / energy[-1], times)
    margin = max(_FADE * (stop - start), 6 * np.pi / (high - low))
    kept = (times >= start - margin) & (times <= stop + margin)
    times = times[kept]
    envelope = envelope[kept] * _fading(times, times[0], times[-1], margin)

    spline, fine = (
        scipy.interpolate.CubicSpline(times, envelope),
        np.linspace(times[0], times[-1], 16 * len(times)),
    )
    electric = np.abs(spline(fine, 1) - 1j * carrier * spline(fine))
    return Sampled(times, envelope / electric.max(), carrier)


def _fading(axis: Floats, start: float, stop: float, margin: float) -> Floats:
    """Return a window that rises as sin² over `margin` from each end."""
    depth = np.minimum(axis - start, stop - axis) / margin
    return np.asarray(np.sin(np.pi / 2 * depth.clip(0, 1)) ** 2, dtype=np.float64)
