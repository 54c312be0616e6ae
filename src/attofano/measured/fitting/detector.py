"""The model as a spectrometer would record it."""

import numpy as np
from scipy.special import ndtr

from attofano.arrays import Floats
from attofano.measured.fitting.experiment import Experiment
from attofano.model.amplitudes import Evaluation
from attofano.model.parameters import Form
from attofano.scans.fields import make_field
from attofano.units import HARTREE_EV, TIME_FS

_FWHM = 2 * np.sqrt(2 * np.log(2))
_MOST_POINTS = 30_000


class Detector:
    """Evaluates the model on a fine grid, blurs it, and averages it over each bin.

    The grid is fixed by the starting point: it resolves the narrowest line there, and the fringes
    of the longest delay.
    """

    def __init__(
        self, start: Experiment, form: Form, delay_fs: Floats, lower_ev: Floats, upper_ev: Floats
    ) -> None:
        assert start.atom is not None
        self._form, self._delays, self._edges = form, delay_fs, np.array([lower_ev, upper_ev])
        margin = 0.2 + 3 * start.instrument.resolution_ev + abs(start.instrument.energy_offset_ev)
        low, high = max(lower_ev.min() - margin, 0.01), upper_ev.max() + margin
        lines = [
            *start.atom.intermediate_resonances.values(),
            *start.atom.final_resonances.values(),
        ]
        widths = [line.width_ev for line in lines if low < line.energy_ev < high]
        widths += [start.instrument.resolution_ev / 3] * bool(start.instrument.resolution_ev)
        longest = np.ptp(make_field(start.pump, start.ir_photon_energy_ev).window(1e-2))
        longest += np.abs(delay_fs - start.instrument.delay_offset_fs).max() / TIME_FS
        step = min([HARTREE_EV / longest, float(np.median(upper_ev - lower_ev)), *widths]) / 2
        self.energies_ev: Floats = np.arange(low, high, max(step, (high - low) / _MOST_POINTS))
        self._spectra: dict[str, Floats] = {}
        self._responses: dict[tuple[float, float], Floats] = {}

    def signal(self, experiment: Experiment) -> Floats:
        """Return dP/dE in each bin, shape (delays, bins), before the scale and the background."""
        instrument = experiment.instrument
        physics = experiment.model_dump_json(exclude={"instrument"}) + str(
            instrument.delay_offset_fs
        )
        if physics not in self._spectra:
            self._spectra = {physics: self._spectrum(experiment)}
        blur = instrument.resolution_ev, instrument.energy_offset_ev
        if blur not in self._responses:
            self._responses = {blur: self._response(*blur)}
        return self._spectra[physics] @ self._responses[blur]

    def _spectrum(self, experiment: Experiment) -> Floats:
        assert experiment.atom is not None
        pump, probe = (
            make_field(pulse, experiment.ir_photon_energy_ev).gaussians().pulses
            for pulse in (experiment.pump, experiment.probe)
        )
        delays = (self._delays - experiment.instrument.delay_offset_fs) / TIME_FS
        waves = Evaluation(experiment.atom, self._form, pump, probe).amplitudes(
            delays, self.energies_ev / HARTREE_EV
        )
        return np.asarray(np.sum(waves.real**2 + waves.imag**2, axis=0) / HARTREE_EV)

    def _response(self, resolution_ev: float, offset_ev: float) -> Floats:
        step = self.energies_ev[1] - self.energies_ev[0]
        deviation = max(resolution_ev / _FWHM, step / 2)  # the grid cannot show a sharper edge
        lower, upper = ndtr(
            (self._edges[:, None] - offset_ev - self.energies_ev[:, None]) / deviation
        )
        return np.asarray((upper - lower) * step / np.diff(self._edges, axis=0))
