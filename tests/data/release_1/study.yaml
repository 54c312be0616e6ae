name: small
atom: hydrogen
methods: [tdse, perturbative, model, refined]
parameters: shipped
convergence: {scan: a, delay_fs: [0]}
scans:
  a:
    pump: &train {kind: train, photon_energy_ev: 40.8, burst_fwhm_fs: 0.25, fwhm_fs: 3, intensity_w_cm2: 5.0e9}
    probe: {kind: gaussian, fwhm_fs: 3, intensity_w_cm2: [1.0e9, 1.0e10]}
    ir_wavelength_nm: 760
    delay_fs: [0, 0.4, 0.8]
    electron_energy_ev: &energies {start: 24.5, stop: 29.9, step: 0.2}
    tdse: {absorber: yes}
    figures: [yields]
measurements:
  m:
    file: scan.csv
    layout: row_per_delay
    delay_unit: fs
    ir_wavelength_nm: 760
    ionisation_energy_ev: 13.606
    fit:
      pump: {<<: *train}
      probe: {kind: gaussian, fwhm_fs: 3, intensity_w_cm2: 1e10}
      noise: poisson
      vary: [instrument.scale, instrument.delay_offset_fs]
