"""The atoms that can be solved, with the states in which they can leave their ion."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from attofano.spectra import GROUND

_EXACT_GROUND = {(2, 2): -2.903724377, (3, 2): -7.279913413}
"""By charge and electrons: non-relativistic energies for an infinitely heavy nucleus."""
_CORRELATION_ENERGY = -0.158  # the term of order Z⁰ in the 1/Z expansion of 1s²
_SCREENING = 0.3  # Slater's rule for one 1s electron by the other
_LETTERS = "spdfghiklmnoq"


class IonState(NamedTuple):
    """A state of the ion, with its ℓ and its principal quantum number N."""

    name: str
    orbital: int
    shell: int

    @property
    def nodes(self) -> int:
        """The place of its orbital among those of the same ℓ."""
        return self.shell - self.orbital - 1


ION_STATES = {
    state.name: state
    for state in (IonState(GROUND, 0, 1), IonState("2s", 0, 2), IonState("2p", 1, 2))
}
"""Every ion state, lowest first, by the name that it has in a channel."""


@dataclass(frozen=True)
class Atom:
    """One or two electrons around an infinitely heavy nucleus. Two are a spin singlet.

    Energies are total energies in hartree.
    """

    charge: int
    electrons: int

    @property
    def ion_electrons(self) -> int:
        return self.electrons - 1

    @property
    def ion_charge(self) -> int:
        return self.charge - self.ion_electrons

    @property
    def ion_states(self) -> tuple[IonState, ...]:
        """The states of the ion that the basis holds. A bare nucleus has one."""
        return tuple(ION_STATES.values()) if self.ion_electrons else (ION_STATES[GROUND],)

    def threshold(self, ion: str = GROUND) -> float:
        """Return the energy at which an electron can leave the ion in this state."""
        return self._ion_energy(ION_STATES[ion].shell)

    @property
    def excited_threshold(self) -> float:
        """The lowest threshold that leaves the ion excited, or infinity."""
        return min((self.threshold(state.name) for state in self.ion_states[1:]), default=math.inf)

    @property
    def missing_threshold(self) -> float:
        """The lowest threshold that the basis lacks, or infinity."""
        return self._ion_energy(self.ion_states[-1].shell + 1) if self.ion_electrons else math.inf

    def _ion_energy(self, shell: int) -> float:
        return -self.ion_electrons * self.charge**2 / (2 * shell**2)

    @property
    def ground_estimate(self) -> float:
        """The 1/Z expansion of the ground energy, which serves to size the basis only."""
        if not self.ion_electrons:
            return -(self.charge**2) / 2
        return -(self.charge**2) + 5 * self.charge / 8 + _CORRELATION_ENERGY

    @property
    def excitation_estimate(self) -> float:
        """A lower bound on the energy from the ground state to the first excited one."""
        return 0.75 * (self.threshold() - self.ground_estimate)

    @property
    def exact_ground_energy(self) -> float | None:
        """The energy to which the lowest level is moved, where one is known and needed."""
        return _EXACT_GROUND.get((self.charge, self.electrons))

    @property
    def screened_charge(self) -> float:
        """The charge that an electron of the ground state feels."""
        return self.charge - _SCREENING * self.ion_electrons

    @property
    def label(self) -> str:
        return f"Z{self.charge}-{self.electrons}e"

    def level_name(self, shell: int, total: int) -> str:
        """Return the configuration of a bound level, such as 1s2p."""
        orbital = f"{shell}{_LETTERS[total]}"
        if not self.ion_electrons:
            return orbital
        return "1s2" if shell == 1 else f"1s{orbital}"

    def term(self, total: int) -> str:
        """Return the term of the states of one total L, such as 1Po."""
        multiplicity = 1 if self.ion_electrons else 2
        return f"{multiplicity}{_LETTERS[total].upper()}{'eo'[total % 2]}"


NAMED_ATOMS = {"helium": Atom(2, 2), "hydrogen": Atom(1, 1)}
