"""The absorber, and the flight of what it removes from there to the detector.

The mask m(r) splits ψ exactly into mψ, which is propagated further, and (1 − m)ψ, an outgoing
packet far from the ion. That packet is projected on Coulomb waves at once. The rest of the pulse
multiplies it by the Volkov phase exp(−i cos θ ∫A p dt), with p the momentum along its classical
path. So the box need not grow with the pulses.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy import fft

from attofano.arrays import Complexes, Floats
from attofano.atom.coulomb import outgoing_wave
from attofano.atom.structure import Structure
from attofano.atom.transitions import channel_cosine
from attofano.spectra import Channel

_POWER = 4
_ATTENUATION = 11.0  # e-foldings of the fastest detected wave on its way to the wall


def node_count(momentum_range: float, width: float) -> int:
    """Count the nodes that resolve a phase of up to `momentum_range` times half the `width`."""
    return 8 + int(0.3 * momentum_range * width)


class Absorber:
    """A mask exp(−W Δt) with W ∝ (r − start)⁴, and detection of a range of electron energies.

    The projection of a packet changes slowly with momentum once its phase at a reference radius
    is divided out, so it is sampled at a few Chebyshev `nodes` only.
    """

    def __init__(
        self, structure: Structure, start: float, interval: float, energies: Floats
    ) -> None:
        self._structure, self._start = structure, start
        self._width = structure.basis.box - start
        self._charge = structure.atom.ion_charge
        momenta = np.sqrt(2 * energies)
        low, high = 0.999 * momenta.min(), 1.001 * momenta.max()
        count = node_count(high - low, self._width)
        self._middle, self._half = (high + low) / 2, (high - low) / 2
        self.nodes: Floats = self._middle + self._half * chebpts1(count)
        self._speed = np.sqrt(high**2 + 2 * self._charge / start)
        depth = np.clip((structure.splines.radii - start) / self._width, 0, None)
        strength = _ATTENUATION * self._speed * (_POWER + 1) / self._width
        self.removed: Floats = -np.expm1(-interval * strength * depth**_POWER)
        """1 − m(r) on the quadrature radii."""
        self._reference = start + 0.55 * self._width

    def probes(self, channel: Channel) -> Complexes:
        """Return ∫ conj(H⁺(r)/H⁺(reference)) (1 − m) B_j dr, shape (nodes, splines)."""
        splines, inside = self._structure.splines, self.removed > 0
        radii = np.append(splines.radii[inside], self._reference)
        waves = outgoing_wave(channel.orbital, self._charge, self.nodes[:, None], radii)
        weighted = np.zeros((len(self.nodes), len(inside)), dtype=np.complex128)
        weighted[:, inside] = (waves[:, :-1] / waves[:, -1:]).conj()
        return np.asarray((weighted * splines.weights * self.removed) @ splines.values)

    def fly(
        self, channels: Sequence[Channel], packets: Complexes, kicks: Floats, step: float
    ) -> None:
        """Give packets, shape (samples, channels, nodes, runs), the rest of the field, in place.

        `kicks` is A dt, shape (steps, runs). The ion gains the phase ∫A²/2 dt, because the
        Hamiltonian leaves out the A² term that cancels its response to a slow field.
        """
        steps, stride = len(kicks), len(kicks) // len(packets)
        sampled = slice(stride - 1, steps, stride)
        size = fft.next_fast_len(2 * steps, real=True)
        paths = fft.rfft(
            self._momenta(step * np.arange(steps, dtype=np.float64)), size, axis=0
        ).conj()
        cosines, directions = np.linalg.eigh(
            [[channel_cosine(left, right) for right in channels] for left in channels]
        )
        # cos θ mixes true amplitudes, so the phases divided out at the reference radius go back in.
        anchors = np.array([self._anchor(channel, self.nodes) for channel in channels])
        for run, kick in enumerate(kicks.T):
            volkov = fft.irfft(fft.rfft(kick, size)[:, None] * paths, size, axis=0)[sampled]
            squares = np.cumsum(kick**2) / (2 * step) * self._structure.atom.ion_electrons
            phases = (squares[-1] - squares[sampled])[:, None, None] - cosines[:, None] * volkov[
                :, None
            ]
            along = directions.T @ (packets[..., run] * anchors)
            packets[..., run] = directions @ (np.exp(1j * phases) * along) / anchors

    def _momenta(self, times: Floats) -> Floats:
        """p(t) after leaving the absorber, shape (times, nodes)."""
        speeds = np.sqrt(self.nodes**2 + 2 * self._charge / self._reference)
        # On average a wave is removed where ∫W dr/k = 0.65.
        depth = (0.65 * speeds / (_ATTENUATION * self._speed)) ** (1 / (_POWER + 1))
        radii = self._start + self._width * depth + np.outer(times, speeds)
        momenta: Floats = np.sqrt(self.nodes**2 + 2 * self._charge / radii)
        momenta[0] = 0  # the kick at the time of a sample is already in it
        return momenta

    def interpolation(self, channel: Channel, energies: Floats) -> Complexes:
        """Return the weights, shape (energies, nodes), that turn packets into ⟨ψ⁻|packet⟩."""
        momenta = np.sqrt(2 * energies)
        wanted, known = (
            chebvander((points - self._middle) / self._half, len(self.nodes) - 1)
            for points in (momenta, self.nodes)
        )
        return np.asarray(self._anchor(channel, momenta)[:, None] * (wanted @ np.linalg.inv(known)))

    def _anchor(self, channel: Channel, momenta: Floats) -> Complexes:
        wave = outgoing_wave(channel.orbital, self._charge, momenta, self._reference)
        return np.asarray(1j * wave.conj() / np.sqrt(2 * np.pi * momenta))
