# The error of each cheap method against the TDSE, over IR intensity, pulse length and energy.
# Each scan takes the total L that its highest intensity needs.
name: validity
atom: helium
methods: [tdse, perturbative, model, refined]
parameters: shipped
convergence: {scan: strongest, delay_fs: [0.7]}

scans:
  fast_6: &fast
    pump: &train {kind: train, photon_energy_ev: 57, burst_fwhm_fs: 0.25, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    probe: &probe {kind: gaussian, fwhm_fs: 6, intensity_w_cm2: [1.0e+10, 1.0e+11, 3.0e+11, 1.0e+12]}
    ir_photon_energy_ev: 1.467
    delay_fs: [0.2, 0.7]
    electron_energy_ev: {start: 29, stop: 39, step: 0.004}
    figures: []
  fast_20: {<<: *fast, pump: {<<: *train, fwhm_fs: 20}, probe: {<<: *probe, fwhm_fs: 20}}
  fast_60: {<<: *fast, pump: {<<: *train, fwhm_fs: 60}, probe: {<<: *probe, fwhm_fs: 60}}
  slow_6: &slow
    <<: *fast
    pump: &low {kind: train, photon_energy_ev: 33, burst_fwhm_fs: 0.2, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    ir_photon_energy_ev: 1.55
    electron_energy_ev: {start: 1, stop: 16.5, step: 0.004}
  slow_20: {<<: *slow, pump: {<<: *low, fwhm_fs: 20}, probe: {<<: *probe, fwhm_fs: 20}}
  slow_60: {<<: *slow, pump: {<<: *low, fwhm_fs: 60}, probe: {<<: *probe, fwhm_fs: 60}}
  strongest: {<<: *fast, probe: {<<: *probe, intensity_w_cm2: 1.0e+12}, methods: [tdse]}
