"""Sums of kernels over pulse pairs, on a whole grid of energies and delays."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import i0

from attofano.arrays import Complexes, Floats
from attofano.model.kernel import Kernel
from attofano.pulses.field import Field
from attofano.pulses.gaussian import Gaussian

_TAPS = 24
_OVERSAMPLING = 1.5
_KAISER = 13.0
_BLOCK = 128
_WORTHWHILE = 1.2  # the least saving in points that pays for the interpolation


class Lines(NamedTuple):
    """Absorption parts of Gaussians, of either sign of frequency, that the delay moves or not."""

    pulses: tuple[Gaussian, ...]
    delayed: bool


@dataclass(frozen=True)
class Term:
    """Ordered pairs of photons that share one matrix element.

    excitations: Ep − Eg of its poles. The kernels are K0, K at each pole, and K(E) if `on_shell`.
    coefficients: gives those of the kernels, shape (energies, channels, kernels), for `rows`.
    """

    pairs: list[tuple[Lines, Lines]]
    excitations: Complexes
    on_shell: bool
    rows: slice
    coefficients: Callable[[Floats], Complexes]

    @property
    def size(self) -> int:
        return 1 + len(self.excitations) + self.on_shell


def kernels(term: Term, transfers: Floats, delays: Floats, tolerance: float) -> Complexes:
    """Return the kernels at ascending `transfers`, shape (transfers, kernels, delays).

    The product of two spectra is at most that of their peaks times exp(−δ²/2(σ1² + σ2²)). A pair
    is skipped wherever this bound is below `tolerance` times that of the strongest pair.
    """
    result = np.zeros((len(transfers), term.size, len(delays)), dtype=np.complex128)
    for early, late in term.pairs:
        shifts = delays * early.delayed, delays * late.delayed
        firsts, seconds = ([(p, _peak(p), p.spread) for p in each.pulses] for each in (early, late))
        floor = tolerance * max(entry[1] for entry in firsts) * max(entry[1] for entry in seconds)
        for first, first_peak, first_spread in firsts:
            for second, second_peak, second_spread in seconds:
                if (peak := first_peak * second_peak) <= floor:
                    continue
                reach = math.sqrt(2 * math.log(peak / floor)) if floor else math.inf
                reach *= math.hypot(first_spread, second_spread)
                centre = first.frequency + second.frequency
                if centre + reach < transfers[0] or centre - reach > transfers[-1]:
                    continue
                part = slice(*np.searchsorted(transfers, [centre - reach, centre + reach]))
                kernel = Kernel(first, second, transfers[part, None], shifts)
                result[part, 0] += kernel.constant()
                for index, excitation in enumerate(term.excitations.tolist(), 1):
                    result[part, index] += kernel.pole(excitation)
                if term.on_shell:
                    result[part, -1] += kernel.pole(transfers[part, None])
    return result


def _peak(pulse: Gaussian) -> float:
    return abs(pulse.amplitude) / math.sqrt(abs(pulse.variance))


def add_terms(
    out: Complexes,
    terms: Sequence[Term],
    coefficients: Complexes,
    transfers: Floats,
    delays: Floats,
    tolerance: float,
) -> None:
    """Add Σ coefficients × kernels to `out`, of shape (channels, delays, transfers).

    Each kernel is the Fourier transform of something that lasts no longer than the pulses, so by
    the sampling theorem a coarse grid of energies holds all of it. Where that grid has fewer
    points than were asked for, the kernels are evaluated there and interpolated, to about 1e-6.
    The coefficients, which hold every narrow line, are never interpolated.
    """
    start, stop = _window(terms, delays)
    spacing = 2 * np.pi / (_OVERSAMPLING * (stop - start))
    # A fixed lattice, so that the result at one energy does not depend on the others.
    lowest, beyond = transfers[[0, -1]] // spacing + [1 - _TAPS // 2, 1 + _TAPS // 2]
    coarse = tolerance > 0 and _WORTHWHILE * (beyond - lowest) < len(transfers)
    lattice = np.arange(lowest, beyond if coarse else lowest)
    nodes = spacing * lattice if coarse else transfers
    values = np.concatenate([kernels(term, nodes, delays, tolerance) for term in terms], axis=1)
    if coarse:
        middle = (start + stop) / 2
        values *= np.exp(-1j * middle * nodes)[:, None, None]
        coefficients = coefficients * np.exp(1j * middle * transfers)[:, None, None]
    flat = values.reshape(len(nodes), -1).view(np.float64)
    for first in range(0, len(transfers), _BLOCK):
        part = slice(first, first + _BLOCK)
        block = values[part]
        if coarse:
            positions = transfers[part] / spacing
            near = slice(*np.searchsorted(lattice, positions[[0, -1]] + [-_TAPS / 2, _TAPS / 2]))
            block = _windowed_sinc(positions[:, None] - lattice[near]) @ flat[near]
            block = block.view(np.complex128).reshape(len(positions), *values.shape[1:])
        out[:, :, part] += (coefficients[part] @ block).transpose(1, 2, 0)


def _windowed_sinc(offsets: Floats) -> Floats:
    inside = np.maximum(1 - (2 * offsets / _TAPS) ** 2, 0)
    return np.asarray(np.sinc(offsets) * i0(_KAISER * np.sqrt(inside)) / i0(_KAISER) * (inside > 0))


def _window(terms: Sequence[Term], delays: Floats) -> tuple[float, float]:
    everything = {id(lines): lines for term in terms for pair in term.pairs for lines in pair}
    edges = [
        edge + shift * lines.delayed
        for lines in everything.values()
        for edge, shift in zip(
            Field(lines.pulses).window(), (delays.min(), delays.max()), strict=True
        )
    ]
    return min(edges), max(edges)
