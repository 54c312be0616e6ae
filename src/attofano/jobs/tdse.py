"""Propagating a share of a scan, and collecting the shares."""

from dataclasses import replace
from pathlib import Path

from attofano.config.scan import Scan
from attofano.config.tdse import Plan
from attofano.errors import InputError
from attofano.jobs.resuming import Machine, Resuming
from attofano.scans.tdse import assemble, runs_of
from attofano.storage.runs import load_outcome, save_outcome
from attofano.storage.spectrogram import save_spectrogram
from attofano.storage.structure import load_structure
from attofano.tdse.solver import Outcome


def propagate(
    plan: Plan,
    scan: Scan,
    share: tuple[int, int],
    part_key: str,
    label: str,
    machine: Machine,
    structure: Path,
    part: Path,
    **_: object,
) -> None:
    solver = Resuming(load_structure(structure), plan, machine, part.parent.parent)
    if outcome := solver.solve(runs_of(scan)[slice(*share)], scan.energies(), label):
        save_outcome(outcome, part, part_key)


def collect(
    plan: Plan,
    scan: Scan,
    amplitudes: bool,
    part_keys: list[str],
    key: str,
    structure: Path,
    parts: list[Path],
    spectrogram: Path,
) -> None:
    outcomes = []
    for part, part_key in zip(parts, part_keys, strict=True):
        if (outcome := load_outcome(part, part_key)) is None:
            part.unlink()
            raise InputError(
                f"{part}: damaged or left from another study, and now removed; run again"
            )
        outcomes.append(outcome)
    result = assemble(load_structure(structure), plan, scan, Outcome.joined(outcomes))
    save_spectrogram(
        result if amplitudes else replace(result, amplitudes=None), spectrogram, key=key
    )
