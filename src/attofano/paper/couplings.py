"""Radiative couplings of the resonances, straight from the dipole matrix elements."""

from collections.abc import Mapping

import numpy as np

from attofano.atom.resonances import Resonance, siegert_state
from attofano.atom.scattering import Matching
from attofano.atom.structure import Structure
from attofano.atom.transitions import momentum_between

_SPAN = 0.11  # hartree on either side of the final resonance


def final_resonance_couplings(
    structure: Structure, final: Resonance, intermediate: Mapping[str, Resonance]
) -> dict[str, float]:
    """Return the moduli of the model's couplings to an S resonance b, with V = √(Γ/2π), Ō = k/√3.

    "zeta.<a>": V_a O_ba/(V_b Ō), between Siegert states.
    "bound_product": O_bn O_ng through the lowest P state n, and "gamma": that over πV_b.
    "beta": πV_b O_bα/Ō. O_bα is the smooth part of ⟨b|p|E' p⟩ at E' = E_b, left after fitting the
    poles at the P resonances and the one that the tail of b makes at its own energy.
    """
    state = siegert_state(structure, final)
    decay = np.sqrt(final.width / (2 * np.pi))
    flight = np.sqrt(2 * (final.energy - structure.atom.threshold()) / 3)
    found = {}
    for name, resonance in intermediate.items():
        dipole = momentum_between(structure, state, siegert_state(structure, resonance))[0, 0]
        found[f"zeta.{name}"] = abs(dipole) * np.sqrt(resonance.width / final.width) / flight
    product = abs(
        state.vectors[:, 0] @ structure.gradient(0, 1)[:, 0] * structure.velocity[0][0, 0]
    )
    offsets = np.linspace(-_SPAN, _SPAN * 0.65, 200)
    energies = final.energy + offsets[np.abs(offsets) > 0.02]
    waves = Matching(structure, 1, energies).bras(structure.symmetries[1].channels[0])
    poles = [final.pole, *(resonance.pole for resonance in intermediate.values())]
    design = np.column_stack(
        [energies**0, energies - final.energy, *(1 / (energies - pole) for pole in poles)]
    )
    smooth = np.linalg.lstsq(design, momentum_between(structure, state, waves)[0])[0][0]
    found |= {
        "bound_product": product,
        "gamma": product / (np.pi * decay),
        "beta": np.pi * decay * abs(smooth) / flight,
    }
    return {name: float(value) for name, value in found.items()}
