# A made-up atom with one window resonance. Energies are those of the photoelectron.
format_version: 1
model:
  ionisation_energy_ev: 15.76
  intermediate_channels:
    p: {orbital: 1, cross_section_mb: 30}
  final_channels:
    s: {orbital: 0}
    d: {orbital: 2}
  intermediate_resonances:
    window: {energy_ev: 10.85, width_ev: 0.08, q: -0.25, beta: {s: 0.005, d: 0.005}}
