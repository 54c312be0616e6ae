"""The one- and two-photon matrix elements as sums of poles in the intermediate energy z.

    one photon:   D(z) = d + Σ_a ρ_a/(z − Ẽ_a)
    two photons:  M(z) = Ō D(z)/(z − E) + C + Σ_p R_p/(z − E_p)

The first term of M is the electron that leaves and then takes a photon in flight. The rest, the
"regular" part, is all that happens near the ion. Final states are incoming waves.

A resonance that decays to several channels meets one combination of them, the resonant
continuum, and the others are decoupled. So it enters through its unit vector of couplings.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.model.couplings import (
    background_dipoles,
    continuum_couplings,
    momenta,
    reference_momentum,
)
from attofano.model.parameters import ComplexNumber, Form, ModelAtom
from attofano.units import HARTREE_EV


def poles_of(atom: ModelAtom) -> Complexes:
    """Return the intermediate resonances, then the bound states."""
    bound = [state.energy_ev / HARTREE_EV for state in atom.bound_states.values()]
    resonances = [state.pole for state in atom.intermediate_resonances.values()]
    return np.array(resonances + bound, dtype=np.complex128)


def _direction(weights: Mapping[str, float], labels: Iterable[str]) -> Floats:
    vector = np.array([weights.get(label, 0.0) for label in labels])
    vector[0] += not weights
    return np.asarray(vector / np.linalg.norm(vector))


def _listed(
    values: Mapping[str, ComplexNumber] | Mapping[str, float], labels: Iterable[str]
) -> Complexes:
    return np.array([complex(values.get(label, 0.0)) for label in labels], dtype=np.complex128)


class MatrixElement:
    """The coefficients at final energies E. Their last axis runs over [1, pole 1, pole 2, ...].

    couplings: Ō, shape (energies, final channels, intermediate channels).
    source: d and ρ, shape (energies, intermediate channels, 1 + poles).
    """

    def __init__(self, atom: ModelAtom, form: Form, energies: Floats) -> None:
        self.atom, self.form, self.energies = atom, form, energies
        self.poles = poles_of(atom)
        self.couplings = continuum_couplings(atom, energies)
        dipoles = background_dipoles(atom, energies)
        resonances = list(atom.intermediate_resonances.values())
        directions = [
            _direction(state.decays_to, atom.intermediate_channels) for state in resonances
        ]
        residues = [-state.pole.imag * (state.q - 1j) for state in resonances]
        self.source = np.zeros((*dipoles.shape, 1 + len(self.poles)), dtype=np.complex128)
        self.source[:, :, 0] = dipoles
        for index, (direction, residue) in enumerate(zip(directions, residues, strict=True)):
            if form == "refined":  # the Fano factors of one continuum multiply
                for other in set(range(len(resonances))) - {index}:
                    gap = self.poles[index] - self.poles[other]
                    residue *= 1 + (direction @ directions[other]) ** 2 * residues[other] / gap
            self.source[:, :, 1 + index] = np.outer(dipoles @ direction * residue, direction)

    def one_photon(self) -> Complexes:
        """Return D(E), shape (energies, intermediate channels)."""
        return np.asarray(self.source[:, :, 0] + np.sum(self._resonant(), axis=2))

    def _resonant(self) -> Complexes:
        count = len(self.atom.intermediate_resonances)
        terms = np.zeros_like(self.source[:, :, 1:])
        gaps = self.energies[:, None, None] - self.poles[:count]
        terms[:, :, :count] = self.source[:, :, 1 : 1 + count] / gaps
        return terms

    def two_photon(self, photon: float | None = None) -> Complexes:
        """Return M by partial fractions, shape (energies, final channels, 2 + poles).

        The last entry goes with 1/(z − E). `photon` is as in `regular`.
        """
        regular = self.regular(photon)
        regular[:, :, 1:] -= self.couplings @ self._resonant()
        return np.concatenate([regular, self.couplings @ self.one_photon()[:, :, None]], axis=2)

    def regular(self, photon: float | None = None, broadening: float = 0.0) -> Complexes:
        """Return C and R, shape (energies, final channels, 1 + poles).

        With the signed energy ν of a soft second `photon`, the refined form adds the long-range
        Coulomb term i (Z/k³) ln(iν/k²) Ō D. `broadening` widens the final resonances.
        """
        atom, k = self.atom, momenta(self.energies)
        finals, count = atom.final_channels, len(atom.intermediate_resonances)
        flight = self.couplings @ self.source
        smooth = _listed(
            {label: entry.background for label, entry in finals.items()}, finals
        ) + np.outer(
            k - reference_momentum(atom),
            _listed({label: entry.background_slope for label, entry in finals.items()}, finals),
        )
        if self.form == "refined" and photon is not None:
            smooth += (1j * atom.ion_charge / k**3 * np.log(1j * photon / k**2))[:, None]
        half_widths = -self.poles[:count].imag
        direct = np.zeros_like(flight)  # from a discrete state straight to the final continuum
        for index, state in enumerate(atom.intermediate_resonances.values()):
            offsets = k - momenta(np.array(state.pole.real))
            beta = _listed(state.beta, finals) + np.outer(
                offsets, _listed(state.beta_slope, finals)
            )
            direct[:, :, 1 + index] = flight[:, :, 1 + index] * beta / half_widths[index]
        for index, bound in enumerate(atom.bound_states.values(), 1 + count):
            direct[:, :, index] = _listed(bound.strength, finals)
        result = flight * smooth[:, :, None] + direct
        for label, final in atom.final_resonances.items():
            direction, half_width = _direction(final.decays_to, finals), -final.pole.imag
            resonant_flight = direction @ flight
            feed = -1j * (direction @ direct + resonant_flight * complex(final.beta) / half_width)
            for index, state in enumerate(atom.intermediate_resonances.values()):
                zeta = complex(state.zeta.get(label, 0.0))
                feed[:, 1 + index] += resonant_flight[:, 1 + index] * zeta / half_widths[index]
            for index, bound in enumerate(atom.bound_states.values(), 1 + count):
                feed[:, index] += bound.gamma.get(label, 0.0)
            line = half_width / (self.energies - final.pole + 1j * broadening)  # 1/(ε_b + i)
            result += direction[:, None] * (line[:, None] * feed)[:, None]
        return np.asarray(result)
