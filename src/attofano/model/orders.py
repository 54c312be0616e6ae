"""The terms of second, third and fourth order in the field."""

from math import factorial

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.model.dressing import SoftField, carrier, scaled, squared
from attofano.model.folding import Lines, Term
from attofano.model.matrix_element import MatrixElement, poles_of
from attofano.model.parameters import Form, ModelAtom


def emitted(lines: Lines) -> Lines:
    return Lines(tuple(pulse.mirrored() for pulse in lines.pulses), lines.delayed)


class Orders:
    """Makes terms for one atom. Their channels are the intermediate ones, then the final ones."""

    def __init__(self, atom: ModelAtom, form: Form) -> None:
        self._atom, self._form = atom, form
        self._excitations = poles_of(atom) - atom.ground_energy
        count = len(atom.intermediate_channels)
        self.odd, self.even = slice(count), slice(count, None)

    def _element(self, energies: Floats) -> MatrixElement:
        return MatrixElement(self._atom, self._form, energies)

    def two_photon(self, pairs: list[tuple[Lines, Lines]], photon: float | None = None) -> Term:
        """A2 = −i ∫dν F2 F1 M. `photon` is the signed carrier of a soft second photon."""
        return Term(
            pairs,
            self._excitations,
            True,
            self.even,
            lambda energies: self._element(energies).two_photon(photon),
        )

    def second(self, hard: list[Lines], soft: list[Lines]) -> list[Term]:
        """Every ordered pair of photons that can leave the atom with more energy."""
        lines = [*hard, *soft, *map(emitted, hard + soft)]
        pairs = [(first, second) for first in lines for second in lines if _gains(first, second)]
        terms = []
        if self._form == "refined":  # the Coulomb term depends on the second photon
            for second in (*soft, *map(emitted, soft)):
                hard_first = [(first, second) for first in hard]
                pairs = [pair for pair in pairs if pair not in hard_first]
                terms.append(self.two_photon(hard_first, carrier(second.pulses)))
        return [*terms, self.two_photon(pairs)]

    def frozen_third(self, hard: list[Lines], square: Lines, photon: float) -> Term:
        """The paper's A3 = −Ō'/ν A2[A₊²], for two like photons of signed energy ν.

        It takes the last two continua as unstructured, so the final resonances are left out.
        """
        atom = self._atom.model_copy(update={"final_resonances": {}})

        def coefficients(energies: Floats) -> Complexes:
            element = MatrixElement(atom, self._form, energies)
            return np.asarray(element.couplings.mT @ element.two_photon() / -photon)

        return Term(
            [(first, square) for first in hard], self._excitations, True, self.odd, coefficients
        )

    def higher(self, hard: list[Lines], soft: Lines, order: int) -> list[Term]:
        """The third order, and in the refined form the fourth, for one soft field."""
        field = SoftField(soft.pulses, frozen=self._form == "model")
        if self._form == "refined":
            counts = [(taken, n - taken) for n in range(2, order) for taken in range(n + 1)]
            return [self._in_flight(hard, soft, field, *count) for count in counts]
        if len(soft.pulses) == 1:
            square = Lines((squared(soft.pulses[0]),), soft.delayed)
        else:
            square = Lines(scaled(field.product(2, 0), field.frequency**2), soft.delayed)
        return [
            self.frozen_third(hard, square, field.frequency),
            self.frozen_third(hard, emitted(square), -field.frequency),
            self._in_flight(hard, soft, field, 1, 1),
        ]

    def _in_flight(
        self, hard: list[Lines], soft: Lines, field: SoftField, taken: int, given: int
    ) -> Term:
        """The term in u₊^a u₋^b of exp(Ō u) times the sources of electrons.

        One source is D. The other is the regular part of M times A± = ∓ω u±, taken at the energy
        that the electron has before its flight, and blurred by the bandwidth of that flight.
        """
        count, frequency = taken + given, field.frequency
        kept = slice(1 + len(self._atom.intermediate_resonances))

        def coefficients(energies: Floats) -> Complexes:
            element = self._element(energies)
            result = element.couplings @ element.source / (factorial(taken) * factorial(given))
            for sign, rest in ((1, (taken - 1, given)), (-1, (taken, given - 1))):
                if min(rest) >= 0:
                    before = self._element(energies - (rest[0] - rest[1]) * frequency)
                    regular = before.regular(sign * frequency, field.spread)
                    result -= sign * frequency * regular / (factorial(rest[0]) * factorial(rest[1]))
            result = element.couplings.mT @ result[:, :, kept]
            return np.asarray(result if count == 2 else element.couplings @ result)

        product = Lines(field.product(taken, given), soft.delayed)
        return Term(
            [(first, product) for first in hard],
            self._excitations[: kept.stop - 1],
            False,
            self.odd if count == 2 else self.even,
            coefficients,
        )


def _gains(first: Lines, second: Lines) -> bool:
    highest = [max(pulse.frequency for pulse in lines.pulses) for lines in (first, second)]
    return sum(highest) > 0
