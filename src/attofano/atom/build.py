"""Assembling and diagonalising the Hamiltonian."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import linalg, sparse

from attofano.arrays import Floats
from attofano.atom.angular import cosine, same
from attofano.atom.basis import Basis
from attofano.atom.configurations import Configurations, one_body
from attofano.atom.gauge import MixedGaugeBuilder
from attofano.atom.orbitals import Orbitals
from attofano.atom.repulsion import Repulsion
from attofano.atom.species import Atom
from attofano.atom.structure import Structure, Symmetry


def build_structure(
    atom: Atom, basis: Basis, report: Callable[[float], object] = lambda fraction: None
) -> Structure:
    """Solve the field-free atom. `report` is told which fraction of the total L are done."""
    orbitals = Orbitals(atom, basis)
    repulsion = Repulsion(orbitals)
    symmetries = []
    velocity: list[Floats] = []
    mixed = MixedGaugeBuilder(orbitals, basis.gauge_radius) if basis.gauge_radius else None
    below: tuple[Configurations, Floats] | None = None
    for total in range(basis.max_total + 1):
        configurations = Configurations(orbitals, total)
        hamiltonian = one_body(
            configurations, configurations, same, lambda orbital, _: orbitals.hamiltonian(orbital)
        )
        if atom.electrons == 2:
            hamiltonian += repulsion.matrix(configurations)
        symmetry, vectors = _diagonalise(hamiltonian, configurations, orbitals)
        symmetries.append(symmetry)
        if below is not None:
            dipole = one_body(configurations, below[0], cosine, cache(orbitals.velocity))
            velocity.append(vectors.T @ np.asarray(sparse.csr_array(dipole) @ below[1]))
            if total == 1:
                dipole = one_body(configurations, below[0], cosine, cache(orbitals.length))
                length = vectors.T @ (dipole @ below[1][:, :1])
        if mixed:
            mixed.add(configurations, symmetry.energies, vectors)
        below = configurations, vectors
        report(len(symmetries) / (basis.max_total + 1))
    ion_gradient = float(orbitals.velocity(1, 0)[0, 0]) if atom.electrons == 2 else 0.0
    return Structure(
        atom,
        basis,
        tuple(symmetries),
        tuple(velocity),
        length,
        orbitals.wall_value,
        ion_gradient,
        mixed.result() if mixed else None,
    )


def _diagonalise(
    hamiltonian: Floats, configurations: Configurations, orbitals: Orbitals
) -> tuple[Symmetry, Floats]:
    """Return the symmetry, and its box states and wall functions over the configurations."""
    reaching = [
        (group.channel, group.outer, span)
        for group, span in zip(configurations.groups, configurations.spans, strict=True)
        if group.channel is not None
    ]
    wall = np.array([span.stop - 1 for _, _, span in reaching])
    box = np.setdiff1d(np.arange(configurations.size), wall)
    energies, states = linalg.eigh(hamiltonian[np.ix_(box, box)], driver="evd", overwrite_a=True)
    # Fix each sign by a fixed generic vector, so that it does not depend on the LAPACK build.
    states *= np.where(np.cos(np.arange(len(box))) @ states < 0, -1, 1)
    vectors = np.zeros_like(hamiltonian)
    vectors[box, : len(box)] = states
    vectors[wall, len(box) + np.arange(len(wall))] = 1
    radial = [
        orbitals.coefficients(outer.orbital)[:, outer.indices.start :] @ vectors[span, : len(box)]
        for _, outer, span in reaching
    ]
    symmetry = Symmetry(
        channels=tuple(channel for channel, _, _ in reaching),
        energies=energies,
        coupling=states.T @ hamiltonian[np.ix_(box, wall)],
        wall=hamiltonian[np.ix_(wall, wall)],
        radial=np.array(radial),
    )
    return symmetry, vectors
