"""Measured values on a full, sorted grid, still in the units of their file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from attofano.arrays import Floats
from attofano.errors import InputError


class Grid(NamedTuple):
    """`signal` has shape (delays, axis), where the axis is energy or time of flight."""

    delays: Floats
    axis: Floats
    signal: Floats


def from_matrix(matrix: Grid, repeats: str | None, path: Path) -> Grid:
    """Sort both axes, and combine values that share a point as `repeats` says."""
    delays, rows = np.unique(matrix.delays, return_index=True)
    axis, columns = np.unique(matrix.axis, return_index=True)
    if (len(delays), len(axis)) == matrix.signal.shape:
        return Grid(delays, axis, matrix.signal[np.ix_(rows, columns)])
    every_delay, every_axis = np.meshgrid(matrix.delays, matrix.axis, indexing="ij")
    return from_points(
        every_delay.ravel(), every_axis.ravel(), matrix.signal.ravel(), repeats, path
    )


def from_points(
    delays: Floats, axis: Floats, signal: Floats, repeats: str | None, path: Path
) -> Grid:
    """Arrange a table in long form, three arrays of one length, which must fill its grid."""
    delays, rows = np.unique(delays, return_inverse=True)
    axis, columns = np.unique(axis, return_inverse=True)
    points, owners, visits = np.unique(
        rows * len(axis) + columns, return_inverse=True, return_counts=True
    )

    def name(point: int) -> str:
        row, column = divmod(point, len(axis))
        return f"delay {delays[row]:.12g} and axis value {axis[column]:.12g}"

    if len(points) < len(delays) * len(axis):
        gap = int(np.argmax(np.append(points, -1) != np.arange(len(points) + 1)))
        raise InputError(
            f"{path}: no value at {name(gap)}: only {len(points)} of {len(delays)} × {len(axis)} "
            "points are given; check columns, and give every delay the same axis values"
        )
    most = f"{name(int(visits.argmax()))} occur {visits.max()} times"
    if repeats is None and visits.max() > 1:
        raise InputError(f"{path}: {most}; set repeats to sum or mean")
    if repeats == "sum" and visits.min() < visits.max():
        raise InputError(
            f"{path}: repeats: {most} and others {visits.min()}, so a sum would distort the "
            "scan; use mean"
        )
    total = np.bincount(owners, signal) / (visits if repeats == "mean" else 1)
    return Grid(delays, axis, total.astype(np.float64).reshape(len(delays), len(axis)))
