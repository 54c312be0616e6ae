"""The structure file. Its large matrices are mapped, so a rank reads only the rows it uses."""

import json
from dataclasses import asdict
from pathlib import Path

import h5py
import numpy as np

from attofano.arrays import Floats
from attofano.atom.basis import Atom, Basis
from attofano.atom.structure import Structure, Symmetry
from attofano.spectra import Channel
from attofano.storage.hdf5 import reading, writing

FORMAT_VERSION = 1
_ARRAYS = ("energies", "coupling", "wall", "radial")


def save_structure(structure: Structure, path: Path, key: str = "") -> None:
    with writing(path, "structure", FORMAT_VERSION, key) as file:
        file.attrs.update(
            atom=json.dumps(asdict(structure.atom)),
            basis=json.dumps(asdict(structure.basis)),
            wall_value=structure.wall_value,
            ion_gradient=structure.ion_gradient,
        )
        for total, symmetry in enumerate(structure.symmetries):
            group = file.create_group(f"L{total}")
            group.attrs["channels"] = json.dumps(symmetry.channels)
            for name in _ARRAYS:
                group[name] = getattr(symmetry, name)
            if total:
                group["velocity"] = structure.velocity[total - 1]
                group["length"] = structure.length[total - 1]


def load_structure(path: Path) -> Structure:
    def mapped(dataset: h5py.Dataset) -> Floats:
        return np.asarray(np.memmap(path, np.float64, "r", dataset.id.get_offset(), dataset.shape))

    with reading(path, "structure", FORMAT_VERSION) as file:
        basis = Basis(**json.loads(file.attrs["basis"]))
        groups = [file[f"L{total}"] for total in range(basis.max_total + 1)]
        return Structure(
            atom=Atom(**json.loads(file.attrs["atom"])),
            basis=basis,
            symmetries=tuple(
                Symmetry(
                    tuple(Channel(*channel) for channel in json.loads(group.attrs["channels"])),
                    *(mapped(group[name]) for name in _ARRAYS),
                )
                for group in groups
            ),
            velocity=tuple(mapped(group["velocity"]) for group in groups[1:]),
            length=tuple(mapped(group["length"]) for group in groups[1:]),
            wall_value=float(file.attrs["wall_value"]),
            ion_gradient=float(file.attrs["ion_gradient"]),
        )
