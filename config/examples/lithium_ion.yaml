# Li+ with a harmonic on its sp2+ resonance at 150.3 eV: TDSE, calibration and the refined model.
name: lithium_ion
atom: {nuclear_charge: 3}
methods: [tdse, refined]
calibration: {electron_energy_ev: [68, 81]}

scans:
  delay:
    pump: {kind: train, photon_energy_ev: 150, burst_fwhm_fs: 0.25, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    probe: {kind: gaussian, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    ir_photon_energy_ev: 1.5493
    delay_fs: {start: -3, stop: 6, step: 0.3}
    electron_energy_ev: {start: 70.5, stop: 78.5, step: 0.005}
