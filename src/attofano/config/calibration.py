"""The settings of the calibration."""

from typing import Self

from pydantic import model_validator

from attofano.config.base import Size
from attofano.errors import KeyFault
from attofano.schema import Section


class CalibrationSettings(Section):
    """The IR photon energy and the duration of its pulses, and the electron energies it covers."""

    ir_photon_energy_ev: Size = 1.5
    fwhm_fs: Size = 6.0
    electron_energy_ev: tuple[Size, Size] | None = None

    @model_validator(mode="after")
    def _wide_enough(self) -> Self:
        window = self.electron_energy_ev
        if window and window[1] - window[0] < 4 * self.ir_photon_energy_ev:
            raise KeyFault("electron_energy_ev", "expected [lowest, highest], 4 IR photons apart")
        return self
