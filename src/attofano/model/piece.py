"""The refined form in one range of energy, which one grid of times resolves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from attofano.arrays import Complexes, Floats, Integers
from attofano.model.couplings import (
    background_dipoles,
    momenta,
    soft_photon_coupling,
    threshold_phase,
)
from attofano.model.dynamics import follow_levels
from attofano.model.levels import Levels
from attofano.model.light import FADING, Moved, SoftSpectrum, hard_potential
from attofano.model.resolution import energy_margin, momentum_nodes, time_step
from attofano.model.sources import Sources
from attofano.model.transform import Transform
from attofano.pulses.field import Field
from attofano.spectra import Channel

_MOST_DELAYS, _BLOCK_VALUES = 32, 2_500_000


class _Response(NamedTuple):
    """What follows from the soft light by a filter. The last axes are (delays, times).

    potential: A. field: F. flight: u at each node. direct: C A at each node, in each eigenchannel.
    feeds: h A of each level. shifts: s A of each level, whose shift is s A²/2.
    """

    potential: Floats
    field: Floats
    flight: Complexes
    direct: Complexes
    feeds: Complexes
    shifts: Complexes


class Piece:
    """`soft` holds the soft parts of the pump and the probe. The `energies` ascend.

    Sources are kept in the eigenchannels of Ō, which are angles of emission for a free electron.
    Levels further from the energies than `reach` are never followed in time.
    """

    def __init__(
        self,
        levels: Levels,
        channels: Sequence[Channel],
        soft: Sequence[Field],
        energies: Floats,
        reach: float,
    ) -> None:
        atom, total = levels.atom, soft[0] + soft[1]
        self._soft, self._energies, self._ground = soft, energies, atom.ground_energy
        self.transfers: Floats = energies - atom.ground_energy
        margin = energy_margin(total, float(energies[-1]))
        self._band = self.transfers[0] - margin, self.transfers[-1] + margin
        self._step = time_step(self._band[1] - self._band[0])
        near = np.abs(levels.poles.real - (energies[0] + energies[-1]) / 2)
        near_enough = near < (energies[-1] - energies[0]) / 2 + min(margin + FADING / 2, reach)
        nodes, self._weights = momentum_nodes(
            momenta(energies),
            total.excursion(),
            lambda k: background_dipoles(atom, k**2 / 2) / threshold_phase(atom, k**2 / 2)[:, None],
        )
        self._sources = sources = Sources(levels, nodes**2 / 2, near_enough, self._step)
        self._cosines, self._vectors = np.linalg.eigh(
            _couplings(sources.couplings, channels, nodes)
        )
        # Ō links odd channels to even ones, so its eigenvalues come in pairs of ±.
        is_paired = np.allclose(self._cosines, -self._cosines[:, ::-1], rtol=0, atol=1e-13)
        self._pairs = len(channels) // 2 * is_paired
        self._phases = threshold_phase(atom, energies)
        listed = sources.couplings.shape[1]
        turn = self._vectors.mT[:, :, :listed] / threshold_phase(atom, nodes**2 / 2)[:, None, None]
        self._dipoles = turn @ sources.dipoles[:, :, None]
        self._decays = turn @ sources.decays
        self._exits = np.concatenate([self._decays, turn @ sources.kicks], axis=2)
        self._spectra = {index: SoftSpectrum(field) for index, field in enumerate(soft) if field}
        self._filters = {
            index: np.vstack(
                [
                    np.ones_like(photons := spectrum.photons),
                    1j * photons,
                    flight := sources.flight(photons),
                    (turn @ sources.direct(photons, flight)).reshape(-1, len(photons)),
                    sources.second_feeds(photons),
                    sources.shifts(photons),
                ]
            )
            for index, spectrum in self._spectra.items()
        }

    def delay_blocks(self, delays: Floats, hard: Sequence[Field]) -> Iterator[Integers]:
        """Group the indices of delays that are close enough to share their times."""
        windows = [Moved(f, np.zeros(1)).window(hard=True) for f in (*hard, *self._soft) if f]
        span = max(stop - start for start, stop in windows)
        size = self._cosines.size + 3 * len(self._sources.poles)
        most = int(np.clip(_BLOCK_VALUES * self._step / (span * size), 1, _MOST_DELAYS))
        order, first = np.argsort(delays), 0
        while first < len(order):
            within = np.searchsorted(
                delays[order[first : first + most]], delays[order[first]] + span / 2
            )
            yield order[first : first + within]
            first += int(within)

    def amplitudes(self, hard: Sequence[Moved], shifts: Sequence[Floats], count: int) -> Complexes:
        """Return shape (channels, delays, energies). `shifts` move the pump and the probe."""
        result = np.zeros((self._cosines.shape[1], count, len(self._energies)), dtype=np.complex128)
        levels, excitations = len(self._sources.poles), self._sources.poles - self._ground
        state = np.zeros((levels, count), dtype=np.complex128)
        clock = None
        quiver = np.zeros((1, 1))
        for times, inside in self._stretches(hard, shifts):
            soft = self._response(times, shifts)
            squares = soft.potential**2 * self._step / 2
            phases = quiver + np.cumsum(squares, axis=1) - squares / 2  # ∫A²/2 so far
            if clock is not None and levels:
                state *= np.exp(-1j * excitations * (times[0] - clock))[:, None]
                result -= self._decay(state, times[0], shifts, quiver)
            if inside or levels:
                potential = sum(
                    (hard_potential(pulse, times, self._band) for pulse in inside),
                    np.zeros((count, len(times)), dtype=np.complex128),
                )
                stop = max((pulse.window(hard=True)[1] for pulse in inside), default=0.0)
                lit = slice(None if levels else int(np.searchsorted(times, stop)) + 1)
                born = np.empty((*self._cosines.shape, *potential[:, lit].shape), np.complex128)
                np.add(self._dipoles[..., None], soft.direct[..., lit], out=born)
                born *= potential[:, lit]
                if levels:
                    state = self._add_levels(born, state, soft, potential)
                result += self._flown(born, times[lit], soft.flight[..., lit], phases[:, lit])
            clock, quiver = times[-1] + self._step, quiver + squares.sum(axis=1, keepdims=True)
            if levels:
                result += self._decay(state, clock, shifts, quiver)
        return np.asarray(result * (-1j * np.exp(-1j * quiver) * self._phases))

    def _stretches(
        self, hard: Sequence[Moved], shifts: Sequence[Floats]
    ) -> Iterator[tuple[Floats, list[Moved]]]:
        """Yield the times with light, from the first hard pulse on, and the hard pulses in them."""
        windows = [pulse.window(hard=True) for pulse in hard]
        begin = min((start for start, _ in windows), default=math.inf)
        windows += [Moved(self._soft[i], shifts[i]).window(hard=False) for i in self._spectra]
        merged: list[list[float]] = []
        for start, stop in sorted(
            (max(start, begin), stop) for start, stop in windows if stop > begin
        ):
            if merged and start < merged[-1][1] + 3 * self._step:
                merged[-1][1] = max(merged[-1][1], stop)
            else:
                merged.append([start, stop])
        for start, stop in merged:
            times = self._step * np.arange(start // self._step, stop // self._step + 2)
            yield times, [pulse for pulse in hard if start <= pulse.window(hard=True)[0] <= stop]

    def _response(self, times: Floats, shifts: Sequence[Floats]) -> _Response:
        (nodes, channels), levels = self._cosines.shape, len(self._sources.poles)
        ends = np.cumsum([1, 1, nodes, nodes * channels, levels, levels])
        total = np.zeros((ends[-1], 1, len(times)), dtype=np.complex128)
        for index, spectrum in self._spectra.items():
            part = spectrum.filtered(self._filters[index], times, shifts[index])
            total = np.add(total, part, out=max(total, part, key=np.size))  # these are large
        potential, field, flight, direct, feeds, moved = np.split(total, ends[:-1])
        flight = 1j * (flight.imag - self._area_to_come(times, shifts))
        direct = direct.reshape(nodes, channels, *total.shape[1:])
        return _Response(potential[0].real, field[0].real, flight, direct, feeds, moved)

    def _area_to_come(self, times: Floats, shifts: Sequence[Floats]) -> Floats:
        """Return the part of ∫_t A that a filter leaves out."""
        areas = (s.area * (1 - s.progress(times, shifts[i])) for i, s in self._spectra.items())
        return sum(areas, np.zeros((1, len(times))))

    def _add_levels(
        self, born: Complexes, start: Complexes, soft: _Response, hard: Complexes
    ) -> Complexes:
        """Add what the levels emit to `born`, and return their state at the end."""
        sources = self._sources
        energies = (sources.poles - self._ground)[:, None, None] + soft.potential * soft.shifts / 2
        feeds = (sources.feeds[:, None, None] + soft.feeds) * hard
        states, end = follow_levels(
            start, energies, sources.position, soft.field, feeds, self._step
        )
        both = np.concatenate([states, states * soft.potential]).reshape(2 * len(states), -1)
        born += (self._exits.reshape(-1, len(both)) @ both).reshape(born.shape)
        return end

    def _flown(
        self, born: Complexes, times: Floats, flight: Complexes, phases: Floats
    ) -> Complexes:
        transform, pairs = Transform(times), self._pairs
        shared = transform.taper * np.exp(1j * phases)

        def at_node(node: int) -> Complexes:
            waves = born[node] * shared
            turns = np.exp(self._cosines[node, pairs:, None, None] * flight[node])
            waves[pairs:] *= turns
            waves[:pairs] *= turns[::-1][:pairs].conj()
            parts = self._vectors[node] @ waves.reshape(len(waves), -1).view(np.float64)
            return np.asarray(parts.view(np.complex128).reshape(waves.shape))

        return transform.of(map(at_node, range(len(born))), self.transfers, self._weights)

    def _decay(
        self, state: Complexes, time: float, shifts: Sequence[Floats], quiver: Floats
    ) -> Complexes:
        """Return what the levels emit from `time` on, if no light disturbs them."""
        area = self._area_to_come(np.array([time]), shifts).mean()
        decays = self._vectors @ (np.exp(-1j * area * self._cosines)[..., None] * self._decays)
        gaps = self._energies[:, None] - self._sources.poles
        lines = (
            np.exp(1j * self.transfers * time)[:, None]
            * self._step
            / -np.expm1(1j * gaps * self._step)
        )
        exits = np.tensordot(self._weights, decays, 1).transpose(1, 2, 0) * lines.T
        return np.asarray((state.T * np.exp(1j * quiver)) @ exits)


def _couplings(listed: Floats, channels: Sequence[Channel], k: Floats) -> Floats:
    """Extend Ō to the higher L, as for a free electron."""
    count = listed.shape[1]
    couplings = np.zeros((len(k), len(channels), len(channels)))
    couplings[:, :count, :count] = listed
    for upper in range(count, len(channels)):
        for lower in {channels.index(channel) for channel in channels[:upper]}:
            coupling = soft_photon_coupling(k, channels[upper], channels[lower])
            couplings[:, upper, lower] = couplings[:, lower, upper] = coupling
    return couplings
