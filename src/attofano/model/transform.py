"""From evenly spaced times to any energies, by a fast Fourier transform and interpolation."""

from collections.abc import Iterable

import numpy as np
from scipy import fft, sparse
from scipy.special import i0

from attofano.arrays import Complexes, Floats

_TAPS, _OVERSAMPLING = 8, 1.5  # the error is then about 1e-6 of the largest value
_KAISER = np.pi * _TAPS * (1 - 0.5 / _OVERSAMPLING)


class Transform:
    """Σ_j weights_j(Ω) ∫ dt exp(iΩt) signal_j(t), with a Kaiser–Bessel kernel in Ω.

    Signals must first be multiplied by `taper`, which undoes that kernel.
    """

    def __init__(self, times: Floats) -> None:
        self._step, self._count = times[1] - times[0], len(times)
        self._size = fft.next_fast_len(int(_OVERSAMPLING * len(times)) + _TAPS)
        self._half = len(times) // 2
        self._middle = times[self._half]
        places = (np.arange(len(times)) - self._half) / self._size
        root = np.sqrt(_KAISER**2 - (np.pi * _TAPS * places) ** 2)
        self.taper: Floats = self._step * root / (_TAPS * np.sinh(root))

    def of(self, signals: Iterable[Complexes], transfers: Floats, weights: Floats) -> Complexes:
        """Take each node's signal (..., times) and the weights (Ω, nodes) to shape (..., Ω)."""
        places = transfers * self._step * self._size / (2 * np.pi)
        taps = np.floor(places).astype(int)[:, None] + np.arange(1 - _TAPS // 2, 1 + _TAPS // 2)
        kernel = i0(
            _KAISER * np.sqrt(np.maximum(1 - (2 * (places[:, None] - taps) / _TAPS) ** 2, 0))
        )
        needed = np.arange(taps.min(), taps.max() + 1)
        centring = np.exp(-2j * np.pi * (needed * self._half % self._size) / self._size)
        grids = [
            fft.ifft(signal, self._size, norm="forward").take(needed, -1, mode="wrap") * centring
            for signal in signals
        ]
        nodes, rest = len(grids), grids[0].shape[:-1]
        columns = np.empty((len(needed), nodes, *rest), dtype=np.complex128)
        np.stack(grids, out=np.moveaxis(columns, 0, -1))
        entries = (kernel[:, :, None] * weights[:, None]).ravel()
        places_in_grid = ((taps - needed[0])[:, :, None] * nodes + np.arange(nodes)).ravel()
        starts = np.arange(len(transfers) + 1) * _TAPS * nodes
        shape = len(transfers), len(needed) * nodes
        matrix = sparse.csr_array((entries, places_in_grid, starts), shape=shape)
        sums = matrix @ columns.reshape(shape[1], -1).view(np.float64)
        turned = np.asarray(sums).view(np.complex128).T * np.exp(1j * transfers * self._middle)
        return np.asarray(turned.reshape(*rest, len(transfers)))
