"""A scan in exact first and second order."""

from collections.abc import Callable

import numpy as np

from attofano.atom.scattering import channels_of
from attofano.atom.structure import Structure
from attofano.config.scan import Scan
from attofano.config.tdse import Plan
from attofano.scans.record import ab_initio_record
from attofano.spectra import Spectrogram, from_amplitudes
from attofano.tdse.perturbative import perturbative_amplitudes


def perturb_scan(
    structure: Structure, plan: Plan, scan: Scan, advance: Callable[[], object] = lambda: None
) -> Spectrogram:
    """`advance` is called as each pair of pulses is finished."""
    structure = structure.with_ground_energy(plan.numerics.ground_energy)
    channels = channels_of(structure, plan.numerics.ions, 2)
    delays, energies = scan.delays(), scan.energies()
    amplitudes = []
    for pump, probe in scan.pairs():
        amplitudes.append(
            perturbative_amplitudes(structure, channels, pump, probe, delays, energies)
        )
        advance()
    return from_amplitudes(
        scan.axes(),
        channels,
        np.stack(amplitudes, axis=1),
        method="perturbative",
        ionisation_energy=structure.ionisation_energy,
        settings=ab_initio_record(plan, scan),
    )
