"""The interaction step exp(−θG), for an anti-Hermitian G and one angle θ per run."""

import numpy as np

from attofano.arrays import Complexes, Floats, Integers
from attofano.errors import AccuracyError
from attofano.tdse.backend import Gather, Operator

MAX_PRODUCTS = 24
_FEWEST_PRODUCTS = 2  # sidebands are of second order


def squared_norms(states: Complexes, gather: Gather) -> Floats:
    """Return ‖ψ‖² of each column, over all ranks."""
    parts = states.view(np.float64)
    local = np.einsum("ij,ij->j", parts, parts)
    return np.asarray(gather((local[::2] + local[1::2])[None]).sum(axis=0))


def product_counts(bounds: Floats, tolerance: float) -> Integers:
    """Count the products that bring the error of a step below `tolerance` times its change.

    With ‖θG‖ ≤ b, that ratio is below b^m/(m + 1)! after m products, for every part of the state.
    The ground state holds nearly all of the norm, so an estimate from the state itself would say
    nothing about the electrons.
    """
    counts = np.arange(_FEWEST_PRODUCTS, MAX_PRODUCTS + 1)
    reach = (tolerance * np.cumprod(np.arange(1.0, MAX_PRODUCTS + 2))[counts]) ** (1 / counts)
    if bounds.max() > reach[-1]:
        raise AccuracyError("tdse.step_au: the field is too strong for this step; shorten it")
    return np.asarray(counts[np.searchsorted(reach, bounds)])


def rotate(
    operator: Operator, vectors: Complexes, angles: Floats, counts: Integers, gather: Gather
) -> Complexes:
    """Return exp(−θG) on each column of vectors[0], by Lanczos' method with `counts` products.

    The further `vectors` are room to work in. With u_(j+1) = G u_j + b_j² u_(j−1) and
    b_j = ‖u_j‖/‖u_(j−1)‖, G is tridiagonal, real and antisymmetric in the u_j, so the step keeps
    the norm at any order. The last u is never formed: its norm follows from Pythagoras' theorem.
    """
    count, parts = int(counts.max()), vectors.view(np.float64)
    squares = np.empty((count + 1, len(angles)))
    squares[0] = squared_norms(vectors[0], gather)
    ratios = np.zeros((count + 1, len(angles)))  # b²
    for order in range(1, count + 1):
        operator(vectors[order - 1], vectors[order])
        if 1 < order < count:
            parts[order] += parts[order - 2] * ratios[order - 1].repeat(2)
        square = squared_norms(vectors[order], gather)
        if order == count:
            square -= ratios[order - 1] * squares[order - 1]
        squares[order] = np.maximum(square, 1e-200)
        ratios[order] = squares[order] / squares[order - 1]
    steps = np.sqrt(ratios[1:]) * angles * (np.arange(count)[:, None] < counts)
    weights = _first_column(steps) * np.sqrt(squares[0] / squares)
    weights[-3] += weights[-1] * ratios[-2]
    total: Floats = np.einsum("jnc,jc->nc", parts[: count + 1], weights.repeat(2, axis=1))
    return total.view(np.complex128)


def _first_column(steps: Floats) -> Floats:
    """Return exp(−T) e_0 for each run, for T with `steps` below its diagonal and −`steps` above."""
    if len(steps) == 2:  # a rotation in three dimensions: Rodrigues' formula
        first, second = steps
        turns = np.hypot(first, second) / np.pi
        versine = np.sinc(turns / 2) ** 2 / 2
        return np.array([1 - versine * first**2, -np.sinc(turns) * first, versine * first * second])
    index = np.arange(len(steps))
    symmetric = np.zeros((steps.shape[1], len(steps) + 1, len(steps) + 1))
    symmetric[:, index + 1, index] = steps.T
    values, vectors = np.linalg.eigh(symmetric)
    column = np.einsum("rjk,rk->jr", vectors, np.exp(1j * values) * vectors[:, 0])
    return np.asarray((1j ** np.arange(len(column))[:, None] * column).real)
