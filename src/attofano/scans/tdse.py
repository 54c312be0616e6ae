"""A scan by the TDSE."""

from importlib.util import find_spec
from typing import Literal

from attofano.atom.scattering import channels_of
from attofano.atom.structure import Structure
from attofano.config.scan import Scan
from attofano.config.tdse import Plan
from attofano.scans.record import ab_initio_record
from attofano.spectra import Spectrogram, from_amplitudes
from attofano.tdse.backend import Backend, NumpyBackend
from attofano.tdse.drive import Run
from attofano.tdse.solver import Batch, Outcome

BackendName = Literal["auto", "petsc", "numpy"]


def make_backend(name: BackendName) -> Backend:
    """Return PETSc, unless NumPy is asked for or the name is "auto" and PETSc is missing."""
    if name == "numpy" or (name == "auto" and find_spec("petsc4py") is None):
        return NumpyBackend()
    from attofano.tdse.petsc_backend import PetscBackend

    return PetscBackend()


def runs_of(scan: Scan) -> list[Run]:
    """List the runs in the order of the Spectrogram."""
    delays = scan.delays().tolist()
    return [Run(pump, probe, delay) for pump, probe in scan.pairs() for delay in delays]


def assemble(structure: Structure, plan: Plan, scan: Scan, outcome: Outcome) -> Spectrogram:
    """Make the Spectrogram from the outcome of all of a scan's runs."""
    structure = structure.with_ground_energy(plan.numerics.ground_energy)
    checks = {
        "norm_error": float(outcome.norm_error.max()),
        "wall_fraction": float(outcome.wall_fraction.max()),
    }
    return from_amplitudes(
        scan.axes(),
        channels_of(structure, plan.numerics.ions, plan.numerics.max_total),
        outcome.amplitudes.copy(),
        method="tdse",
        ionisation_energy=structure.ionisation_energy,
        settings=ab_initio_record(plan, scan) | checks,
    )


def solve_scan(
    structure: Structure, plan: Plan, scan: Scan, backend: Backend, batch_size: int = 64
) -> Spectrogram:
    """Propagate a scan batch by batch, in this process."""
    runs, outcomes = runs_of(scan), []
    for first in range(0, len(runs), batch_size):
        batch = Batch(structure, plan.numerics, runs[first : first + batch_size], scan.energies())
        outcomes.append(batch.solve(backend))
        outcomes[-1].check()
    return assemble(structure, plan, scan, Outcome.joined(outcomes))
