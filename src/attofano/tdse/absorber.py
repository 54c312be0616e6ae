"""The absorber, and the flight of what it removes from there to the detector.

The mask m(r) splits ψ exactly into mψ, which is propagated further, and (1 − m)ψ, an outgoing
packet far from the ion. That packet is projected on Coulomb waves at once. The rest of the pulse
multiplies it by the Volkov phase exp(−i cos θ ∫A p dt), with p the momentum along its classical
path. So the box need not grow with the pulses.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebint, chebpts1, chebvander
from scipy import fft

from attofano.arrays import Complexes, Floats
from attofano.atom.coulomb import log_derivative, outgoing_wave
from attofano.atom.scattering import real_times
from attofano.atom.structure import Structure
from attofano.atom.transitions import channel_cosine, ion_position
from attofano.spectra import Channel
from attofano.tdse.drive import Drive

_POWER = 4
_ATTENUATION = 8.0  # e-foldings of the fastest detected wave on its way to the wall
_RADIAL_NODES = 40  # they resolve the local momentum of a wave across the absorber
_WATCHED_DEPTH = 0.15  # of the absorber: a bound electron that gets this far is being lost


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
        self.watched_radius = start + _WATCHED_DEPTH * self._width
        self.probe_count = 1 + count
        self._weights: dict[Channel, Complexes] = {}

    def probes(self, channel: Channel) -> Complexes:
        """Return B_j at the watched radius, and ∫ conj(H⁺(r)/H⁺(reference)) (1 − m) B_j dr.

        The shape is (1 + nodes, splines). H⁺ is the integral of its logarithmic derivative.
        """
        splines, inside, half = self._structure.splines, self.removed > 0, self._width / 2
        points = chebpts1(_RADIAL_NODES)
        radii, momenta = self._start + half * (points[:, None] + 1), self.nodes.astype(complex)
        rates = log_derivative(channel.orbital, self._charge, momenta, radii)
        series = chebint(np.linalg.solve(chebvander(points, _RADIAL_NODES - 1), half * rates))
        places = (np.append(splines.radii[inside], self._reference) - self._start) / half - 1
        logarithms = chebvander(places, _RADIAL_NODES) @ series
        weighted = np.zeros((len(self.nodes), len(inside)), dtype=np.complex128)
        weighted[:, inside] = np.exp(logarithms[:-1] - logarithms[-1]).conj().T
        packets = (weighted * splines.weights * self.removed) @ splines.values
        return np.vstack([splines.values_at(self.watched_radius) + 0j, np.asarray(packets)])

    def fly(
        self, channels: Sequence[Channel], packets: Complexes, drive: Drive, step: float
    ) -> None:
        """Give packets, shape (samples, channels, nodes, runs), the rest of the field, in place.

        The channels share one threshold. In the velocity gauge the ion gains the phase ∫A²/2 dt,
        because the Hamiltonian leaves out the A² term that cancels its response to a slow field.
        In the mixed gauge, F X turns the ion's states of one shell into each other.
        """
        steps, structure = len(drive.times), self._structure
        stride = steps // len(packets)
        sampled, size = slice(stride - 1, steps, stride), fft.next_fast_len(2 * steps, real=True)
        paths = fft.rfft(self._momenta(step * np.arange(steps, dtype=np.float64)).T, size).conj()
        cosines, directions = np.linalg.eigh(
            [[channel_cosine(left, right) for right in channels] for left in channels]
        )
        dipoles, mixtures = np.linalg.eigh(
            [[ion_position(structure, left, right) for right in channels] for left in channels]
        )
        # cos θ mixes true amplitudes, so the phases divided out at the reference radius go back in.
        anchors = np.array([self._anchor(channel, self.nodes) for channel in channels])[:, None]

        def still_to_come(values: Floats) -> Floats:
            return np.asarray(step * (values.sum() - np.cumsum(values)[sampled, None]))

        for run, (potential, field) in enumerate(
            zip(drive.potentials.T, drive.fields.T, strict=True)
        ):
            waves = np.ascontiguousarray(packets[..., run].transpose(1, 0, 2)) * anchors
            if dipoles.any():
                waves = _turned(waves, mixtures, dipoles[:, None, None] * still_to_come(field))
            volkov = fft.irfft(fft.rfft(step * potential, size) * paths, size)[:, sampled].T
            phases = cosines[:, None, None] * volkov
            if not structure.mixed:
                phases -= structure.atom.ion_electrons * still_to_come(potential**2 / 2)
            packets[..., run] = (_turned(waves, directions, phases) / anchors).transpose(1, 0, 2)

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
        if channel not in self._weights:  # a channel is always detected at the same energies
            momenta = np.sqrt(2 * energies)
            wanted, known = (
                chebvander((points - self._middle) / self._half, len(self.nodes) - 1)
                for points in (momenta, self.nodes)
            )
            anchors = self._anchor(channel, momenta)[:, None]
            self._weights[channel] = anchors * (wanted @ np.linalg.inv(known))
        return self._weights[channel]

    def _anchor(self, channel: Channel, momenta: Floats) -> Complexes:
        wave = outgoing_wave(channel.orbital, self._charge, momenta, self._reference)
        return np.asarray(1j * wave.conj() / np.sqrt(2 * np.pi * momenta))


def _turned(waves: Complexes, vectors: Floats, phases: Floats) -> Complexes:
    """Multiply the part of `waves` along each of the `vectors` by exp(−i phase), on axis 0."""
    along = real_times(vectors.T, waves.reshape(len(waves), -1)).reshape(waves.shape)
    along *= np.exp(-1j * phases)
    return real_times(vectors, along.reshape(len(waves), -1)).reshape(waves.shape)
