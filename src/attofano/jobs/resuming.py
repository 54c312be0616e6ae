"""Propagating only the runs that are not yet known, and surviving a kill."""

import logging
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from attofano.arrays import Floats
from attofano.atom.structure import Structure
from attofano.errors import InputError
from attofano.jobs.fingerprint import code_hash, fingerprint
from attofano.jobs.progress import reporter
from attofano.methods.discretisation import Discretisation
from attofano.schema import Section
from attofano.storage.runs import load_outcome, restore_checkpoint, save_checkpoint, save_outcome
from attofano.tdse.choice import BackendName, make_backend
from attofano.tdse.drive import Run
from attofano.tdse.propagator import Progress
from attofano.tdse.solver import Batch, Outcome

log = logging.getLogger(__name__)


class Machine(Section):
    """What a job needs of the study's `execution`."""

    backend: BackendName
    ranks: int
    mpi_launcher: str
    block: int
    checkpoint_s: float


class ResumingSolver:
    """A solver that keeps every finished run in `cache`, under the key of its inputs.

    The cache is no output of any rule, since Snakemake deletes outputs before it retries.
    """

    def __init__(
        self, structure: Structure, discretisation: Discretisation, machine: Machine, cache: Path
    ) -> None:
        self._structure, self._discretisation = structure, discretisation
        self._machine, self._cache = machine, cache
        self.backend = make_backend(machine.backend)
        log.info("%s on %d rank(s)", type(self.backend).__name__, self.backend.ranks)
        if self.backend.ranks != machine.ranks:
            raise InputError(
                f"execution.mpi_launcher: {machine.ranks} ranks were asked for and PETSc sees "
                f"{self.backend.ranks}; use the launcher of the MPI that PETSc was built with"
            )

    def solve(self, runs: Sequence[Run], energies: Floats) -> Outcome | None:
        """Return the outcome of all runs on the first rank, and None on the others."""
        code = code_hash("attofano.tdse.solver"), code_hash("attofano.atom.build")
        shared = fingerprint(code, self._discretisation, energies)
        keys = [fingerprint(shared, run) for run in runs]
        known = [load_outcome(self._run_file(key), key) for key in keys]
        lacking = self.backend.gatherer()(np.array([[outcome is None for outcome in known]], float))
        missing = sorted(
            np.flatnonzero(lacking.any(axis=0)).tolist(), key=lambda index: runs[index].duration()
        )
        log.info("%d runs known, %d to compute", len(runs) - len(missing), len(missing))
        blocks = -(-len(missing) // self._machine.block)
        # A checkpoint holds coefficients, so it belongs to these very eigenstates.
        states = fingerprint([symmetry.coupling for symmetry in self._structure.symmetries])
        report = reporter()
        for number, block in enumerate(np.array_split(missing, blocks) if blocks else []):
            batch = Batch(
                self._structure, self._discretisation.numerics, [runs[i] for i in block], energies
            )
            key = fingerprint([keys[index] for index in block], states)
            checkpoint = self._cache / "checkpoints" / f"{key}.h5"
            for progress in self._advance(batch, checkpoint):
                report((number + progress.done / len(progress.samples)) / blocks)
            if self.backend.rank:
                continue
            outcome = batch.outcome(progress)
            del progress  # its samples would otherwise be held beside those of the next block
            outcome.check()
            for column, index in enumerate(block):
                known[index] = one = outcome.runs(slice(column, column + 1))
                save_outcome(one, self._run_file(keys[index]), keys[index])
            checkpoint.unlink(missing_ok=True)
        return None if self.backend.rank else Outcome.joined([run for run in known if run])

    def _run_file(self, key: str) -> Path:
        return self._cache / "runs" / key[:2] / f"{key}.h5"

    def _advance(self, batch: Batch, checkpoint: Path) -> Iterator[Progress]:
        progress, first = batch.start(), self.backend.rank == 0
        restore_checkpoint(progress, checkpoint, checkpoint.stem)
        if np.ptp(self.backend.gatherer()(np.array([float(progress.done)]))):
            progress = batch.start()  # the ranks see different files
        if progress.done:
            log.info("resuming at sample %d of %d", progress.done, len(progress.samples))
        saved = time.monotonic()
        yield progress
        for _ in batch.advance(progress, self.backend):
            yield progress
            if first and time.monotonic() - saved > self._machine.checkpoint_s:
                save_checkpoint(progress, checkpoint, checkpoint.stem)
                saved = time.monotonic()
