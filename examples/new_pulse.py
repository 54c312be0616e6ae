"""A chirped cos² probe and an attochirped train, on helium's shipped parameters."""

import attofano

scan = {
    "pump": {
        "kind": "train",
        "photon_energy_ev": 57,
        "burst_fwhm_fs": 0.25,
        "fwhm_fs": 6,
        "intensity_w_cm2": 5e9,
        "attochirp_fs2": [0, 0.02],  # any pulse parameter can be an axis
    },
    "probe": {"kind": "cos2", "fwhm_fs": 8, "intensity_w_cm2": 1e10, "gdd_fs2": 5},
    "ir_wavelength_nm": 845,
    "delay_fs": {"start": -1.4, "stop": 1.4, "step": 0.2},
    "electron_energy_ev": {"start": 30, "stop": 38.5, "step": 0.01},
}
spectra = attofano.simulate(scan, "refined")
phases = [attofano.apparent_phase(spectra.at((i,)), 40, reference=38)[0] for i in range(2)]
print(f"The attochirp moves SB40 against SB38 by {phases[1] - phases[0]:.2f} rad")
