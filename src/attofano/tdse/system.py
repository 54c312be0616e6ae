"""The matrices of a propagation, cut from the structure."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from attofano.arrays import Floats
from attofano.atom.structure import Structure
from attofano.spectra import Channel
from attofano.tdse.absorber import Absorber
from attofano.tdse.backend import Block
from attofano.tdse.numerics import Numerics
from attofano.tdse.propagator import System
from attofano.tdse.truncation import fade, virtual_coupling


def sampling_stride(structure: Structure, numerics: Numerics) -> int:
    """Absorb so often that the mask's span period cannot excite the ground state."""
    span = numerics.energy_cut - structure.ground_energy
    return max(1, math.floor(2 * math.pi / (span * numerics.step)))


def layout(structure: Structure, numerics: Numerics) -> dict[int, range]:
    """Return the rows of each L. Even L come first, so that L − 1 and L + 1 are adjacent."""
    rows, start = {}, 0
    for total in sorted(range(numerics.max_total + 1), key=lambda total: total % 2):
        count = int(np.searchsorted(structure.symmetries[total].energies, numerics.energy_cut))
        rows[total] = range(start, start + count)
        start += count
    return rows


def make_system(
    structure: Structure, numerics: Numerics, channels: Sequence[Channel], absorber: Absorber | None
) -> System:
    """Each channel's probes are its slope at the wall, then the absorber's, real and imaginary."""
    rows = layout(structure, numerics)
    splines = structure.splines

    energies = np.concatenate(
        [structure.symmetries[total].energies[: len(span)] for total, span in rows.items()]
    )
    weights = np.concatenate(
        [fade(structure, numerics, total)[: len(span)] for total, span in rows.items()]
    )
    virtual = np.zeros(len(energies))
    for total in rows.keys() & {0, 2}:
        virtual[rows[total]] = virtual_coupling(structure, numerics, total, len(rows[total]))

    def coupling(total: int, others: list[int], part: slice) -> Floats:
        matrix = np.hstack(
            [
                structure.velocity[other][part, : len(rows[other])]
                if other < total
                else -structure.velocity[total][: len(rows[other]), part].T
                for other in others
            ]
        )
        columns = weights[rows[others[0]].start : rows[others[-1]].stop]
        return np.asarray(weights[rows[total].start :][part, None] * matrix * columns)

    def mask(total: int, removed: Floats, part: slice) -> Floats:
        loss = splines.matrix(removed)
        radial = structure.symmetries[total].radial[:, :, : len(rows[total])]
        identity = np.eye(part.stop - part.start, len(rows[total]), part.start)
        return np.asarray(
            identity - sum((loss @ channel[:, part]).T @ channel for channel in radial)
        )

    def probes(channel: Channel, part: slice) -> Floats:
        functionals = np.zeros((1, splines.count))
        functionals[0, -2] = splines.wall_slope
        if absorber is not None:
            waves = absorber.probes(channel)
            functionals = np.vstack([functionals, waves.real, waves.imag])
        symmetry = structure.symmetries[channel.total]
        radial = symmetry.radial[symmetry.channels.index(channel)]
        return np.asarray(functionals[part] @ radial[:, : len(rows[channel.total])])

    couplings, masks = [], []
    for total, span in rows.items():
        others = [other for other in (total - 1, total + 1) if other in rows]
        columns = range(rows[others[0]].start, rows[others[-1]].stop)
        couplings.append(Block(span, columns, partial(coupling, total, others)))
        if absorber is not None:
            masks.append(Block(span, span, partial(mask, total, absorber.removed)))
    each = 1 if absorber is None else 1 + 2 * len(absorber.nodes)
    return System(
        energies=energies,
        coupling=couplings,
        virtual=virtual,
        mask=masks,
        probes=[
            Block(
                range(index * each, (index + 1) * each),
                rows[channel.total],
                partial(probes, channel),
            )
            for index, channel in enumerate(channels)
        ],
        step=numerics.step,
        stride=sampling_stride(structure, numerics),
        tolerance=numerics.krylov_tolerance,
    )
