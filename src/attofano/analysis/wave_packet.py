"""A partial wave in time, and how its spectrum builds up."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from attofano.analysis.beating import HBAR_EV_FS
from attofano.arrays import Complexes, Floats
from attofano.spectra import bin_edges


@dataclass(frozen=True)
class WavePacket:
    """amplitude: ψ(t) in 1/√fs, shape (times,). build_up: dP/dE so far, shape (times, energies)."""

    amplitude: Complexes
    build_up: Floats


def wave_packet(energy_ev: ArrayLike, amplitude: ArrayLike, time_fs: ArrayLike) -> WavePacket:
    """Transform one partial wave a(E), on ascending energies that hold all of it, to time.

    ψ(t) = (2πħ)^(−1/2) ∫ a(E) exp(−iEt/ħ) dE is the electron's wave as it leaves, and the build-up
    is the spectrum of the part that has left by each time, from the first of `time_fs` on.
    """
    energies, times = np.asarray(energy_ev, dtype=float), np.asarray(time_fs, dtype=float)
    waves = np.exp(1j * np.outer(times, energies) / HBAR_EV_FS) / np.sqrt(2 * np.pi * HBAR_EV_FS)
    packet = waves.conj() @ (np.asarray(amplitude) * np.diff(bin_edges(energies)))
    so_far = scipy.integrate.cumulative_trapezoid(packet[:, None] * waves, times, axis=0, initial=0)
    return WavePacket(packet, np.abs(so_far) ** 2)
