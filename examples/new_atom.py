"""The model for an atom of your own, from its parameters alone."""

import attofano

atom = {
    "ionisation_energy_ev": 15.76,
    "intermediate_channels": {"p": {"orbital": 1, "cross_section_mb": 30}},
    "final_channels": {"s": {"orbital": 0}, "d": {"orbital": 2}},
    "intermediate_resonances": {"window": {"energy_ev": 10.85, "width_ev": 0.08, "q": -0.25}},
}
harmonics = [{"order": order, "intensity_w_cm2": 1e9} for order in (15, 17, 19)]
scan = {
    "pump": {"kind": "comb", "fwhm_fs": 12, "harmonics": harmonics},
    "probe": {"kind": "gaussian", "fwhm_fs": 25, "intensity_w_cm2": 1e10},
    "ir_photon_energy_ev": [1.555, 1.565, 1.575],
    "delay_fs": {"start": 0, "stop": 1.2, "step": 0.2},
    "electron_energy_ev": {"start": 8, "stop": 13.5, "step": 0.01},
}
spectra = attofano.simulate(scan, "model", parameters={"model": atom})
phases = attofano.apparent_phase(spectra, 16)
print("Phase of SB16 as H17 crosses the resonance:", phases.round(2))
