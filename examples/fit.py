"""Find a resonance in a noisy spectrogram. Here the model stands in for the measurement."""

import dataclasses

import numpy as np

import attofano

pump = {"kind": "gaussian", "photon_energy_ev": 60.1, "fwhm_fs": 6, "intensity_w_cm2": 5e9}
probe = {"kind": "gaussian", "fwhm_fs": 6, "intensity_w_cm2": 1e10}
clean = attofano.simulate(
    {
        "pump": pump,
        "probe": probe,
        "ir_photon_energy_ev": 1.467,
        "delay_fs": [0, 5, 10],
        "electron_energy_ev": {"start": 33.5, "stop": 36.2, "step": 0.005},
    }
)
counts = np.random.default_rng(1).poisson(clean.spectrum / clean.spectrum.sum() * 1e5)
# Your own data come from attofano.read_measurement("scan.csv", delay_unit="fs", ...).
data = dataclasses.replace(clean, spectrum=counts / 0.005, amplitudes=None)

line = "atom.intermediate_resonances.sp2+"
result = attofano.fit(
    data,
    pump=pump,
    probe=probe,
    noise="poisson",
    vary={f"{line}.energy_ev": 35.54, f"{line}.width_ev": 0.05, "instrument.scale": None},
)
print(result.estimates.to_string())
