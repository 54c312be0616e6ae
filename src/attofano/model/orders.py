"""The terms of second and third order in the field, in the paper's form."""

from itertools import product

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.model.dressing import SoftField, squared
from attofano.model.folding import Lines, Term
from attofano.model.matrix_element import MatrixElement, poles_of
from attofano.model.parameters import ModelAtom


def emitted(lines: Lines) -> Lines:
    return Lines(tuple(pulse.mirrored() for pulse in lines.pulses), lines.delayed)


class Orders:
    """Makes terms for one atom. Their channels are the intermediate ones, then the final ones."""

    def __init__(self, atom: ModelAtom) -> None:
        self._atom = atom
        self._excitations = poles_of(atom) - atom.ground_energy
        count = len(atom.intermediate_channels)
        self.odd, self.even = slice(count), slice(count, None)

    def two_photon(self, pairs: list[tuple[Lines, Lines]]) -> Term:
        """A2 = −i ∫dν F2 F1 M."""
        return Term(
            pairs,
            self._excitations,
            True,
            self.even,
            lambda energies: MatrixElement(self._atom, "model", energies).two_photon(),
        )

    def second(self, absorbed: list[Lines]) -> Term:
        """Every ordered pair of photons that can leave the atom with more energy."""
        lines = [*absorbed, *map(emitted, absorbed)]
        return self.two_photon([pair for pair in product(lines, lines) if _gains(*pair)])

    def third(self, hard: list[Lines], soft: Lines) -> list[Term]:
        """Two photons of one soft field: both absorbed, both emitted, and one of each."""
        field = SoftField(soft.pulses)
        if len(soft.pulses) == 1:
            square = Lines((squared(soft.pulses[0]),), soft.delayed)
        else:
            square = Lines(
                tuple(part.scaled(field.frequency**2) for part in field.square()), soft.delayed
            )
        return [
            self.frozen_third(hard, square, field.frequency),
            self.frozen_third(hard, emitted(square), -field.frequency),
            self._depletion(hard, soft, field),
        ]

    def frozen_third(self, hard: list[Lines], square: Lines, photon: float) -> Term:
        """The paper's A3 = −Ō'/ν A2[A₊²], for two like photons of signed energy ν.

        It takes the last two continua as unstructured, so the final resonances are left out.
        """
        atom = self._atom.model_copy(update={"final_resonances": {}})

        def coefficients(energies: Floats) -> Complexes:
            element = MatrixElement(atom, "model", energies)
            return np.asarray(element.couplings.mT @ element.two_photon() / -photon)

        return Term(
            [(first, square) for first in hard], self._excitations, True, self.odd, coefficients
        )

    def _depletion(self, hard: list[Lines], soft: Lines, field: SoftField) -> Term:
        """The term in u₊u₋ of exp(Ō u) times the sources of electrons.

        One source is D. The other is the regular part of M times A± = ∓ω u±, taken at the energy
        that the electron has before its flight, and blurred by the bandwidth of that flight.
        """
        atom, frequency = self._atom, field.frequency
        kept = slice(1 + len(atom.intermediate_resonances))

        def coefficients(energies: Floats) -> Complexes:
            element = MatrixElement(atom, "model", energies)
            result = element.flight.copy()
            for photon in (frequency, -frequency):
                before = MatrixElement(atom, "model", energies + photon)
                result -= photon * before.regular(field.spread)
            return np.asarray(element.couplings.mT @ result[:, :, kept])

        intensity = Lines(field.intensity(), soft.delayed)
        pairs = [(first, intensity) for first in hard]
        return Term(pairs, self._excitations[: kept.stop - 1], False, self.odd, coefficients)


def _gains(first: Lines, second: Lines) -> bool:
    highest = [max(pulse.frequency for pulse in lines.pulses) for lines in (first, second)]
    return sum(highest) > 0
