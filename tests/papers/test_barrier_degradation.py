from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from support import cells_of, failure_of, parameters

NAME = "barrier_degradation"


@pytest.fixture(scope="module")
def cells():
    return cells_of(NAME)


def nominal_index(hours):
    """Three alike subsystems, each fed by the two others."""
    return 0.1 * (1 - 0.875 * np.exp(-0.0125 * hours)) / (1 - 2 * 0.15)


def test_nothing_is_called_reproduced(cells):
    verdicts = cells.book._rows().verdict.value_counts().to_dict()
    assert verdicts == {"calibrated": 5, "unverifiable": 2}


def test_the_three_times(cells):
    assert cells.by_eq_11 == approx(20.6, abs=0.05)
    assert cells.index_over == approx(np.log(0.875 / 0.65) / 0.0125)
    assert cells.index_over == approx(23.8, abs=0.05)
    assert cells.margin_gone == approx(4.39, abs=0.005)


def test_risk_spreads_from_source_to_target(cells):
    reach = cells.reach_of(np.array([[0, 0.4], [0, 0]]))
    assert cells.local_risks(np.array([0.01, 0.1]), reach) == approx([0.01, 0.104])


@pytest.mark.parametrize("memory", [0, 1e-6, 0.125, 1000])
def test_threat_equals_quadrature_up_to_a_part_of_a_minute(cells, memory):
    history = cells.run(cells.nominal, replace(cells.usual, memory_per_h=memory), 30.5)
    end = 30.5 / 60
    exact, _ = quad(lambda t: nominal_index(t) * np.exp(memory * (t - end)), 0, end, points=[end - 0.01])
    assert history.threat[-1] == approx(exact, rel=1e-6)


def test_time_to_critical_with_no_rise_or_no_margin(cells):
    margins, slopes = np.array([0.02, 0.02, 0.02, -0.01]), np.array([0.01, 0, -0.01, -0.01])
    assert cells.time_to_critical(margins, slopes).tolist() == [2, np.inf, np.inf, 0]


def test_each_calibrated_curve_meets_its_target(cells):
    for name, target in cells.targets.iterrows():
        onset = 1 - np.exp(-target.target_min / target.onset_min)
        mean_p = 0.1 + cells.rises[name] * onset * len(target.struck.split()) / 3
        assert nominal_index(target.target_min / 60) * mean_p / 0.1 == approx(target.target_index)
    assert (cells.calibration["P at 120 min"] > 0.15).sum() == 5


def test_wear_per_hour_grows_the_index_at_most_175_fold(cells):
    most = (1 - 0.95 * np.exp(-0.04)) / 0.05
    assert cells.growth["end over start"]["λ per hour, steepest in Table 1"] == approx(most)
    assert (cells.fleet.index[:, -1] / cells.fleet.index[:, 0]).max() < most < 1.75


@pytest.mark.parametrize("explanation", range(4))
def test_a_curve_of_the_band_is_what_the_full_algorithm_gives(cells, explanation):
    name = list(cells.kept)[explanation]
    draw = cells.kept[name].iloc[0]
    ship, struck = cells.alike(draw.P, draw.E0, draw.lam, draw.gamma), np.arange(3) < draw.struck

    def fault(minute):
        """The rise in P that gives the same own risk."""
        share = -np.expm1(-max(minute - draw.start_min, 0) / draw.onset_min)
        E = draw.E0 * np.exp(-draw.lam * minute / 60)
        return struck * share * (draw.P_fault * (1 - draw.P) + draw.E_fault * draw.P * E / (1 - E))

    history = cells.run(ship, cells.usual, 120, fault)
    assert history.index == approx(cells.curves[name][:, 0])
    assert 55 < history.first(history.over_threshold) <= 65


def test_no_draw_starts_under_the_bound(cells):
    assert cells.curves["No fault, λ per hour"][0].min() > cells.least_start


def test_your_case(cells):
    found = cells.your_case(parameters(NAME, scenario="bulk_nominal")).results
    ends = found["final_index"], found["final_threat"], found["final_margin"]
    assert ends == approx((0.0209434, 0.0344556, 0.0169971), abs=5e-8)
    assert np.isnan(found["trigger_min"])


def test_your_case_by_step_3(cells):
    found = cells.your_case(parameters(NAME, scenario="bulk_nominal", local_risk="step3")).results
    assert found["final_index"] == approx(0.3 * nominal_index(2))


def test_your_case_warns_outside_the_paper(cells):
    warnings = " ".join(cells.your_case(parameters(NAME, duration_min=130, reaction_min=30)).warnings)
    assert "extrapolated" in warnings
    assert "reaction_min 30 is outside" in warnings


def test_an_edited_equation_changes_a_verdict():
    failure = failure_of(NAME, "return E0 * np.exp(-lam * hours)", "return E0 * np.exp(-60 * lam * hours)")
    assert "bulk nominal: highest SIRI" in failure
