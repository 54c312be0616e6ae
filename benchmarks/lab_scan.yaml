# Helium RABBITT as labs run it: six harmonics of 800 nm, a 30 fs probe and 32 delays.
name: lab_scan
methods: [tdse]
scans:
  delay:
    pump:
      kind: comb
      fwhm_fs: 10
      harmonics:
        - {order: 17, intensity_w_cm2: 1.0e+9, phase_rad: 0.8}
        - {order: 19, intensity_w_cm2: 1.0e+9, phase_rad: 0.2}
        - {order: 21, intensity_w_cm2: 1.0e+9, phase_rad: 0}
        - {order: 23, intensity_w_cm2: 1.0e+9, phase_rad: 0.2}
        - {order: 25, intensity_w_cm2: 1.0e+9, phase_rad: 0.8}
        - {order: 27, intensity_w_cm2: 1.0e+9, phase_rad: 1.8}
    probe: {kind: gaussian, fwhm_fs: 30, intensity_w_cm2: 3.0e+11}
    ir_wavelength_nm: 800
    delay_fs: {start: -3, stop: 3.2, step: 0.2}
    electron_energy_ev: {start: 1, stop: 18, step: 0.02}
