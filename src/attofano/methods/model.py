"""The method `model`: the finite-pulse model in the paper's form."""

from typing import ClassVar

import numpy as np

from attofano.methods.base import Method, Report
from attofano.methods.cost import Cost, output_bytes
from attofano.model.amplitudes import Evaluation, model_channels
from attofano.model.parameters import Form, Parameters
from attofano.pulses.field import Field
from attofano.spectra import Spectrogram
from attofano.units import HARTREE_EV, TIME_FS

# Measured rates, for each Gaussian of the probe.
_SECONDS_PER_PAIR, _SECONDS_PER_POINT, _WORKING_BYTES = 0.05, 1.5e-6, 100e6
_USUAL_CHANNELS = 4
# The range in which the model was checked against the TDSE. docs/validation.md has the map.
_SHORT_FS, _LONGEST_FS, _FEWEST_CYCLES = 6.0, 60.0, 1.0
_STRONGEST_WITHOUT_SHIFTS = 1.15  # kA/ω at _SHORT_FS; level shifts add up over a longer pulse
_EXPANSION_ERROR, _ENERGY_SLACK_EV = 1e-2, 0.1


class Model(Method[Parameters]):
    name = "model"
    form: ClassVar[Form] = "model"
    strongest: ClassVar[float] = 0.55
    """The largest kA/ω, the phase that the probe gives an electron in flight."""

    def cost(self) -> Cost:
        scan = self.scan
        gaussians = max(1, len(next(scan.pairs()).probe.gaussians().pulses))
        each = scan.pair_count() * _SECONDS_PER_PAIR + scan.points() * _SECONDS_PER_POINT
        held = output_bytes(scan.points(), _USUAL_CHANNELS * self.amplitudes)
        return Cost(1 + gaussians * each, held + _WORKING_BYTES)

    def concerns(self, atom: Parameters | None) -> list[str]:
        found: dict[str, str] = {}
        low, high = (edge * HARTREE_EV for edge in self.scan.energy_bounds())
        valid = atom.of(self.form).valid_energy_ev if atom else None
        if valid and (low < valid[0] - _ENERGY_SLACK_EV or high > valid[1] + _ENERGY_SLACK_EV):
            found["energy"] = (
                f"electron_energy_ev: {low:.4g} to {high:.4g} eV goes beyond the {valid[0]:.4g} "
                f"to {valid[1]:.4g} eV for which the parameters hold"
            )
        for pump, probe in self.scan.sampled_pairs():
            if (error := max(pump.gaussians().error, probe.gaussians().error)) > _EXPANSION_ERROR:
                found.setdefault("expansion", f"a pulse differs from its Gaussians by {error:.1%}")
            if probe:
                found = self._probe_concerns(probe) | found
        return list(found.values())

    def _probe_concerns(self, probe: Field) -> dict[str, str]:
        found = {}
        duration = float(np.ptp(probe.window(np.sqrt(0.5))))
        duration_fs, cycles = duration * TIME_FS, duration * np.mean(probe.band(0.5)) / (2 * np.pi)
        limit = min(self.strongest, _STRONGEST_WITHOUT_SHIFTS * np.sqrt(_SHORT_FS / duration_fs))
        if (phase := np.sqrt(2 * self.scan.energy_bounds()[1]) * probe.excursion()) > limit:
            found["intensity"] = (
                f"probe.intensity_w_cm2: kA/ω is {phase:.2f}, and beyond {limit:.2f} the method "
                f"'{self.name}' misses higher orders in the field; use the TDSE"
            )
        if cycles < _FEWEST_CYCLES or round(duration_fs) > _LONGEST_FS:
            found["duration"] = (
                f"probe.fwhm_fs: the probe lasts {duration_fs:.3g} fs or {cycles:.2g} cycles, "
                f"and the model was checked from one cycle to {_LONGEST_FS:g} fs"
            )
        return found

    def solve(self, atom: Parameters, report: Report) -> Spectrogram:
        scan, parameters = self.scan, atom.of(self.form)
        delays, energies, shape = scan.delays(), scan.energies(), scan.shape()
        channels = model_channels(parameters)
        spectrum = np.empty(shape).reshape(-1, *shape[-2:])
        waves = np.empty((len(channels) * self.amplitudes, *spectrum.shape), dtype=np.complex128)
        expansion_error, done = 0.0, 0
        for index, fields in enumerate(scan.pairs()):
            pump, probe = (field.gaussians() for field in fields)
            expansion_error = max(expansion_error, pump.error, probe.error)
            evaluation = Evaluation(parameters, self.form, pump.pulses, probe.pulses)
            for rows, columns, block in evaluation.blocks(delays, energies):
                block /= np.sqrt(HARTREE_EV)
                spectrum[index, rows[:, None], columns] = np.sum(block.real**2 + block.imag**2, 0)
                if self.amplitudes:
                    waves[:, index, rows[:, None], columns] = block
                done += len(rows) * len(columns)
                report(done / spectrum.size)
        return Spectrogram(
            scan.axes(),
            spectrum.reshape(shape),
            self.name,
            parameters.ionisation_energy_ev,
            waves.reshape(len(channels), *shape) if self.amplitudes else None,
            channels,
            {"parameters": parameters.model_dump(mode="json"), "expansion_error": expansion_error},
        )


METHOD = Model
