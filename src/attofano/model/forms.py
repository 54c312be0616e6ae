"""Either form of the model, for any pump and probe."""

from collections.abc import Iterator, Sequence

import numpy as np

from attofano.arrays import Complexes, Floats, Integers
from attofano.model.all_orders import AllOrders, all_channels
from attofano.model.amplitudes import Evaluation, model_channels
from attofano.model.parameters import Form, ModelAtom
from attofano.model.resolution import highest_orbital
from attofano.pulses.field import Field
from attofano.spectra import Channel


def channels_of(
    atom: ModelAtom, form: Form, fields: Sequence[Field], fastest: float
) -> tuple[Channel, ...]:
    """List the channels that a form needs for the strongest of these fields."""
    if form == "model":
        return model_channels(atom)
    excursion = max(field.split(-atom.ground_energy / 2)[0].excursion() for field in fields)
    return all_channels(atom, highest_orbital(fastest, excursion))


def blocks(
    atom: ModelAtom, form: Form, pump: Field, probe: Field, delays: Floats, energies: Floats
) -> Iterator[tuple[Integers, Integers, Complexes]]:
    """Yield indices of delays, indices of energies, and their amplitudes in `channels_of`."""
    if form == "model":
        return Evaluation(atom, pump.gaussians().pulses, probe.gaussians().pulses).blocks(
            delays, energies
        )
    channels = channels_of(atom, form, [pump + probe], float(energies.max()))
    return AllOrders(atom, pump, probe, channels).blocks(delays, energies)


def amplitudes(
    atom: ModelAtom, form: Form, pump: Field, probe: Field, delays: Floats, energies: Floats
) -> Complexes:
    """Return all the `blocks` in one array of shape (channels, delays, energies)."""
    channels = channels_of(atom, form, [pump + probe], float(energies.max()))
    result = np.empty((len(channels), len(delays), len(energies)), dtype=np.complex128)
    for rows, columns, block in blocks(atom, form, pump, probe, delays, energies):
        result[:, rows[:, None], columns] = block
    return result
