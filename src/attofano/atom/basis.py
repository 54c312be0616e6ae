"""How finely an atom is discretised."""

from dataclasses import dataclass

MOST_PHASE_PER_KNOT = 2.8


@dataclass(frozen=True)
class Basis:
    """The discretisation, in atomic units.

    box, spacing: the radius of the wall and the largest gap between knots.
    max_total: the highest total L.
    correlation_size: each ℓ has this many compact orbitals less ℓ.
    correlation_orbital: the highest ℓ of a compact orbital.
    correlation_box: the radius of the compact orbitals and of the polarisation channels.
    excited_box: where given, the N = 2 channels end at this radius and cannot be open.
    correlated_total: where given, any higher L has only the channels of the ion's own states.
    excited_total: where given, any higher L has only the channel of the ion's lowest state.
    gauge_radius: where given, the structure holds the mixed gauge of this radius too.
    """

    box: float
    spacing: float
    max_total: int
    correlation_size: int
    correlation_orbital: int
    correlation_box: float
    excited_box: float | None = None
    correlated_total: int | None = None
    excited_total: int | None = None
    gauge_radius: float | None = None

    def is_correlated(self, total: int) -> bool:
        return self.correlated_total is None or total <= self.correlated_total

    def has_excited_ion(self, total: int) -> bool:
        return self.excited_total is None or total <= self.excited_total

    @property
    def highest_momentum(self) -> float:
        """Beyond this, the states between these knots are not waves any more."""
        return MOST_PHASE_PER_KNOT / self.spacing
