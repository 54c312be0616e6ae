"""Atoms as users name them."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from attofano.atom.basis import Atom
from attofano.config.base import Name
from attofano.errors import KeyFault
from attofano.schema import Section

_NAMED = {"helium": Atom(2, 2), "hydrogen": Atom(1, 1)}

EXACT_GROUND_AU = {Atom(2, 2): -2.903724377, Atom(3, 2): -7.279913413}
"""Non-relativistic energies for an infinitely heavy nucleus, to which the lowest level is moved."""


class Ion(Section):
    """Any nucleus with one or two electrons."""

    nuclear_charge: Annotated[int, Field(ge=1, le=10)]
    electrons: Literal[1, 2] = 2


AtomChoice = Annotated[
    Annotated[Name, AfterValidator(str.lower), Tag("name")] | Annotated[Ion, Tag("ion")],
    Discriminator(lambda data: "ion" if isinstance(data, dict | Ion) else "name"),
]


def ab_initio_atom(choice: str | Ion) -> Atom:
    """Return the atom to be solved, or raise a KeyFault if it has only model parameters."""
    if isinstance(choice, Ion):
        if choice.nuclear_charge < choice.electrons:
            raise KeyFault("atom.nuclear_charge", "negative ions are not supported")
        return Atom(choice.nuclear_charge, choice.electrons)
    if choice not in _NAMED:
        raise KeyFault(
            "atom",
            f"{choice!r} cannot be solved ab initio: write helium, hydrogen or "
            "{nuclear_charge: Z}, or use the model with a file under parameters",
        )
    return _NAMED[choice]
