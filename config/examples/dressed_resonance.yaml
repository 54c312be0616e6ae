# Helium's sp2+ as the IR grows, by the TDSE and by the refined model. See figures/*.series.png.
name: dressed_resonance
atom: helium
methods: [tdse, refined]
parameters: shipped

scans:
  # A photon of 1.94 eV joins sp2+ to the resonance 2p² ¹S, and the line splits in two.
  split: &scan
    pump: {kind: gaussian, photon_energy_ev: 60.15, fwhm_fs: 2, intensity_w_cm2: 1.0e+9}
    probe: {kind: gaussian, fwhm_fs: 30, intensity_w_cm2: [1.0e+9, 5.0e+10, 1.5e+11, 3.5e+11]}
    ir_photon_energy_ev: 1.94
    delay_fs: 8
    electron_energy_ev: {start: 35.1, stop: 36, step: 0.002}
    figures: [series]
  # A photon of 1.75 eV falls short of it, and the line moves down.
  shift: {<<: *scan, ir_photon_energy_ev: 1.75}
