"""The papers' released modules, under their old names."""

import importlib

import pytest
from pytest import approx
from support import parameters

from navrisk.papers import fairway_risk, retrofit_safety


def case_of(name):
    return importlib.import_module(f"navrisk.papers.{name}").case


@pytest.mark.parametrize(
    "name, given, key, expected, within",
    [
        ("watch_queue", {"request_rate": 20}, "q", 600 / 955, 1e-12),
        ("barrier_degradation", {"scenario": "bulk_nominal"}, "final_index", 0.0209434, 5e-8),
        ("fairway_risk", {"rudder_deg": 10, "danger_m": 100}, "impact_speed_kn", 8.31 - 2.82, 1e-12),
        ("fairway_risk", {"danger_m": 400}, "impact_speed_kn", 0, 0),
        (
            "information_availability",
            {"mean_uptime_min": 390, "mean_downtime_min": 30},
            "reliability_limit",
            0.9215,
            5e-5,
        ),
        ("retrofit_safety", {}, "risk_reduction", 0.22, 0.005),
    ],
)
def test_your_case(name, given, key, expected, within):
    assert case_of(name)(parameters(name, **given)).results[key] == approx(expected, abs=within)


def test_a_case_outside_the_papers_range_warns():
    assert "outside the tested" in " ".join(
        fairway_risk.case(parameters("fairway_risk", length_m=300)).warnings
    )


def test_own_trials_recover_their_plane(file):
    lines = [f"{n},5,10,{d},{0.01 * n - 0.05 * d + 6:.2f}" for n in (100, 200) for d in (0, 40, 80)]
    trials = file("length_m,rudder_deg,wind_ms,distance_m,speed_kn", *lines)
    found = fairway_risk.fit_own_trials(parameters("fairway_risk", trials=trials))
    assert found.fits.iloc[0, 2:6].tolist() == approx([0.01, -0.05, 6, 1])
    assert found.fits.iloc[2, 0] == "paper: Eq. 14"


def test_equal_baselines_do_not_give_table_8():
    assert retrofit_safety.tables().by_ship(calibrated=False)[8].tolist() == approx(
        [0.45, 0.64, 0.72, 0.69], abs=0.005
    )
