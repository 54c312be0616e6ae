"""First and second order in the field, exactly, from the full spectrum and dipoles.

A2(E) = −i ∫dω F2(E − Eg − ω) F1(ω) M(E, ω), with M = ⟨ψ⁻_E|p (Eg + ω − H + i0)⁻¹ p|g⟩.
M does not depend on the delay. It is analytic above the real axis, so the integral is a plain
sum along a line Im ω = η that passes over every pole, however narrow.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from attofano.arrays import Booleans, Complexes, Floats
from attofano.atom.scattering import Matching, Waves, real_times
from attofano.atom.structure import Structure
from attofano.atom.transitions import gradient_beyond, ionisation_dipole
from attofano.pulses.field import Field
from attofano.spectra import Channel

_BAND_LEVEL = 1e-5
_CHUNK = 256


def perturbative_amplitudes(
    structure: Structure,
    channels: Sequence[Channel],
    pump: Field,
    probe: Field,
    delays: Floats,
    energies: Floats,
) -> Complexes:
    """Return amplitudes of shape (channels, delays, energies), for channels with L ≤ 2."""
    pulses = [(pump, np.zeros_like(delays)), *([(probe, delays)] if probe else [])]
    result = np.zeros((len(channels), len(delays), len(energies)), dtype=np.complex128)
    for index, channel in enumerate(channels):
        if channel.total == 1:
            photons = energies + structure.atom.threshold(channel.ion) - structure.ground_energy
            dipole = -1j * np.sqrt(2 * np.pi) * ionisation_dipole(structure, channel, energies)
            for field, shifts in pulses:
                result[index] += (
                    dipole * field.spectrum(photons) * np.exp(1j * np.outer(shifts, photons))
                )
    for ion in dict.fromkeys(channel.ion for channel in channels):
        even = [
            i for i, channel in enumerate(channels) if channel.ion == ion and channel.total != 1
        ]
        totals = energies + structure.atom.threshold(ion)
        orderings = [
            _Ordering(structure, first, second, totals) for first in pulses for second in pulses
        ]
        for start in range(0, len(energies), _CHUNK):
            part = slice(start, start + _CHUNK)
            bras = [
                Matching(structure, channels[i].total, totals[part]).bras(channels[i]) for i in even
            ]
            for ordering in orderings:
                result[even, :, part] += ordering.amplitudes(bras)
    return result


class _Ordering:
    """A photon of one field, then a photon of another, each absorbed or emitted."""

    def __init__(
        self,
        structure: Structure,
        first: tuple[Field, Floats],
        second: tuple[Field, Floats],
        totals: Floats,
    ) -> None:
        self._structure = structure
        (early, self._early_shifts), (late, self._late_shifts) = first, second
        # The sum adds copies of the propagator, 5 `longest` later and damped by exp(−15).
        gap = float(np.max(self._late_shifts - self._early_shifts))
        longest = max(late.window(1e-6)[1] + gap - early.window(1e-6)[0], 50.0)
        self._lift, self._spacing = 3 / longest, 2 * np.pi / (5 * longest)
        low, high = early.band(_BAND_LEVEL)
        count = int(high / self._spacing)
        grid = self._spacing * np.arange(-count, count + 1, dtype=np.float64)
        self._late_band = late.band(_BAND_LEVEL)
        self._photons = grid[(np.abs(grid) >= low) & self._reaches(grid, totals)]
        if not self._photons.size:
            return
        self._early = early.spectrum(self._photons, self._lift)
        top, latest = self._late_band[1], np.abs(late.window(1e-6)).max()
        table = np.linspace(self._late_band[0], top, 16 + int(3 * latest * np.ptp(self._late_band)))
        self._late = CubicSpline(table, late.spectrum(table, -self._lift), extrapolate=False)
        lifted = (structure.ground_energy + self._photons).astype(np.complex128) + 1j * self._lift
        between = Matching(structure, 1, np.asarray(lifted))
        self._between = between.driven(structure.velocity[0][:, 0])
        self._driven = {
            total: real_times(structure.gradient(total, 1), self._between.vectors)
            for total in (0, 2)
        }

    def _reaches(self, photons: Floats, totals: Floats) -> Booleans:
        """Tell which first photons leave a second one within its band."""
        low, high = self._late_band
        least, most = (
            bound - self._structure.ground_energy - photons
            for bound in (totals.min(), totals.max())
        )
        return np.asarray(((most >= low) & (least <= high)) | ((least <= -low) & (most >= -high)))

    def amplitudes(self, bras: Sequence[Waves]) -> Complexes | float:
        """Return A2 of shape (channels, delays, energies)."""
        totals = bras[0].energies.real
        used = self._reaches(self._photons, totals)
        if not used.any():
            return 0.0
        structure, photons = self._structure, self._photons[used]
        transfers = totals - structure.ground_energy
        second = transfers[:, None] - photons
        late = np.nan_to_num(self._late(np.abs(second)))
        fields = np.where(second < 0, late.conj(), late) * self._early[used]
        gaps = self._late_shifts - self._early_shifts
        by_delay = np.exp(-1j * np.outer(photons + 1j * self._lift, gaps))
        between = self._between.columns(used)
        waves = []
        for bra in bras:
            element = bra.vectors.T @ self._driven[bra.total][:, used]
            element += gradient_beyond(structure, bra, between)
            waves.append(((fields * element) @ by_delay).T)
        # Two factors of p = −iK turn the −i of A2 into +i.
        factor = 1j * self._spacing * np.exp(1j * np.outer(self._late_shifts, transfers))
        return np.asarray(factor * np.array(waves))
