"""The levels in time: i dc/dt = (Ẽ − E_g + shift + F Z) c + feed."""

import numpy as np

from attofano.arrays import Complexes, Floats


def follow_levels(
    start: Complexes,
    energies: Complexes,
    position: Complexes,
    fields: Floats,
    feeds: Complexes,
    step: float,
) -> tuple[Complexes, Complexes]:
    """Return c at each time, shape (levels, delays, times), and c one step after the last.

    start: c at the first time, (levels, delays). energies: (levels, delays, times).
    fields: F, (delays, times). feeds: (levels, delays, times). An axis of delays may have length 1.

    Between two times the levels only turn. At each time the field and the feed act by Cayley's
    formula, which keeps the norm. So every 1/x of the exact solution becomes (dt/2) cot(x dt/2).
    """
    values, vectors = np.linalg.eigh(position)
    back = np.ascontiguousarray(vectors.conj().T)
    between = (energies + np.concatenate([energies[..., 1:], energies[..., -1:]], axis=-1)) / 2
    turns = np.ascontiguousarray(np.exp(-1j * step * between).transpose(2, 0, 1))
    divisors = 1 / (1 + 0.5j * step * values[:, None] * fields.T[:, None])
    middles = np.ascontiguousarray(-0.5j * step * feeds.transpose(2, 0, 1))
    state = start.copy()
    for middle, divisor, turn in zip(middles, divisors, turns, strict=True):
        middle += state
        np.matmul(vectors, (back @ middle) * divisor, out=middle)
        state = (middle + middle - state) * turn
    return np.ascontiguousarray(middles.transpose(1, 2, 0)), state
