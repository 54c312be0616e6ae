"""The settings of a propagation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Numerics:
    """Settings in atomic units.

    energy_cut: states above this total energy are left out.
    absorber_start: where the absorber begins; None for a box that holds the electron.
    ions: the states of the ion whose electrons are detected.
    ground_energy: the recorded shift of the lowest level; None leaves it as computed.
    ramp: the width σ of the error function that switches the field on and off.
    idle_photon: up to this frequency, light leaves the ground state as it is. So a run need not
        begin until other light arrives.
    """

    step: float
    energy_cut: float
    max_total: int
    absorber_start: float | None
    ions: tuple[str, ...]
    ground_energy: float | None = None
    krylov_tolerance: float = 1e-4
    ramp: float = 15.0
    idle_photon: float = 0.0
