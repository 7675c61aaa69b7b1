"""What counts as a passage, and as time observed. All positions are made up."""

import numpy as np
import pytest
from pytest import approx
from support import parameters

from navrisk.studies.measure_traffic import TrafficStudy

HOUR, HEADER = 3600, "MMSI,time,lat,lon,length,width"


def track(ship, start, lons=(2.998, 3.002), lat=56.0, step=60):
    return [
        f"{219000000 + ship},{1740787200 + start + step * i},{lat},{lon},140,22" for i, lon in enumerate(lons)
    ]


def ships(hours):
    return [row for ship, hour in enumerate(hours) for row in track(ship, hour * HOUR)]


def study(path, **given):
    return TrafficStudy(parameters("measure_traffic", ais=path, gate="3,55.99,3,56.01", **given))


@pytest.mark.parametrize("step", [2, 180])
@pytest.mark.parametrize("before, after, passages", [([], [], 0), ([2.99], [2.99], 0), ([2.99], [3.01], 1)])
def test_a_ship_lying_at_the_line_passes_once_at_most(file, step, before, after, passages):
    lying = [*track(9, 0, before), *track(9, 300, [2.9999, 3.0001] * 20, step=step)]
    found = study(file(HEADER, *ships([0]), *lying, *track(9, 600 + 40 * step, after))).results
    assert found["crossings"] == 1 + passages
    assert found["lying_still"] >= 38


def test_a_stoppage_is_told_left_out_and_travels(file):
    waiting = track(99, 0, [3.1] * 73, step=HOUR)
    found = study(file(HEADER, *ships(range(43)), *waiting))
    assert found.days == approx(42 / 24, abs=0.001)
    assert "Traffic stopped for 30 hours" in found.answer[1]
    assert "9,000 times a year while it ran, and 5,200 over the whole" in found.ships.doubt[0]


def test_nights_are_no_stoppage(file):
    by_day = ships(hour for hour in range(96) if 8 <= hour % 24 < 18)
    assert study(file(HEADER, *by_day, *track(99, 0, [3.1] * 97, step=HOUR))).days == approx(4)


def test_days_without_a_passage_are_a_doubt_even_if_they_recur(file):
    """Ships pass hourly for two days in four, and another is heard throughout."""
    lines = *ships(hour for hour in range(336) if hour % 96 < 48), *track(999, 0, [3.1] * 336, step=HOUR)
    assert "For 6.12 days in all, no ship passed" in study(file(HEADER, *lines)).ships.doubt[0]
    assert "no ship passed" not in study(file(HEADER, *lines), observed_days=14).ships.doubt[0]


@pytest.mark.parametrize("days, is_doubted", [(0.1, True), (1.5, False), (365, True)])
def test_observed_days_far_from_what_the_messages_cover_are_a_doubt(file, days, is_doubted):
    doubt = study(file(HEADER, *ships(range(25))), observed_days=days).ships.doubt[0]
    assert ("but the messages cover 1 day." in doubt) == is_doubted


def test_ships_that_pass_beside_the_gate_are_told_of(file):
    beside = [row for ship in range(50, 55) for row in track(ship, ship * 60, lat=56.012)]
    found = study(file(HEADER, *ships(range(5)), *beside, *track(60, 0, lat=56.04)))
    assert found.results["crossings"] == 5
    assert "Not counted: 5 passages within a gate's length" in found.ships.doubt[0]


def test_a_stray_time_within_a_day_adds_nothing(file):
    found = study(file(HEADER, *ships(range(24)), *track(99, 43 * HOUR, [3.1])))
    assert found.days == approx((23 * 60 + 1) / 1440)


def test_a_missing_daily_file_is_not_observed(tmp_path):
    for day in (0, 1, 3, 4):
        (tmp_path / f"{day}.csv").write_text("\n".join([HEADER, *ships(24 * day + np.array([6, 10, 14]))]))
    assert study(tmp_path).days == approx(3 + 8 / 24, abs=0.001)


@pytest.mark.parametrize("far_spread, marked", [(1e-4, "no"), (5e-4, "yes")])
def test_a_spread_that_near_positions_do_not_bear_out_is_marked(file, far_spread, marked):
    rows = []
    for ship in range(20):
        lons, spread = ((2.998, 3.002), 1e-4) if ship < 6 else ((2.98, 3.02), far_spread)
        rows += track(ship, ship * HOUR, lons, 56 + spread * (-1) ** ship, step=300 if ship >= 6 else 60)
    found = study(file(HEADER, *rows)).ships
    assert found.spread_interpolated.tolist() == [marked]
