"""The linear algebra that the propagator needs, and its NumPy form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from attofano.arrays import Complexes, Floats

_SMALL_PRODUCT, _FEWEST_ROWS = 10**6, 16  # OpenBLAS has kernels for so few multiplications

Operator = Callable[[Complexes, Complexes], None]
"""From this rank's rows of a block of states, shape (rows, runs), writes its rows of the product
into the second array. It is fastest when it meets the same few arrays again and again."""
Gather = Callable[[Floats], Floats]
"""Joins every rank's array along the first axis. The result is valid until the next call."""


@dataclass(frozen=True)
class Block:
    """The only non-zero columns of some rows of a real matrix.

    `read` makes any of these rows, counted from the block's first, so no rank needs them all.
    """

    rows: range
    columns: range
    read: Callable[[slice], Floats]
    _held: dict[range, Floats] = field(default_factory=dict, repr=False)

    def part(self, rows: range) -> Floats:
        """Return these rows of the whole matrix, and keep them for the next batch."""
        if rows not in self._held:
            made = self.read(slice(rows.start - self.rows.start, rows.stop - self.rows.start))
            self._held[rows] = np.ascontiguousarray(made)
        return self._held[rows]


class Backend(Protocol):
    """Products of real block matrices with complex states, whose rows may be spread over ranks."""

    rank: int
    ranks: int

    def operator(self, blocks: Sequence[Block], rows: range, shape: tuple[int, int]) -> Operator:
        """Load these `rows` of a matrix that acts on states of the whole `shape`."""

    def gatherer(self) -> Gather:
        """Return a Gather for arrays of one shape."""


def share(blocks: Sequence[Block], backend: Backend) -> range:
    """Return this rank's rows, split so that all ranks hold equally many matrix elements."""
    cost = np.cumsum(np.concatenate([np.full(len(b.rows), len(b.columns)) for b in blocks]))
    edges = np.searchsorted(cost, np.linspace(0, cost[-1], backend.ranks + 1), side="right")
    return range(edges[backend.rank], edges[backend.rank + 1])


def local_parts(
    blocks: Sequence[Block], rows: range, runs: int
) -> Iterator[tuple[slice, slice, Floats]]:
    """Yield the local rows, the columns and the elements of each block within `rows`.

    For a few runs a block comes in strips, which BLAS multiplies without first copying them.
    """
    for block in blocks:
        start, stop = max(block.rows.start, rows.start), min(block.rows.stop, rows.stop)
        if start >= stop:
            continue
        matrix, columns = (
            block.part(range(start, stop)),
            slice(block.columns.start, block.columns.stop),
        )
        height = _SMALL_PRODUCT // (2 * runs * len(block.columns))
        height = height if height >= _FEWEST_ROWS else len(matrix)
        for first in range(0, len(matrix), height):
            strip, top = matrix[first : first + height], start - rows.start + first
            yield slice(top, top + len(strip)), columns, strip


class NumpyBackend:
    """One process, with NumPy's BLAS."""

    rank, ranks = 0, 1

    def operator(self, blocks: Sequence[Block], rows: range, shape: tuple[int, int]) -> Operator:
        parts = list(local_parts(blocks, rows, shape[1]))

        def apply(states: Complexes, result: Complexes) -> None:
            source, target = states.view(np.float64), result.view(np.float64)
            for local, columns, matrix in parts:
                if shape[1] > 1:
                    np.matmul(matrix, source[columns], out=target[local])
                else:  # for one run, two products with a vector are twice as fast
                    target[local].T[:] = [matrix @ part for part in source[columns].T]

        return apply

    def gatherer(self) -> Gather:
        return lambda local: local
