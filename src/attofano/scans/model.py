"""A scan by the model, in the paper's form or the refined one."""

import warnings
from collections.abc import Callable

import numpy as np

from attofano.config.scan import Scan
from attofano.errors import ValidityWarning
from attofano.model.amplitudes import Evaluation, model_channels
from attofano.model.parameters import Form, ModelAtom
from attofano.model.validity import concerns
from attofano.spectra import Spectrogram
from attofano.units import HARTREE_EV


def model_scan(
    atom: ModelAtom,
    form: Form,
    scan: Scan,
    *,
    amplitudes: bool = True,
    advance: Callable[[int], object] = lambda points: None,
) -> Spectrogram:
    """Evaluate the model, warning of anything outside the range in which it was checked.

    `advance` is told of the points as they are finished.
    """
    delays, energies, shape = scan.delays(), scan.energies(), scan.shape()
    channels = model_channels(atom)
    spectrum = np.empty(shape).reshape(-1, *shape[-2:])
    waves = np.empty((len(channels) * amplitudes, *spectrum.shape), dtype=np.complex128)
    expansion_error, found = 0.0, dict[str, str]()
    for index, fields in enumerate(scan.pairs()):
        pump, probe = (field.gaussians() for field in fields)
        expansion_error = max(expansion_error, pump.error, probe.error)
        found = concerns(atom, form, fields.probe, energies, expansion_error) | found
        evaluation = Evaluation(atom, form, pump.pulses, probe.pulses)
        for rows, columns, block in evaluation.blocks(delays, energies):
            block /= np.sqrt(HARTREE_EV)
            spectrum[index][rows[:, None], columns] = np.sum(block.real**2 + block.imag**2, axis=0)
            if amplitudes:
                waves[:, index, rows[:, None], columns] = block
            advance(len(rows) * len(columns))
    for message in found.values():
        warnings.warn(message, ValidityWarning, stacklevel=2)
    return Spectrogram(
        scan.axes(),
        spectrum.reshape(shape),
        form,
        atom.ionisation_energy_ev,
        waves.reshape(len(channels), *shape) if amplitudes else None,
        channels if amplitudes else (),
        {
            "scan": scan.model_dump(mode="json"),
            "parameters": atom.model_dump(mode="json"),
            "expansion_error": expansion_error,
            "warnings": list(found.values()),
        },
    )
