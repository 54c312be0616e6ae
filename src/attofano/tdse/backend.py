"""The linear algebra that the propagator needs, and its NumPy form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from attofano.arrays import Complexes, Floats

Operator = Callable[[Complexes], Complexes]
"""Maps this rank's rows of a block of states, shape (rows, runs), to its rows of the product."""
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


def local_parts(blocks: Sequence[Block], rows: range) -> Iterator[tuple[slice, slice, Floats]]:
    """Yield the local rows, the columns and the elements of each block within `rows`."""
    for block in blocks:
        start, stop = max(block.rows.start, rows.start), min(block.rows.stop, rows.stop)
        if start < stop:
            matrix = block.read(slice(start - block.rows.start, stop - block.rows.start))
            yield (
                slice(start - rows.start, stop - rows.start),
                slice(block.columns.start, block.columns.stop),
                np.ascontiguousarray(matrix),
            )


class NumpyBackend:
    """One process, with NumPy's BLAS."""

    rank, ranks = 0, 1

    def operator(self, blocks: Sequence[Block], rows: range, shape: tuple[int, int]) -> Operator:
        parts = list(local_parts(blocks, rows))

        def apply(states: Complexes) -> Complexes:
            result = np.empty((len(rows), shape[1]), dtype=np.complex128)
            source, target = states.view(np.float64), result.view(np.float64)
            for local, columns, matrix in parts:
                np.matmul(matrix, source[columns], out=target[local])
            return result

        return apply

    def gatherer(self) -> Gather:
        return lambda local: local
