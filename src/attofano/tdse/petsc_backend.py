"""The backend on petsc4py. Importing it starts MPI, so a launcher must never import it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from petsc4py import PETSc

from attofano.arrays import Complexes, Floats
from attofano.tdse.backend import Block, Gather, Operator, local_parts


def _dense(array: Any) -> Any:
    """Wrap a C-ordered array, with no copy, as the column-major Mat of its transpose."""
    return PETSc.Mat().createDense(array.shape[::-1], array=array.ravel(), comm=PETSc.COMM_SELF)


def _one_run(parts: Sequence[tuple[slice, slice, Any]], columns: int, rows: int) -> Operator:
    """For one run, two products with a vector are twice as fast as one with two columns."""
    source, target = np.empty((2, columns)), np.empty((2, rows))

    def vector(array: Floats) -> Any:
        return PETSc.Vec().createWithArray(array, comm=PETSc.COMM_SELF)

    products = [
        (matrix, vector(source[part, reached]), vector(target[part, local]))
        for local, reached, matrix in parts
        for part in (0, 1)
    ]

    def apply(states: Complexes, result: Complexes) -> None:
        source[:] = states.view(np.float64).T
        for matrix, factor, product in products:
            matrix.multTranspose(factor, product)
        result.view(np.float64)[:] = target.T

    return apply


class PetscBackend:
    """Each rank holds its rows of the matrices as dense Mats, and states travel in Vecs.

    With real scalars, the real and imaginary part of a run are two columns of one product.
    """

    def __init__(self) -> None:
        self.rank: int = PETSc.COMM_WORLD.getRank()
        self.ranks: int = PETSc.COMM_WORLD.getSize()

    def operator(self, blocks: Sequence[Block], rows: range, shape: tuple[int, int]) -> Operator:
        scalar = PETSc.ScalarType
        parts = [
            (local, columns, _dense(matrix.astype(scalar, copy=False)))
            for local, columns, matrix in local_parts(blocks, rows, shape[1])
        ]
        gather, whole = self.gatherer(), np.empty(shape, dtype=np.complex128)
        wrapped: dict[tuple[int, int], list[tuple[Any, Any, Any]]] = {}

        if shape[1] == 1 and self.ranks == 1 and scalar is np.float64:
            return _one_run(parts, shape[0], len(rows))

        def apply(states: Complexes, result: Complexes) -> None:
            if self.ranks > 1:
                whole.view(np.float64)[:] = gather(states.view(np.float64))
                states = whole
            # The Mats keep both arrays alive, so no other array can come to have their addresses.
            if (places := (states.ctypes.data, result.ctypes.data)) not in wrapped:
                source, target = states.view(scalar), result.view(scalar)
                wrapped[places] = [
                    (_dense(source[columns]), matrix, _dense(target[local]))
                    for local, columns, matrix in parts
                ]
            for columns, matrix, product in wrapped[places]:
                columns.matMult(matrix, product)

        return apply

    def gatherer(self) -> Gather:
        if self.ranks == 1:
            return lambda local: local
        plan: list[Any] = []

        def gather(local: Floats) -> Floats:
            if not plan:
                vector = PETSc.Vec().createMPI((local.size, PETSc.DECIDE), comm=PETSc.COMM_WORLD)
                plan.extend([vector, *PETSc.Scatter.toAll(vector)])
            spread, scatter, whole = plan
            spread.array[:] = local.ravel()
            scatter.scatter(spread, whole)
            return np.reshape(whole.array_r.real, (-1, *local.shape[1:]))

        return gather
