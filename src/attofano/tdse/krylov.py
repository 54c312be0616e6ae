"""The interaction step exp(−θK), for a real antisymmetric K and one angle θ per run."""

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.errors import AccuracyError
from attofano.tdse.backend import Gather, Operator

MAX_PRODUCTS = 24


def squared_norms(states: Complexes, gather: Gather) -> Floats:
    """Return ‖ψ‖² of each column, over all ranks."""
    parts = states.view(np.float64)
    local = np.einsum("ij,ij->j", parts, parts)
    return np.asarray(gather((local[::2] + local[1::2])[None]).sum(axis=0))


def rotate(
    operator: Operator,
    states: Complexes,
    angles: Floats,
    bound: float,
    tolerance: float,
    gather: Gather,
) -> Complexes:
    """Apply exp(−θK) to each column by Lanczos' method, overwriting `states`.

    With u_(j+1) = K u_j + b_j² u_(j−1) and b_j = ‖u_j‖/‖u_(j−1)‖, K is tridiagonal and
    antisymmetric in the u_j, so the step keeps the norm at any order. After m products its
    error is below |θ|^(m+1) b_1 … b_m ‖K‖/(m + 1)!, with ‖K‖ ≤ `bound`. Each column stops when
    that is below `tolerance` times its own change |θ| b_1: the ground state holds nearly all of
    the norm, so an absolute tolerance would say nothing about the electrons. It always takes
    two products, since sidebands are of second order.
    """
    if not angles.any():
        return states
    vectors, squares = [states], [squared_norms(states, gather)]
    steps: list[Floats] = []
    error = np.abs(angles) * bound / 2
    going = np.ones(len(angles), dtype=bool)
    while going.any():
        if len(steps) == MAX_PRODUCTS:
            raise AccuracyError("tdse.step_au: the field is too strong for this step; shorten it")
        vector = operator(vectors[-1])
        if steps:
            vector += _scaled(vectors[-2], steps[-1] ** 2)
        vectors.append(vector)
        squares.append(np.maximum(squared_norms(vector, gather), 1e-300))
        steps.append(np.where(going, np.sqrt(squares[-1] / squares[-2]), 0.0))
        if len(steps) > 1:
            error *= np.abs(angles) * steps[-1] / (len(steps) + 1)
            going &= error > tolerance
    weights = _first_column(np.array(steps) * angles) * np.sqrt(squares[0] / np.array(squares))
    for vector, weight in zip(vectors, weights, strict=True):
        vector.view(np.float64)[:] *= np.repeat(weight, 2)
    for vector in vectors[1:]:
        states += vector
    return states


def _scaled(states: Complexes, factors: Floats) -> Complexes:
    return (states.view(np.float64) * np.repeat(factors, 2)).view(np.complex128)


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
