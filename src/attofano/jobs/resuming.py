"""Propagating only the runs that are not yet known, and surviving a kill."""

import logging
import os
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from attofano.arrays import Floats
from attofano.atom.structure import Structure
from attofano.config.tdse import Plan
from attofano.errors import InputError
from attofano.jobs.progress import progress_bar
from attofano.pipeline.fingerprint import code_hash, fingerprint
from attofano.scans.tdse import BackendName, make_backend
from attofano.schema import Section
from attofano.storage.runs import load_outcome, restore_checkpoint, save_checkpoint, save_outcome
from attofano.tdse.drive import Run
from attofano.tdse.solver import Batch, Outcome

log = logging.getLogger(__name__)


class Machine(Section):
    """What a job needs of the study's `execution`."""

    backend: BackendName
    ranks: int
    block: int
    checkpoint_s: float


class Resuming:
    """A solver that keeps every finished run in `cache`, under the key of its inputs.

    The cache is no output of any rule, since Snakemake deletes outputs before it retries.
    """

    def __init__(self, structure: Structure, plan: Plan, machine: Machine, cache: Path) -> None:
        self._structure, self._plan, self._machine, self._cache = structure, plan, machine, cache
        if machine.ranks == 1:
            # SLURM runs even a serial job under srun, and MPI would then look for other ranks.
            for name in [name for name in os.environ if name.startswith(("SLURM_", "PMI"))]:
                del os.environ[name]
        self.backend = make_backend(machine.backend)
        log.info("%s on %d rank(s)", type(self.backend).__name__, self.backend.ranks)
        if self.backend.ranks != machine.ranks:
            raise InputError(
                f"execution.mpi_launcher: {machine.ranks} ranks were asked for and PETSc sees "
                f"{self.backend.ranks}; use the launcher of the MPI that PETSc was built with"
            )

    def solve(self, runs: Sequence[Run], energies: Floats, label: str) -> Outcome | None:
        """Return the outcome of all runs on the first rank, and None on the others."""
        code = code_hash("attofano.tdse.solver"), code_hash("attofano.atom.build")
        shared = fingerprint(code, self._plan, energies)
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
        for number, block in enumerate(np.array_split(missing, blocks) if blocks else [], 1):
            batch = Batch(self._structure, self._plan.numerics, [runs[i] for i in block], energies)
            key = fingerprint([keys[index] for index in block], states)
            checkpoint = self._cache / "checkpoints" / f"{key}.h5"
            outcome = self._propagate(batch, checkpoint, f"{label} {number}/{blocks}")
            if outcome is None:
                continue
            outcome.check()
            for column, index in enumerate(block):
                known[index] = one = outcome.runs(slice(column, column + 1))
                save_outcome(one, self._run_file(keys[index]), keys[index])
            checkpoint.unlink(missing_ok=True)
        return None if self.backend.rank else Outcome.joined([run for run in known if run])

    def _run_file(self, key: str) -> Path:
        return self._cache / "runs" / key[:2] / f"{key}.h5"

    def _propagate(self, batch: Batch, checkpoint: Path, label: str) -> Outcome | None:
        progress, first = batch.start(), self.backend.rank == 0
        restore_checkpoint(progress, checkpoint, checkpoint.stem)
        if np.ptp(self.backend.gatherer()(np.array([float(progress.done)]))):
            progress = batch.start()  # the ranks see different files
        if progress.done:
            log.info("resuming at sample %d of %d", progress.done, len(progress.samples))
        saved = time.monotonic()
        with progress_bar(label, len(progress.samples), progress.done, shown=first) as bar:
            for _ in batch.advance(progress, self.backend):
                bar.update(progress.done - bar.n)
                if first and time.monotonic() - saved > self._machine.checkpoint_s:
                    save_checkpoint(progress, checkpoint, checkpoint.stem)
                    saved = time.monotonic()
        return batch.outcome(progress) if first else None
