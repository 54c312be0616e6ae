# The whole chain on a small real basis and short pulses: a check of the installation.
name: quick
atom: helium
methods: [tdse, perturbative, model, refined]
tdse: {box_bohr: 80, max_l: 2, correlation_size: 9, correlation_l: 3, correlation_box_bohr: 22}
calibration: {fwhm_fs: 4}

scans:
  delay:
    pump: &train {kind: train, photon_energy_ev: 57, burst_fwhm_fs: 0.25, fwhm_fs: 4, intensity_w_cm2: 5.0e+9}
    probe: &probe {kind: gaussian, fwhm_fs: 4, intensity_w_cm2: 1.0e+10}
    ir_photon_energy_ev: 1.467
    delay_fs: {start: -2.4, stop: 4.8, step: 0.4}
    electron_energy_ev: &energies {start: 30, stop: 38.5, step: 0.01}
  frequency:
    pump: *train
    probe: *probe
    ir_photon_energy_ev: [1.455, 1.467, 1.479]
    delay_fs: [0, 0.45, 0.9]
    electron_energy_ev: *energies
    figures: [frequency, phases]
