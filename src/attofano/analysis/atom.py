"""Tables of the field-free atom."""

import numpy as np
import pandas as pd

from attofano.atom.resonances import highest_shell, labelled
from attofano.atom.structure import Structure
from attofano.atom.transitions import cross_sections
from attofano.units import AREA_MB, HARTREE_EV

_PHASE_PER_KNOT = 1.8  # k times the knot spacing, up to which the continuum is accurate
_POINTS_PER_EV = 50


def bound_state_table(structure: Structure) -> pd.DataFrame:
    """The levels whose orbits fit in the box, as computed."""
    atom = structure.atom
    rows = [
        (atom.level_name(shell, total), symmetry.energies[shell - total - 1], atom.term(total))
        for total, symmetry in enumerate(structure.symmetries[:4])
        for shell in range(total + 1, int(highest_shell(atom, structure.basis)) + 1)
    ]
    return pd.DataFrame(rows, columns=["state", "energy_au", "symmetry"]).sort_values("energy_au")


def resonance_table(structure: Structure) -> pd.DataFrame:
    threshold, term = structure.atom.threshold(), structure.atom.term
    rows = [
        (term(r.total), r.energy, r.width, r.q, label, (r.energy - threshold) * HARTREE_EV)
        for label, r in labelled(structure).items()
    ]
    return pd.DataFrame(
        rows, columns=["symmetry", "energy_au", "width_au", "q", "label", "electron_energy_ev"]
    )


def cross_section_table(structure: Structure) -> pd.DataFrame:
    """From the first threshold to the first that the basis lacks, or as far as the knots allow."""
    atom = structure.atom
    fastest = (_PHASE_PER_KNOT / structure.basis.spacing) ** 2 / 2
    fastest = min(fastest, atom.missing_threshold - atom.threshold())
    low, high = (np.array([0, fastest]) + structure.ionisation_energy) * HARTREE_EV
    photons = np.arange(np.ceil(low * _POINTS_PER_EV) + 1, high * _POINTS_PER_EV) / _POINTS_PER_EV
    velocity, length = cross_sections(structure, photons / HARTREE_EV)
    return pd.DataFrame(
        {
            "photon_energy_ev": photons,
            "velocity_mb": velocity * AREA_MB,
            "length_mb": length * AREA_MB,
        }
    )
