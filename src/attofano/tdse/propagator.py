"""Split-exponential propagation, with one run in each column.

H(t) = H0 + A P + F X + A² Q, with P = −iK. The velocity gauge has no X. A step is exp(−iH0 dt),
exact in the eigenbasis, then the terms in the square of the field, and then exp(−dt (AK + iFX)).
Where the field vanishes at both ends, that is Strang's second-order splitting.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.tdse.backend import Backend, Block, share
from attofano.tdse.drive import Drive
from attofano.tdse.krylov import product_counts, rotate, squared_norms

_SAMPLES_PER_REPORT = 32


class Quadratic(NamedTuple):
    """A term Σ λ |v⟩⟨v| of low rank among some `rows`, times F² if `of_field` and else A².

    It acts at `every` so many steps, for all of them.
    """

    rows: range
    values: Floats
    vectors: Floats
    of_field: bool
    every: int = 1


@dataclass(frozen=True)
class System:
    """The matrices of a propagation. State 0 is the initial state.

    coupling, position: K and X. `bounds` holds their norms.
    At every `stride`-th step the `probes` are sampled, and then the `mask`, if any, absorbs.
    Each probe takes two rows: its real and its imaginary part.
    """

    energies: Floats
    coupling: list[Block]
    position: list[Block]
    bounds: tuple[float, float]
    quadratic: list[Quadratic]
    mask: list[Block]
    probes: list[Block]
    step: float
    stride: int
    tolerance: float


@dataclass
class Progress:
    """All that is needed to go on: `done` of the samples are taken.

    states: (states, runs). samples: (samples, probes, runs). absorbed: norm lost, (runs,).
    """

    done: int
    states: Complexes
    samples: Complexes
    absorbed: Floats


def start(system: System, times: Floats) -> Progress:
    """Put every run in the initial state, one step before its first time."""
    steps, runs = times.shape
    states = np.zeros((len(system.energies), runs), dtype=np.complex128)
    states[0] = np.exp(-1j * system.energies[0] * (times[0] - system.step))
    shape = steps // system.stride, system.probes[-1].rows.stop // 2, runs
    return Progress(0, states, np.zeros(shape, dtype=np.complex128), np.zeros(runs))


def propagate(
    system: System, drive: Drive, progress: Progress, backend: Backend
) -> Iterator[Progress]:
    """Advance `progress` in place, yielding it now and then."""
    rows, shape = share(system.coupling, backend), progress.states.shape
    stepper = _Stepper(system, drive, rows, shape, backend)
    mask = backend.operator(system.mask, rows, shape) if system.mask else None
    probe_rows = share(system.probes, backend)
    probes = backend.operator(system.probes, probe_rows, shape)
    gather_norms, gather_samples, gather_states = (backend.gatherer() for _ in range(3))
    states = progress.states[rows.start : rows.stop].copy()
    sampled, probed = np.empty_like(states), np.empty((len(probe_rows), shape[1]), np.complex128)
    for sample in range(progress.done, len(progress.samples)):
        moved = states
        for step in range(sample * system.stride, (sample + 1) * system.stride):
            moved = stepper.step(moved, step)
        sampled[:] = moved
        probes(sampled, probed)
        parts = gather_samples(probed.view(np.float64)).view(np.complex128)
        progress.samples[sample] = parts[::2] + 1j * parts[1::2]
        if mask is None:
            states[:] = sampled
        else:
            mask(sampled, states)
            progress.absorbed += squared_norms(sampled, gather_norms)
            progress.absorbed -= squared_norms(states, gather_norms)
        progress.done = sample + 1
        if progress.done % _SAMPLES_PER_REPORT == 0 or progress.done == len(progress.samples):
            progress.states.view(np.float64)[:] = gather_states(states.view(np.float64))
            yield progress


class _Stepper:
    """Takes this rank's rows of the states through one step."""

    def __init__(
        self, system: System, drive: Drive, rows: range, shape: tuple[int, int], backend: Backend
    ) -> None:
        self._drive, self._step, self._gather = drive, system.step, backend.gatherer()
        self._coupling = backend.operator(system.coupling, rows, shape)
        self._position = backend.operator(system.position, rows, shape) if system.position else None
        self._quadratic = [
            (term, _quadratic_step(term, rows, backend)) for term in system.quadratic
        ]
        turns = np.exp(-1j * system.step * system.energies[rows.start : rows.stop])
        self._phases = np.repeat(turns[:, None], shape[1], axis=1)
        sizes = np.hypot(drive.potentials * system.bounds[0], drive.fields * system.bounds[1])
        self._angles = system.step * sizes
        self._counts = product_counts(self._angles, system.tolerance)
        self._vectors = np.empty((self._counts.max() + 1, len(rows), shape[1]), np.complex128)
        self._spare = np.empty_like(self._vectors[0])

    def step(self, states: Complexes, index: int) -> Complexes:
        potentials, fields = self._drive.potentials[index], self._drive.fields[index]
        angles = self._angles[index]
        turned: Complexes = self._vectors[0]
        np.multiply(states, self._phases, out=turned)
        if not angles.any():
            return turned
        for term, apply in self._quadratic:
            if index % term.every == 0:
                apply(
                    turned, term.every * self._step * (fields if term.of_field else potentials) ** 2
                )
        if (position := self._position) is None:
            operator, angles = self._coupling, self._step * potentials
        else:
            scale = self._step / np.maximum(angles, 1e-100)
            outer, inner = (scale * potentials).repeat(2), 1j * scale * fields

            def operator(source: Complexes, result: Complexes) -> None:
                self._coupling(source, result)
                position(source, self._spare)
                result.view(np.float64)[:] *= outer
                self._spare *= inner
                result += self._spare

        return rotate(operator, self._vectors, angles, self._counts[index], self._gather)


def _quadratic_step(
    term: Quadratic, rows: range, backend: Backend
) -> Callable[[Complexes, Floats], None]:
    """Return a function that applies the exact exponential of a term, in place."""
    first = max(term.rows.start, rows.start)
    last = max(min(term.rows.stop, rows.stop), first)
    vectors = np.ascontiguousarray(term.vectors[first - term.rows.start : last - term.rows.start])
    gather = backend.gatherer()

    def step(states: Complexes, angles: Floats) -> None:
        parts = states[first - rows.start : last - rows.start].view(np.float64)
        along = gather((vectors.T @ parts)[None]).sum(axis=0).view(np.complex128)
        along *= np.expm1(-1j * term.values[:, None] * angles)
        parts += vectors @ along.view(np.float64)

    return step
