"""Atoms as users name them."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from attofano.config.base import Name
from attofano.schema import Section

_SYMBOLS = {
    "h": "hydrogen",
    "he": "helium",
    "ne": "neon",
    "ar": "argon",
    "kr": "krypton",
    "xe": "xenon",
}


def atom_name(word: str) -> str:
    """Return the name, in lower case, of an atom given by its name or its symbol."""
    return _SYMBOLS.get(word.lower(), word.lower())


class Ion(Section):
    """Any nucleus with one or two electrons."""

    nuclear_charge: Annotated[int, Field(ge=1, le=10)]
    electrons: Literal[1, 2] = 2


AtomChoice = Annotated[
    Annotated[Name, AfterValidator(atom_name), Tag("name")] | Annotated[Ion, Tag("ion")],
    Discriminator(lambda data: "ion" if isinstance(data, dict | Ion) else "name"),
]
