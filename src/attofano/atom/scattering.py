"""Stationary waves that continue beyond the box as Coulomb waves.

Inside, a solution of (H − E)ψ = 0 is Σ_c x_c (b_c + Σ_n |n⟩ h_nc/(E − E_n)), with b_c the wall
functions and h their couplings. Matching it at the wall is an equation in the channels alone.
Couplings between channels beyond the wall are neglected.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from attofano.arrays import Booleans, Complexes, Floats
from attofano.atom.coulomb import log_derivative, momentum, outgoing_wave
from attofano.atom.structure import Structure
from attofano.spectra import Channel

_CHUNK = 256


@dataclass(frozen=True)
class Waves:
    """Solutions of one total L, one per column.

    vectors: full vectors, shape (states + channels, waves).
    value, slope: the radial functions and their derivatives at the wall, (channels, waves).
    incoming: the part of `value` that travels inwards.
    outgoing_rate: the logarithmic derivative of the part that does not.
    """

    total: int
    energies: Complexes
    vectors: Complexes
    value: Complexes
    slope: Complexes
    incoming: Complexes
    outgoing_rate: Complexes

    def columns(self, chosen: Booleans) -> "Waves":
        arrays = self.energies, self.vectors, self.value, self.slope, self.incoming
        return Waves(self.total, *(array[..., chosen] for array in (*arrays, self.outgoing_rate)))


def real_times(matrix: Floats, columns: Floats | Complexes) -> Complexes:
    """Multiply without making a complex copy of the real matrix."""
    pairs = np.ascontiguousarray(columns, dtype=np.complex128).view(np.float64)
    return np.asarray(matrix @ pairs).view(np.complex128)


class Matching:
    """The matching problem of one symmetry at real or complex total energies."""

    def __init__(self, structure: Structure, total: int, energies: Floats | Complexes) -> None:
        self.structure, self.total = structure, total
        self.energies: Floats | Complexes = energies
        self.symmetry = symmetry = structure.symmetries[total]
        atom, count = structure.atom, len(symmetry.channels)
        self.resolvent = np.reciprocal(energies - symmetry.energies[:, None])
        self.outgoing_rate = np.array(
            [
                log_derivative(
                    channel.orbital,
                    atom.ion_charge,
                    momentum(energies - atom.threshold(channel.ion)),
                    structure.basis.box,
                )
                for channel in symmetry.channels
            ]
        )
        pairs = (symmetry.coupling[:, :, None] * symmetry.coupling[:, None]).reshape(-1, count**2)
        diagonal = energies + structure.wall_value**2 / 2 * self.outgoing_rate
        self.matrix: Complexes = np.asarray(
            (self.resolvent.T @ pairs).reshape(-1, count, count)
            + symmetry.wall
            - diagonal.T[:, :, None] * np.eye(count)
        )
        """H_bb − E + Σ_n h h/(E − E_n) − ½ b(R)² H⁺'/H⁺, shape (energies, channels, channels)."""

    def detected(self, channel: Channel) -> tuple[Complexes, Complexes]:
        """Return wall coefficients and incoming parts of the bra ⟨ψ⁻| of one channel.

        Both are zero where the channel is closed. The state is energy-normalised, and its outgoing
        part is `outgoing_wave`/(i√(2πk)).
        """
        structure, index = self.structure, self.symmetry.channels.index(channel)
        k = momentum(self.energies - structure.atom.threshold(channel.ion)).real
        is_open = k > 0
        wave = outgoing_wave(
            channel.orbital, structure.atom.ion_charge, k[is_open], structure.basis.box
        )
        source, incoming = np.zeros((2, *self.outgoing_rate.shape), dtype=np.complex128)
        source[index, is_open] = structure.wall_value * np.sqrt(k[is_open] / (2 * np.pi)) / wave
        incoming[index, is_open] = 1j * wave.conj() / np.sqrt(2 * np.pi * k[is_open])
        return self._solve(source), incoming

    def bras(self, channel: Channel) -> Waves:
        """Return the complex conjugates of the incoming-wave scattering states of a channel."""
        return self.waves(*self.detected(channel))

    def driven(self, source: Floats) -> Waves:
        """Return (E − H + i0)⁻¹ applied to a full vector that vanishes towards the wall."""
        inner, outer = np.split(source, [len(self.symmetry.energies)])
        drive = (self.symmetry.coupling.T * inner) @ self.resolvent + outer[:, None]
        wall = self._solve(-drive.astype(np.complex128))
        return self.waves(wall, np.zeros_like(wall), inner[:, None])

    def waves(self, wall: Complexes, incoming: Complexes, source: Floats | float = 0.0) -> Waves:
        """Complete solutions from their wall coefficients."""
        inner = (self.symmetry.coupling @ wall + source) * self.resolvent
        value, rate = self.structure.wall_value * wall, self.outgoing_rate
        slope = rate * (value - incoming) + rate.conj() * incoming
        energies = self.energies.astype(np.complex128)
        return Waves(self.total, energies, np.vstack([inner, wall]), value, slope, incoming, rate)

    def _solve(self, right: Complexes) -> Complexes:
        return np.linalg.solve(self.matrix, right.T[:, :, None])[:, :, 0].T.astype(np.complex128)


class Projection:
    """The bras ⟨ψ⁻| of one channel at some electron energies."""

    def __init__(self, structure: Structure, channel: Channel, electron_energies: Floats) -> None:
        self._symmetry = structure.symmetries[channel.total]
        totals = electron_energies + structure.atom.threshold(channel.ion)
        self._chunks = [
            (chunk, Matching(structure, channel.total, chunk).detected(channel)[0])
            for chunk in np.array_split(totals, 1 + len(totals) // _CHUNK)
        ]

    def of(self, columns: Floats | Complexes) -> Complexes:
        """Return ⟨ψ⁻|column⟩, shape (energies, columns), for vectors over the lowest box states."""
        levels = self._symmetry.energies[: len(columns), None]
        coupling, columns = self._symmetry.coupling[: len(levels)], columns[: len(levels)]
        return np.vstack(
            [
                (real_times(coupling, wall) / (chunk - levels)).T @ columns
                for chunk, wall in self._chunks
            ]
        )


def channels_of(structure: Structure, ions: Sequence[str], max_total: int) -> tuple[Channel, ...]:
    """List the channels of these ion states, ion by ion."""
    return tuple(
        channel
        for ion in ions
        for symmetry in structure.symmetries[: max_total + 1]
        for channel in symmetry.channels
        if channel.ion == ion
    )
