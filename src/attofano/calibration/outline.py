"""What the field-free atom tells the calibration: where to aim, and where to start."""

from dataclasses import dataclass
from typing import Any

from attofano.atom.resonances import labelled
from attofano.atom.species import Atom
from attofano.atom.structure import Structure
from attofano.model.parameters import ModelAtom
from attofano.units import HARTREE_EV

_PAPER = ("sp2+", "sp3+", "2p2_1S")
_NARROWEST_FINAL_EV = 3e-3
WAVES = {0: "s", 2: "d"}


@dataclass(frozen=True)
class Line:
    """A resonance at its photoelectron energy."""

    total: int
    energy_ev: float
    width_ev: float
    q: float


@dataclass(frozen=True)
class AtomOutline:
    """The resonances within the energy window, and the lowest bound state with L = 1.

    Two-photon spectra are fitted up to `complete_ev`, below which no final resonance is left out.
    """

    charge: int
    electrons: int
    ionisation_energy_ev: float
    bound_ev: float
    window_ev: tuple[float, float]
    complete_ev: float
    lines: dict[str, Line]

    def intermediate(self) -> dict[str, Line]:
        """List those of the paper's form."""
        return {
            name: line for name, line in self.lines.items() if name in _PAPER and line.total == 1
        }

    def final(self) -> dict[str, Line]:
        return {
            name: line for name, line in self.lines.items() if name in _PAPER and line.total != 1
        }

    def start(self) -> ModelAtom:
        """Return the paper's form with its resonances in place and every unknown coupling zero."""
        finals, atom = self.final(), Atom(self.charge, self.electrons)

        def placed(line: Line) -> dict[str, Any]:
            return {"energy_ev": line.energy_ev, "width_ev": line.width_ev}

        dipole = {"dipole_au": 1.0, "plane_wave_charge": atom.screened_charge}
        bound = {"1s2p": {"energy_ev": self.bound_ev, "gamma": dict.fromkeys(finals, 0.0)}}
        return ModelAtom.model_validate(
            {
                "ionisation_energy_ev": self.ionisation_energy_ev,
                "ion_charge": atom.ion_charge,
                "reference_energy_ev": round(sum(self.window_ev) / 2, 2),
                "valid_energy_ev": (self.window_ev[0], self.complete_ev),
                "intermediate_channels": {"p": {"orbital": 1, **dipole}, "f": {"orbital": 3}},
                "final_channels": {wave: {"orbital": orbital} for orbital, wave in WAVES.items()},
                "intermediate_resonances": {
                    name: placed(line)
                    | {
                        "q": line.q,
                        "beta": dict.fromkeys(WAVES.values(), 0.0),
                        "zeta": dict.fromkeys(finals, 0.0),
                    }
                    for name, line in self.intermediate().items()
                },
                "final_resonances": {
                    name: placed(line) | {"decays_to": {WAVES[line.total]: 1.0}}
                    for name, line in finals.items()
                },
                "bound_states": bound if finals else {},
            }
        )


def outline_atom(structure: Structure, window_ev: tuple[float, float]) -> AtomOutline:
    """Keep the bright ¹P series, and the ¹S and ¹D resonances below the first very narrow one."""
    threshold, (low, high) = structure.atom.threshold(), window_ev
    lines = {
        name: Line(r.total, (r.energy - threshold) * HARTREE_EV, r.width * HARTREE_EV, r.q)
        for name, r in labelled(structure).items()
    }
    narrow = [
        line.energy_ev - 0.1
        for line in lines.values()
        if line.total != 1 and line.width_ev < _NARROWEST_FINAL_EV and line.energy_ev > low + 1
    ]
    complete = round(min([high, *narrow]), 2)
    return AtomOutline(
        structure.atom.charge,
        structure.atom.electrons,
        structure.ionisation_energy * HARTREE_EV,
        float(structure.symmetries[1].energies[0] - threshold) * HARTREE_EV,
        window_ev,
        complete,
        {
            name: line
            for name, line in lines.items()
            if (line.total != 1 or name.startswith("sp"))
            and low < line.energy_ev < (high - 0.2 if line.total == 1 else complete)
        },
    )
