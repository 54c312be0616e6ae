# Parameters of the finite-pulse two-photon model. Energies are those of the photoelectron.
# Any {value: ..., uncertainty: ...} may be replaced by a plain number.
format_version: 1
model:
  ionisation_energy_ev: 24.59159308
  intermediate_channels:
    p:
      orbital: 1
      dipole_au: {value: 1.311555841, uncertainty: 0.0042}
      plane_wave_charge: 1.7
      power: {value: -0.1855260058, uncertainty: 0.11, determined: false}
      phase_rad: {value: 2.855187076, uncertainty: 0.0081}
      phase_slope_au: {value: 0.3101119599, uncertainty: 0.15}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s:
      orbital: 0
      coupling_scale: {value: 1.019039093, uncertainty: 0.051}
      background: 0.0
      background_slope: 0.0
    d:
      orbital: 2
      coupling_scale: {value: 1.030829464, uncertainty: 0.063}
      background: 0.0
      background_slope: 0.0
  intermediate_resonances:
    sp2+:
      energy_ev: {value: 35.5636571, uncertainty: 4.6e-06}
      width_ev: {value: 0.03736525673, uncertainty: 1.1e-05}
      q: {value: -2.780129958, uncertainty: 0.00088}
      beta:
        s: {value: -0.001614766676, uncertainty: 0.00068}
        d: {value: -0.002267477932, uncertainty: 0.00073}
      zeta:
        2p2_1S: {value: -0.407159593, uncertainty: 0.0084}
    sp3+:
      energy_ev: {value: 39.07365822, uncertainty: 1.2e-05}
      width_ev: {value: 0.008188557013, uncertainty: 3.2e-05}
      q: {value: -2.549080265, uncertainty: 0.0053}
      beta:
        s: {value: 0.0003666539078, uncertainty: 0.00075, determined: false}
        d: {value: -0.004992247808, uncertainty: 0.0041, determined: false}
      zeta:
        2p2_1S: {value: -0.0542510976, uncertainty: 0.00057}
  final_resonances:
    2p2_1S:
      energy_ev: {value: 37.50432411, uncertainty: 0.00011}
      width_ev: {value: 0.00591640405, uncertainty: 0.00022}
      decays_to: {s: 1.0}
      beta: {value: 0.0003775396619, uncertainty: 0.00085, determined: false}
  bound_states:
    1s2p:
      energy_ev: -3.369643081
      gamma:
        2p2_1S: {value: -29.28000242, uncertainty: 9.5}
  ion_charge: 1.0
  reference_energy_ev: 34.8
  valid_energy_ev: [29.4, 39.18]
refined:
  ionisation_energy_ev: 24.59159308
  intermediate_channels:
    p:
      orbital: 1
      dipole_au: {value: 1.312536776, uncertainty: 0.0044}
      plane_wave_charge: 1.7
      power: {value: -0.1617572887, uncertainty: 0.084, determined: false}
      phase_rad: {value: 2.854924354, uncertainty: 0.0033}
      phase_slope_au: {value: 0.3105327023, uncertainty: 0.052}
    f: {orbital: 3, dipole_au: 0.0, power: 0.0, phase_rad: 0.0, phase_slope_au: 0.0}
  final_channels:
    s:
      orbital: 0
      coupling_scale: 1.0
      background:
        real: {value: 0.4042954371, uncertainty: 0.059}
        imag: {value: 0.1999352418, uncertainty: 0.059}
      background_slope:
        real: {value: -0.3478587264, uncertainty: 1.2, determined: false}
        imag: {value: 0.3042475149, uncertainty: 1.2, determined: false}
    d:
      orbital: 2
      coupling_scale: 1.0
      background:
        real: {value: -0.1826987732, uncertainty: 0.058}
        imag: {value: 0.2014346036, uncertainty: 0.058}
      background_slope:
        real: {value: 0.4181679111, uncertainty: 1.4, determined: false}
        imag: {value: -0.08964082546, uncertainty: 1.4, determined: false}
  intermediate_resonances:
    sp2+:
      energy_ev: {value: 35.56369144, uncertainty: 0.00014}
      width_ev: {value: 0.03739557405, uncertainty: 0.00036}
      q: {value: -2.762401827, uncertainty: 0.022}
      beta:
        s:
          real: {value: 0.000763062405, uncertainty: 9.1e-05}
          imag: {value: 0.001282068262, uncertainty: 9.1e-05}
        d:
          real: {value: -0.002388668105, uncertainty: 9.9e-05}
          imag: {value: 0.0006571333376, uncertainty: 9.9e-05}
      beta_slope:
        s:
          real: {value: -0.0003963302664, uncertainty: 0.002, determined: false}
          imag: {value: -0.002705084983, uncertainty: 0.002, determined: false}
        d:
          real: {value: -0.008168841321, uncertainty: 0.0033}
          imag: {value: 0.0020043429, uncertainty: 0.0033}
      zeta:
        2s2_1S:
          real: {value: -0.04538539306, uncertainty: 0.00057}
          imag: {value: -0.06383074562, uncertainty: 0.00057}
        2p2_1S:
          real: {value: -0.2414533666, uncertainty: 0.0012}
          imag: {value: -0.3275257581, uncertainty: 0.0012}
        1Se_3:
          real: {value: -0.007893504705, uncertainty: 0.0017}
          imag: {value: -0.007166268431, uncertainty: 0.0017}
        2p2_1D:
          real: {value: 0.01632902539, uncertainty: 0.007}
          imag: {value: -0.004747094947, uncertainty: 0.007}
        1De_2: 0.0
    sp3+:
      energy_ev: {value: 39.07364882, uncertainty: 0.00011}
      width_ev: {value: 0.008161825153, uncertainty: 0.00028}
      q: {value: -2.595340563, uncertainty: 0.071}
      beta:
        s:
          real: {value: 0.0007121415055, uncertainty: 0.00043, determined: false}
          imag: {value: 0.0003546440404, uncertainty: 0.00043, determined: false}
        d:
          real: {value: -0.0003755831483, uncertainty: 0.0021, determined: false}
          imag: {value: 0.0009352789748, uncertainty: 0.0021, determined: false}
      beta_slope:
        s:
          real: {value: 0.007488728764, uncertainty: 0.01, determined: false}
          imag: {value: -0.004268031934, uncertainty: 0.01, determined: false}
        d:
          real: {value: 0.003817349194, uncertainty: 0.035, determined: false}
          imag: {value: 0.01298708374, uncertainty: 0.035, determined: false}
      zeta:
        2s2_1S: 0.0
        2p2_1S:
          real: {value: -0.03240262821, uncertainty: 0.00019}
          imag: {value: -0.04578503519, uncertainty: 0.00019}
        1Se_3:
          real: {value: -0.01655012559, uncertainty: 0.004}
          imag: {value: -0.02784796886, uncertainty: 0.004}
        2p2_1D: 0.0
        1De_2:
          real: {value: 0.0247187831, uncertainty: 0.16, determined: false}
          imag: {value: 0.05833027449, uncertainty: 0.16, determined: false}
    sp4+:
      energy_ev: {value: 39.88215348, uncertainty: 0.00017}
      width_ev: {value: 0.003468201424, uncertainty: 0.00044}
      q: {value: -2.604755261, uncertainty: 0.26}
      beta:
        s:
          real: {value: 0.0002368635673, uncertainty: 0.00015}
          imag: {value: 0.0004797101227, uncertainty: 0.00015}
        d:
          real: {value: -0.0002549269668, uncertainty: 0.00015, determined: false}
          imag: {value: 9.331095496e-05, uncertainty: 0.00015, determined: false}
      beta_slope: {s: 0.0, d: 0.0}
      zeta:
        2s2_1S: 0.0
        2p2_1S:
          real: {value: -0.01143900675, uncertainty: 0.0011}
          imag: {value: -0.0166640453, uncertainty: 0.0011}
        1Se_3:
          real: {value: -0.0004692117949, uncertainty: 0.00035, determined: false}
          imag: {value: 0.0003035122116, uncertainty: 0.00035, determined: false}
        2p2_1D: 0.0
        1De_2:
          real: {value: -0.001403238201, uncertainty: 0.0014, determined: false}
          imag: {value: 0.0006362122406, uncertainty: 0.0014, determined: false}
  final_resonances:
    2s2_1S:
      energy_ev: 33.25603787
      width_ev: 0.1237026262
      decays_to: {s: 1.0}
      beta:
        real: {value: -0.002924061341, uncertainty: 0.0017, determined: false}
        imag: {value: 0.0008678516089, uncertainty: 0.0017, determined: false}
    2p2_1S:
      energy_ev: 37.50435058
      width_ev: 0.005923624229
      decays_to: {s: 1.0}
      beta:
        real: {value: 0.0006782482543, uncertainty: 6.3e-05}
        imag: {value: -0.0002092314387, uncertainty: 6.3e-05}
    1Se_3:
      energy_ev: 38.37103842
      width_ev: 0.0370898053
      decays_to: {s: 1.0}
      beta:
        real: {value: -0.001828080153, uncertainty: 0.0016, determined: false}
        imag: {value: 0.000128745926, uncertainty: 0.0016, determined: false}
    2p2_1D:
      energy_ev: 35.32352685
      width_ev: 0.06447675749
      decays_to: {d: 1.0}
      beta:
        real: {value: 0.0002201807517, uncertainty: 0.0012}
        imag: {value: -0.002538400634, uncertainty: 0.0012}
    1De_2:
      energy_ev: 38.93395707
      width_ev: 0.01517248874
      decays_to: {d: 1.0}
      beta:
        real: {value: 0.0002980996989, uncertainty: 0.0016, determined: false}
        imag: {value: -0.0002936796391, uncertainty: 0.0016, determined: false}
  ion_charge: 1.0
  reference_energy_ev: 34.8
  valid_energy_ev: [29.4, 39.18]
