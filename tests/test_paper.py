"""The comparison with the paper, which the quick study leaves out."""

import pytest

import attofano
from attofano.analysis.atom import bound_state_table, resonance_table
from attofano.atom.resonances import labelled
from attofano.figures.style import save_figure
from attofano.paper.claims import claims_table
from attofano.paper.figures import analytic
from attofano.paper.figures.atom import level_figure
from attofano.paper.figures.hydrogen import hydrogen_figure


@pytest.fixture
def train(hydrogen_scan):
    hydrogen_scan["delay_fs"] = {"start": -9, "stop": 9, "step": 0.4}
    return {m: attofano.simulate(hydrogen_scan, m, atom="hydrogen") for m in ("tdse", "model")}


def test_claims_and_the_red_shift_in_hydrogen(helium, train):
    couplings = {"zeta.sp2+": 0.4, "zeta.sp3+": 0.06, "beta": 5e-4, "gamma": 5}
    atom = attofano.load_parameters("helium").model
    table = claims_table(atom, labelled(helium), couplings, {"hydrogen_train": train}).set_index(
        "claim"
    )
    assert (table.loc[["sp2+ energy", "sp3+ width", "sp2+ q"], "verdict"] == "reproduced").all()
    assert table.loc["modulus of gamma of 2p2 through 1s2p", "verdict"] == "not reproduced"
    shift = table.loc["H red shift of the TDSE [hydrogen_train]"]
    assert shift["tdse"] < -0.05  # these pulses last 3 fs
    assert shift["model"] == pytest.approx(shift["tdse"], abs=0.003)


def test_the_papers_figures_have_their_panels(helium, train, tmp_path):
    figures = {
        analytic.fano_circles_figure(): 3,
        analytic.resonant_phase_figure(): 1,
        analytic.finite_pulse_figure(): 8,
        level_figure(bound_state_table(helium), resonance_table(helium), (-2, -0.5)): 2,
        hydrogen_figure(train, train): 6 + 2 + 2,  # with residuals and colour bars
    }
    for figure, panels in figures.items():
        save_figure(figure, [tmp_path / "a.png"])
        assert len(figure.axes) == panels
