"""The sources of electrons in one range of energy: the ground state, and the levels nearby.

Levels near the range are followed in time, in the length gauge. All others respond at once, so
they are folded into the smooth couplings. That leaves the second order in the field exact.
"""

import numpy as np

from attofano.arrays import Booleans, Complexes, Floats
from attofano.model.couplings import momenta
from attofano.model.levels import Levels
from attofano.model.pull import flight_response


class Sources:
    """Couplings at the electron `energies`, when the `near` levels are followed in steps of time.

    dipoles: (energies, channels). decays, kicks: (energies, channels, near levels).
    poles, feeds, position: of the near levels.
    """

    def __init__(self, levels: Levels, energies: Floats, near: Booleans, step: float) -> None:
        self._levels, self._energies, self._near, self._step = levels, energies, near, step
        self._exits = exits = levels.exits(energies)
        self.couplings = exits.couplings
        self.poles = levels.poles[near]
        self.feeds = levels.feeds[near]
        self.position = levels.position()[np.ix_(near, near)]
        rest = self._rest(energies)
        self._at_once = exits.decays * rest[:, None]
        self.dipoles: Complexes = exits.dipoles + self._at_once @ levels.feeds
        self.decays = exits.decays[:, :, near]
        self._kicks = exits.kicks + self._at_once @ levels.momentum
        self.kicks: Complexes = (
            self._kicks[:, :, near]
            + levels.offset * exits.couplings @ self.decays
            - 1j * self.decays @ self.position
        )

    def _rest(self, energies: Floats | Complexes) -> Complexes:
        """Return 1/(z − Ẽ), less what the steps in time give of it, with the levels last."""
        gaps = (energies[..., None] - self._levels.poles) * self._step / 2
        rest = np.empty_like(gaps)
        rest[..., ~self._near] = 1 / gaps[..., ~self._near]
        angles = gaps[..., self._near]
        small = np.abs(angles) < 1e-3
        angles_or_one = np.where(small, 1, angles)
        rest[..., self._near] = np.where(
            small, angles / 3, 1 / angles_or_one - 1 / np.tan(angles_or_one)
        )
        return np.asarray(rest * self._step / 2)

    def flight(self, photons: Floats | Complexes) -> Complexes:
        """Return K, shape (energies, photons)."""
        return flight_response(momenta(self._energies), photons, self._levels.atom.ion_charge)

    def direct(self, photons: Floats | Complexes, flight: Complexes) -> Complexes:
        """Return the source with a hard and a soft photon: shape (energies, channels, photons).

        It is all of M, in both orderings, that neither their `flight` nor a near level gives.
        """
        levels, exits, energies = self._levels, self._exits, self._energies
        excited = (self._rest(energies[:, None] - photons) * levels.feeds).mT
        before = exits.dipoles[:, :, None] + exits.decays @ excited
        changed = exits.couplings @ (before - self.dipoles[:, :, None])
        hard_first = flight[:, None] * changed + self._kicks @ excited
        hard_first += levels.offset * exits.couplings @ before
        excited = self._soft_excited(photons)
        gaps = levels.atom.ground_energy + photons - energies[:, None, None]
        soft_first = exits.couplings @ (exits.dipoles[:, :, None] + exits.decays @ excited) / gaps
        soft_first += self._kicks @ excited
        either = exits.smooth + self._at_once @ levels.second_feeds
        tabled = levels.tabled(exits, energies, np.real(photons))
        return np.asarray(hard_first + soft_first + 2 * either[:, :, None] + tabled)

    def second_feeds(self, photons: Floats) -> Complexes:
        """Return the same for feeding the near levels: shape (near levels, photons)."""
        levels, momentum = self._levels, self._levels.momentum[self._near]
        seen = np.clip(self.poles.real, self._energies.min(), self._energies.max())
        excited = self._rest(seen[:, None] - photons) * levels.feeds
        both = np.einsum("nl,npl->np", momentum, excited) + momentum @ self._soft_excited(photons)
        constant = 2 * levels.second_feeds[self._near] + 1j * self.position @ self.feeds
        return np.asarray(both + constant[:, None])

    def shifts(self, photons: Floats) -> Complexes:
        return self._levels.shifts(self._near, photons)

    def _soft_excited(self, photons: Floats | Complexes) -> Complexes:
        """Return G g after the soft photon alone, shape (levels, photons)."""
        levels = self._levels
        gaps = levels.atom.ground_energy + photons - levels.poles[:, None]
        return np.asarray(levels.feeds[:, None] / gaps)


def two_photon_element(levels: Levels, energies: Floats, photons: Floats | Complexes) -> Complexes:
    """Return M for steady light, in both orderings: shape (energies, channels, soft photons)."""
    sources = Sources(levels, energies, np.zeros(len(levels.poles), dtype=bool), 1.0)
    flight = sources.flight(photons)
    flown = sources.couplings @ sources.dipoles[:, :, None] * flight[:, None]
    return np.asarray(flown + sources.direct(photons, flight))
