"""Building the structure."""

from pathlib import Path

from attofano.atom.basis import Atom, Basis
from attofano.atom.build import build_structure
from attofano.jobs.progress import progress_bar
from attofano.storage.structure import save_structure


def build(atom: Atom, basis: Basis, key: str, structure: Path) -> None:
    with progress_bar("structure", basis.max_total + 1) as bar:
        save_structure(build_structure(atom, basis, bar.update), structure, key)
