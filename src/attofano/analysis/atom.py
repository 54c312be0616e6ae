"""Tables of the field-free atom."""

import numpy as np
import pandas as pd

from attofano.atom.resonances import highest_shell, labelled, symmetry_name
from attofano.atom.structure import Structure
from attofano.atom.transitions import cross_sections
from attofano.units import AREA_MB, HARTREE_EV


def bound_state_table(structure: Structure) -> pd.DataFrame:
    """The levels whose orbits fit in the box, as computed."""
    electrons, rows = structure.atom.electrons, []
    for total, symmetry in enumerate(structure.symmetries[:4]):
        for shell in range(total + 1, int(highest_shell(structure)) + 1):
            orbital = f"{shell}{'spdf'[total]}"
            state = orbital if electrons == 1 else "1s2" if shell == 1 else f"1s{orbital}"
            rows.append(
                (state, symmetry.energies[shell - total - 1], symmetry_name(total, electrons))
            )
    return pd.DataFrame(rows, columns=["state", "energy_au", "symmetry"]).sort_values("energy_au")


def resonance_table(structure: Structure) -> pd.DataFrame:
    threshold = structure.atom.threshold()
    rows = [
        (symmetry_name(r.total), r.energy, r.width, r.q, label, (r.energy - threshold) * HARTREE_EV)
        for label, r in labelled(structure).items()
    ]
    return pd.DataFrame(
        rows, columns=["symmetry", "energy_au", "width_au", "q", "label", "electron_energy_ev"]
    )


def cross_section_table(structure: Structure) -> pd.DataFrame:
    """From the first threshold to the N = 3 one, or as far as the knots resolve the electron."""
    atom = structure.atom
    fastest = (1.8 / structure.basis.spacing) ** 2 / 2
    if atom.electrons == 2:
        fastest = min(fastest, 4 * atom.charge**2 / 9)
    low, high = (np.array([0, fastest]) + structure.ionisation_energy) * HARTREE_EV
    photons = np.arange(np.ceil(low * 50) + 1, high * 50) / 50
    velocity, length = cross_sections(structure, photons / HARTREE_EV)
    return pd.DataFrame(
        {
            "photon_energy_ev": photons,
            "velocity_mb": velocity * AREA_MB,
            "length_mb": length * AREA_MB,
        }
    )
