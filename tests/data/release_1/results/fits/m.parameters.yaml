# Parameters of the finite-pulse two-photon model. Energies are those of the photoelectron.
# Any {value: ..., uncertainty: ...} may be replaced by a plain number.
format_version: 1
model:
  ionisation_energy_ev: 13.60569312
  intermediate_channels:
    p: {orbital: 1, dipole_au: 0.6727446812, plane_wave_charge: 1.0, power: -0.1394846762, phase_rad: 2.820181234,
      phase_slope_au: 0.2700141129}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s: {orbital: 0, coupling_scale: 1.023883399, background: 0.0, background_slope: 0.0}
    d: {orbital: 2, coupling_scale: 1.061392348, background: 0.0, background_slope: 0.0}
  ion_charge: 1.0
  reference_energy_ev: 27.5
  valid_energy_ev: [20.0, 35.0]
refined:
  ionisation_energy_ev: 13.60569312
  intermediate_channels:
    p: {orbital: 1, dipole_au: 0.6730930292, plane_wave_charge: 1.0, power: -0.1392581281, phase_rad: 2.82018125,
      phase_slope_au: 0.2700146594}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s:
      orbital: 0
      coupling_scale: 1.0
      background: {real: 0.3816395404, imag: 0.2233065781}
      background_slope: {real: -0.5506207286, imag: -0.4962656437}
    d:
      orbital: 2
      coupling_scale: 1.0
      background: {real: -0.380048802, imag: 0.2306002314}
      background_slope: {real: 0.5296547381, imag: -0.4948819344}
  ion_charge: 1.0
  reference_energy_ev: 27.5
  valid_energy_ev: [20.0, 35.0]
