# Parameters of the finite-pulse two-photon model. Energies are those of the photoelectron.
# Any {value: ..., uncertainty: ...} may be replaced by a plain number.
format_version: 1
model:
  ionisation_energy_ev: 13.60569312
  intermediate_channels:
    p:
      orbital: 1
      dipole_au: {value: 0.6727446812, uncertainty: 0.0011}
      plane_wave_charge: 1.0
      power: {value: -0.1394846762, uncertainty: 0.027}
      phase_rad: {value: 2.820181234, uncertainty: 0.003}
      phase_slope_au: {value: 0.2700141129, uncertainty: 0.03}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s:
      orbital: 0
      coupling_scale: {value: 1.023883399, uncertainty: 0.063}
      background: 0.0
      background_slope: 0.0
    d:
      orbital: 2
      coupling_scale: {value: 1.061392348, uncertainty: 0.076}
      background: 0.0
      background_slope: 0.0
  ion_charge: 1.0
  reference_energy_ev: 27.5
  valid_energy_ev: [20.0, 35.0]
refined:
  ionisation_energy_ev: 13.60569312
  intermediate_channels:
    p:
      orbital: 1
      dipole_au: {value: 0.6730930292, uncertainty: 0.002}
      plane_wave_charge: 1.0
      power: {value: -0.1392581281, uncertainty: 0.042}
      phase_rad: {value: 2.82018125, uncertainty: 0.0029}
      phase_slope_au: {value: 0.2700146594, uncertainty: 0.03}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s:
      orbital: 0
      coupling_scale: 1.0
      background:
        real: {value: 0.3816395404, uncertainty: 0.067}
        imag: {value: 0.2233065781, uncertainty: 0.067}
      background_slope:
        real: {value: -0.5506207286, uncertainty: 0.56, determined: false}
        imag: {value: -0.4962656437, uncertainty: 0.56, determined: false}
    d:
      orbital: 2
      coupling_scale: 1.0
      background:
        real: {value: -0.380048802, uncertainty: 0.075}
        imag: {value: 0.2306002314, uncertainty: 0.075}
      background_slope:
        real: {value: 0.5296547381, uncertainty: 0.62, determined: false}
        imag: {value: -0.4948819344, uncertainty: 0.62, determined: false}
  ion_charge: 1.0
  reference_energy_ev: 27.5
  valid_energy_ev: [20.0, 35.0]
