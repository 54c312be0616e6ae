"""Split-exponential propagation in the velocity gauge, with one run in each column.

H(t) = H0 + A(t) p_z, with p_z = −iK. A step is exp(−iH0 dt), exact in the eigenbasis, and then
exp(−A dt K). Where A vanishes at both ends, that is Strang's second-order splitting.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.tdse.backend import Backend, Block, share
from attofano.tdse.krylov import rotate, squared_norms

_SAMPLES_PER_REPORT = 32


@dataclass(frozen=True)
class System:
    """The matrices of a propagation. State 0 is the initial state.

    `virtual` is v in a further term A(t)² (|v⟩⟨0| + |0⟩⟨v| − v_0 |0⟩⟨0|).
    At every `stride`-th step the `probes` are sampled, and then the `mask`, if any, absorbs.
    """

    energies: Floats
    coupling: list[Block]
    virtual: Floats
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
    shape = steps // system.stride, system.probes[-1].rows.stop, runs
    return Progress(0, states, np.zeros(shape, dtype=np.complex128), np.zeros(runs))


def propagate(
    system: System, potentials: Floats, progress: Progress, backend: Backend
) -> Iterator[Progress]:
    """Advance `progress` in place under A(t), of shape (steps, runs), yielding it now and then."""
    rows, shape = share(system.coupling, backend), progress.states.shape
    coupling = backend.operator(system.coupling, rows, shape)
    mask = backend.operator(system.mask, rows, shape) if system.mask else None
    probes = backend.operator(system.probes, share(system.probes, backend), shape)
    gather_norms, gather_samples, gather_states = (backend.gatherer() for _ in range(3))
    virtual = _virtual_step(system, rows, backend)
    states = progress.states[rows.start : rows.stop].copy()
    phases = np.exp(-1j * system.step * system.energies[rows.start : rows.stop, None])
    bound = float(np.sqrt(2 * np.ptp(system.energies)))  # the largest momentum in the basis
    for sample in range(progress.done, len(progress.samples)):
        for potential in potentials[sample * system.stride : (sample + 1) * system.stride]:
            states *= phases
            virtual(states, potential**2 * system.step)
            states = rotate(
                coupling, states, potential * system.step, bound, system.tolerance, gather_norms
            )
        progress.samples[sample].view(np.float64)[:] = gather_samples(
            probes(states).view(np.float64)
        )
        if mask is not None:
            progress.absorbed += squared_norms(states, gather_norms)
            states = mask(states)
            progress.absorbed -= squared_norms(states, gather_norms)
        progress.done = sample + 1
        if progress.done % _SAMPLES_PER_REPORT == 0 or progress.done == len(progress.samples):
            progress.states.view(np.float64)[:] = gather_states(states.view(np.float64))
            yield progress


def _virtual_step(
    system: System, rows: range, backend: Backend
) -> Callable[[Complexes, Floats], None]:
    """Return the exact exponential of the A² term, which has rank two."""
    plane = np.zeros((len(system.virtual), 2))
    strength = float(np.linalg.norm(system.virtual[1:]))
    plane[0, 0], plane[1:, 1] = 1, system.virtual[1:] / strength
    values, vectors = np.linalg.eigh([[system.virtual[0], strength], [strength, 0]])
    local = plane[rows.start : rows.stop] @ vectors
    gather = backend.gatherer()

    def step(states: Complexes, angles: Floats) -> None:
        parts = states.view(np.float64)
        along = gather((local.T @ parts)[None]).sum(axis=0).view(np.complex128)
        parts += local @ (along * np.expm1(-1j * np.outer(values, angles))).view(np.float64)

    return step
