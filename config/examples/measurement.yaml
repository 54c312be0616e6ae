# Sideband phases of a measured spectrogram, and a fit of the model to it.
# The file here is not a measurement: it is the model for helium, blurred, with Poisson noise.
name: measurement
atom: helium

measurements:
  helium:
    file: measurement/scan.csv
    layout: row_per_delay
    delay_unit: fs
    ir_photon_energy_ev: 1.467
    ionisation_energy_ev: 24.59
    fit:
      pump: {kind: train, photon_energy_ev: 57, burst_fwhm_fs: 0.25, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
      probe: {kind: gaussian, fwhm_fs: 6, intensity_w_cm2: 1.0e+10}
      noise: poisson
      vary:                  # each with its starting value
        atom.intermediate_resonances.sp2+.energy_ev: 35.5
        atom.intermediate_resonances.sp2+.width_ev: 0.05
        atom.intermediate_resonances.sp2+.q: -2
        instrument.resolution_ev: 0.07
        instrument.delay_offset_fs: 0
        instrument.scale:    # left empty, it starts from the total signal
