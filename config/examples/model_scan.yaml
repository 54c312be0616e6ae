# A RABBITT delay scan of helium by the model, with the parameters that ship with attofano.
name: my_scan          # results go to results/my_scan/
atom: helium
methods: [refined]     # add tdse to check it ab initio; also: model, perturbative

scans:
  delay:
    pump: {kind: train, photon_energy_ev: 57, burst_fwhm_fs: 0.25, fwhm_fs: 6, intensity_w_cm2: 5.0e+9}
    probe: {kind: gaussian, fwhm_fs: 6, intensity_w_cm2: 1.0e+10}
    ir_photon_energy_ev: 1.467                        # or ir_wavelength_nm
    delay_fs: {start: -10, stop: 14, step: 0.15}      # an axis is a number, a list or a range
    electron_energy_ev: {start: 30, stop: 38.5, step: 0.004}
