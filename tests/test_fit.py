from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import attofano

LINE = "atom.intermediate_resonances.sp2+"
PULSES = {
    "pump": {
        "kind": "train",
        "photon_energy_ev": 57,
        "burst_fwhm_fs": 0.25,
        "fwhm_fs": 6,
        "intensity_w_cm2": 5e9,
    },
    "probe": {"kind": "gaussian", "fwhm_fs": 6, "intensity_w_cm2": 1e10},
}


@pytest.fixture(scope="module")
def expected():
    """Blurred by 50 meV, in bins of 20 meV, with the delays off by 0.1 fs."""
    axes = {"delay_fs": np.arange(-1, 3, 0.5), "electron_energy_ev": np.arange(33.401, 36.4, 0.002)}
    fine = attofano.simulate(PULSES | axes | {"ir_photon_energy_ev": 1.467}, "model")
    blurred = gaussian_filter1d(fine.spectrum, 0.05 / 2.3548 / 0.002).reshape(1, 8, -1, 10).mean(-1)
    axes = {
        "delay_fs": fine.delay_fs + 0.1,
        "electron_energy_ev": fine.electron_energy_ev.reshape(-1, 10).mean(-1),
    }
    scale = 1e6 / (blurred.sum() * 0.02)
    return replace(
        fine, axes=fine.axes | axes, spectrum=blurred * scale + 100, amplitudes=None
    ), scale


def test_a_fit_from_wrong_values_finds_the_truth_within_its_errors(expected):
    clean, scale = expected
    noisy = replace(clean, spectrum=np.random.default_rng(3).poisson(clean.spectrum * 0.02) / 0.02)
    line = attofano.load_parameters("helium").model.intermediate_resonances["sp2+"]
    truth = {
        f"{LINE}.energy_ev": (line.energy_ev, 35.5),
        f"{LINE}.width_ev": (line.width_ev, 0.06),
        f"{LINE}.q": (line.q, -1.8),
        "instrument.resolution_ev": (0.05, 0.08),
        "instrument.delay_offset_fs": (0.1, 0),
        "instrument.background": (100, 30),
        "instrument.scale": (scale, None),
    }
    vary = {path: start for path, (_, start) in truth.items()}
    result = attofano.fit(noisy, method="model", noise="poisson", vary=vary, **PULSES)
    estimates = result.estimates
    pulls = (estimates["value"] - [value for value, _ in truth.values()]) / estimates["uncertainty"]
    assert result.converged
    assert estimates["determined"].all()
    assert np.abs(pulls).max() < 3
    assert estimates["uncertainty"].iloc[0] < 1e-3
    assert result.reduced_chi_square == pytest.approx(1, abs=0.15)
    assert np.diag(result.correlations) == pytest.approx(1)
    assert result.parameters.model.intermediate_resonances["sp2+"].q == estimates["value"].iloc[2]


def test_it_says_what_the_data_cannot_determine(expected):
    clean, _ = expected
    noisy = replace(
        clean,
        spectrum=clean.spectrum + np.random.default_rng(0).normal(0, 300, clean.spectrum.shape),
    )
    instrument = {"resolution_ev": 0.05, "delay_offset_fs": 0.1}
    vary = ["instrument.scale", "pump.intensity_w_cm2", "atom.ion_charge", "instrument.background"]
    result = attofano.fit(noisy, method="model", instrument=instrument, vary=vary, **PULSES)
    assert result.estimates["remark"].tolist() == [
        "cannot be told from pump.intensity_w_cm2",
        "cannot be told from instrument.scale",
        "has no effect on these data",
        "",
    ]
    value, error = result.estimates.loc["instrument.background", ["value", "uncertainty"]]
    assert error == pytest.approx(300 / np.sqrt(clean.spectrum.size), rel=0.3)
    assert value == pytest.approx(100, abs=3 * error)
    with pytest.raises(attofano.InputError, match="noise: the data go negative"):
        attofano.fit(noisy, noise="poisson", vary=vary, **PULSES)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ([f"{LINE}.width"], r"vary\.atom.*width: is not a number.*width_ev"),
        ({"probe.fwhm_fs": -1}, "outside its bounds"),
        (["probe.photon_energy_ev"], "needs a starting value"),
        ([], "at least one"),
    ],
)
def test_bad_paths_are_named(expected, vary, message):
    with pytest.raises(attofano.InputError, match=message):
        attofano.fit(expected[0], vary=vary, **PULSES)
