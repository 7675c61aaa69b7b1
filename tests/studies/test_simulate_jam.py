"""Expected distances are those of a separate implementation of the same model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import edited_copy, navrisk, results, rows, run_cells

from navrisk import InputError
from navrisk.studies import simulate_jam as steps

MIDDLE = steps.Ship(176.8, 31.3, 11.88, 0.77, 14.5)


def found(ship=MIDDLE, draws=0, engine=None, **jam):
    jam, constants = steps.Jam(**jam), steps.constants_of(**engine or {})
    track = steps.simulate(ship, jam, constants, step_s=4)
    outcomes = steps.vary(ship, jam, constants, draws) if draws else None
    return steps.findings(ship, jam, track, steps.excursions(track, jam, outcomes), outcomes)


def test_the_default_run_and_its_band(shipped):
    numbers = results(shipped("simulate_jam"))
    assert (numbers["offset_at_anchor_m"], numbers["starboard_m"]) == approx((98, 101), abs=0.5)
    # The other implementation's band is from 1,000 other draws.
    assert (numbers["offset_at_anchor_low_m"], numbers["offset_at_anchor_high_m"]) == approx(
        (72, 186), rel=0.1
    )


def test_a_jam_to_port_ends_to_starboard_and_goes_unedited_into_the_paper(tmp_path):
    navrisk(
        "run", "simulate_jam", "-p", "rudder_deg", "-5", "-p", "draws", "100", "--out", "jam", cwd=tmp_path
    )
    assert results(tmp_path / "jam")["offset_at_anchor_m"] == approx(26, abs=0.6)
    assert "away from the jam" in (tmp_path / "jam/report.html").read_text(encoding="utf-8")
    trials = tmp_path / "jam/tables/trials.csv"
    cells = run_cells(edited_copy(tmp_path, "fairway_risk", 'trials = ""', f"trials = {str(trials)!r}"))
    line = stats.linregress(
        *([float(row[name]) for row in rows(trials)] for name in ("distance_m", "speed_kn"))
    )
    assert cells.beside_the_paper(cells.fits)["per m of d"].iloc[0] == approx(line.slope)


@pytest.mark.parametrize(
    "engine, jam, offset",
    [
        ({"astern_share": 1.0}, {}, 62),
        ({"reversal_s": 180}, {"rudder_deg": 10}, 262),
        ({}, {"speed_kn": 10}, 201),
        ({}, {"wind_ms": 10}, 87),
    ],
)
def test_the_inputs_reach_the_model(engine, jam, offset):
    assert found(engine=engine, **jam).results["offset_at_anchor_m"] == approx(offset, abs=1)


def test_a_left_handed_propeller_swings_her_to_port():
    assert found(engine={"propeller": "left"}, rudder_deg=0).answer[0].count("to port") == 1
    assert found(rudder_deg=0).results["offset_at_anchor_m"] > 0


def test_a_measured_engine_narrows_the_band():
    wide, narrow = (found(draws=100, engine={"engine_known": known}) for known in (False, True))
    widths = [each.results["starboard_high_m"] - each.results["starboard_low_m"] for each in (wide, narrow)]
    assert widths[1] < 0.6 * widths[0]
    assert ["engine_known" in " ".join(each.answer) for each in (wide, narrow)] == [True, False]


def test_the_trial_speeds_lie_below_the_speed_at_the_jam():
    points = steps.trial_points(MIDDLE, steps.Jam(speed_kn=4, anchor_kn=2), steps.constants_of())
    assert points.speed_kn.tolist() == approx([3, 2.75, 2.5, 2.25, 2, 1.75, 1.5])


def test_a_ship_that_does_not_slow_gets_words_and_no_number():
    weak = found(engine={"astern_share": 0.05}, wind_ms=40, rudder_deg=35, anchor_kn=1)
    assert weak.answer[0].startswith("She does not slow to 1 knots")
    assert np.isnan([weak.results[name] for name in ("offset_at_anchor_m", "port_m", "time_s")]).all()


def test_warnings_outside_the_range():
    assert found().warnings == []
    text = " ".join(found(steps.Ship(300, 40, 10, 0.6, 22), rudder_deg=40, speed_kn=12).warnings)
    for words in (
        "block coefficient is 0.6",
        "length over beam is 7.5",
        "beam over draught is 4",
        "may stall",
    ):
        assert words in text
    assert "holds to 20°" in " ".join(found(rudder_deg=35, speed_kn=12, anchor_kn=2).warnings)


def test_a_tankers_side_is_named_when_it_is_assumed_for_another_ship():
    """400 m by a freeboard of 0.4 draughts and 2.25 m on deck is 3,460 m²."""
    boxes = steps.Ship(400, 59, 16, 0.68, 22)
    assert "a loaded tanker's, 3,500 m²" in " ".join(found(boxes).warnings)
    assumed, same, tall = (found(replace(boxes, side_area_m2=m2), wind_ms=15) for m2 in (None, 3460, 19000))
    assert same.results == approx(assumed.results, nan_ok=True)
    assert tall.results["starboard_m"] != approx(assumed.results["starboard_m"], rel=0.1)
    assert "side_area_m2" not in " ".join(tall.warnings)
    assert "side_area_m2" in " ".join(found(wind_ms=10).warnings)
    with pytest.raises(InputError, match="side_area_m2"):
        replace(boxes, side_area_m2=0)


def test_refusals_name_the_parameters():
    with pytest.raises(InputError, match="anchor_kn 5 must be below speed_kn 4"):
        steps.Jam(speed_kn=4, anchor_kn=5)
    with pytest.raises(InputError, match=r"length_m 60 and beam_m 31\.3"):
        replace(MIDDLE, length_m=60)
    constants = steps.constants_of()
    constants.loc["wake", "value"] = 0.6
    with pytest.raises(InputError, match=r"wake is 0\.6, outside its range"):
        steps.vary(MIDDLE, steps.Jam(), constants)


@pytest.mark.parametrize("jam", [{}, {"rudder_deg": -5, "wind_ms": -10}, {"wind_ms": 40, "anchor_kn": 1}])
def test_the_answer_is_short(jam):
    answer = found(draws=40, **jam).answer
    assert len(answer) <= 4
    assert len(" ".join(answer).split()) <= 130


def test_a_merge_or_a_concat_between_the_steps_changes_nothing():
    jam, constants = steps.Jam(), steps.constants_of()
    track, draws = steps.simulate(MIDDLE, jam, constants, step_s=4), steps.vary(MIDDLE, jam, constants, 40)
    expected = steps.findings(MIDDLE, jam, track, steps.excursions(track, jam, draws), draws)
    labels = pd.DataFrame({"pilot": ["A"]})
    track, draws = (
        pd.concat([table[:20].merge(labels, "cross"), table[20:].reset_index(drop=True)])
        for table in (track, draws)
    )
    draws["bow_ft"] = draws.bow_m / 0.3048
    assert steps.findings(MIDDLE, jam, track, steps.excursions(track, jam, draws), draws) == expected
