"""How finely an atom is discretised."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Basis:
    """The discretisation, in atomic units.

    box, spacing: the radius of the wall and the largest gap between knots.
    max_total: the highest total L.
    correlation_size: each ℓ has this many compact orbitals less ℓ.
    correlation_orbital: the highest ℓ of a compact orbital.
    correlation_box: the radius of the compact orbitals and of the polarisation channels.
    excited_box: where given, the N = 2 channels end at this radius and cannot be open.
    """

    box: float
    spacing: float
    max_total: int
    correlation_size: int
    correlation_orbital: int
    correlation_box: float
    excited_box: float | None = None
