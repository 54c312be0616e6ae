# The error of each cheap method against the TDSE, over IR intensity and pulse length.
# Each scan takes the total L that its highest intensity needs.
name: validity
atom: helium
methods: [tdse, perturbative, model, refined]
parameters: shipped
convergence: {scan: strongest, delay_fs: [0, 0.7]}

scans:
  fwhm_6: &scan
    pump: &train {kind: train, photon_energy_ev: 57, burst_fwhm_fs: 0.25, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    probe: &probe {kind: gaussian, fwhm_fs: 6, intensity_w_cm2: [1.0e+9, 1.0e+10, 3.0e+10, 1.0e+11, 3.0e+11, 1.0e+12]}
    ir_photon_energy_ev: 1.467
    delay_fs: [0, 0.47, 0.94]
    electron_energy_ev: {start: 30, stop: 38.5, step: 0.004}
    figures: []
  fwhm_3: {<<: *scan, pump: {<<: *train, fwhm_fs: 3}, probe: {<<: *probe, fwhm_fs: 3}}
  fwhm_12: {<<: *scan, pump: {<<: *train, fwhm_fs: 12}, probe: {<<: *probe, fwhm_fs: 12}}
  fwhm_30: {<<: *scan, pump: {<<: *train, fwhm_fs: 30}, probe: {<<: *probe, fwhm_fs: 30}}
  fwhm_60:
    <<: *scan
    pump: {<<: *train, fwhm_fs: 60}
    probe: {<<: *probe, fwhm_fs: 60, intensity_w_cm2: [1.0e+9, 1.0e+10, 3.0e+10, 1.0e+11]}
  strongest: {<<: *scan, probe: {<<: *probe, intensity_w_cm2: 1.0e+12}, methods: [tdse]}
