"""The TDSE runs of the calibration, which are aimed only once the resonances are found."""

from pathlib import Path

from attofano.calibration.protocol import protocol
from attofano.calibration.survey import survey
from attofano.config.calibration import CalibrationSettings
from attofano.config.tdse import Plan
from attofano.jobs.resuming import Machine, Resuming
from attofano.scans.tdse import assemble, runs_of
from attofano.storage.calibration_runs import save_calibration_runs
from attofano.storage.structure import load_structure


def propagate(
    plan: Plan,
    settings: CalibrationSettings,
    machine: Machine,
    key: str,
    structure: Path,
    runs: Path,
) -> None:
    atom = load_structure(structure)
    found = survey(
        atom.with_ground_energy(plan.numerics.ground_energy), settings.window_ev(plan.atom)
    )
    scans = protocol(found, settings)
    solver = Resuming(atom, plan, machine, runs.parent.parent / "cache")
    every = [run for scan in scans.values() for run in runs_of(scan)]
    if outcome := solver.solve(every, scans["scale"].energies(), "calibration"):
        spectra, first = {}, 0
        for name, scan in scans.items():
            spectra[name] = assemble(
                atom, plan, scan, outcome.runs(slice(first, first + scan.runs()))
            )
            first += scan.runs()
        save_calibration_runs(found, spectra, runs, key)
