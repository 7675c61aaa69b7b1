"""Made-up logs with known faults."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import signal, stats

from navrisk import InputError
from navrisk.models import sensor_faults
from navrisk.models.sensor_noise import learn
from navrisk.plots.sensors import differences
from navrisk.studies import detect_sensor_faults as steps

TIME = np.arange(900.0)


def noise(rows, seed, sensors=3, carried=0.8):
    shocks = np.random.default_rng(seed).standard_normal((rows + 99, sensors))
    return signal.lfilter([0.03], [1, -carried], shocks, axis=0)[99:]


def compasses(seed=1, truth=None):
    """They yaw about north."""
    truth = 2 * np.sin(TIME / 20) if truth is None else truth
    return pd.DataFrame(truth[:, None] + [0, 0.8, -0.3] + noise(900, seed), columns=["a", "b", "c"])


def run(frame, time=TIME, healthy_min=5):
    log = steps.read_readings((frame % 360).round(3).assign(time=time))
    return steps.run_test(steps.without_spikes(steps.align(log, angles=True)), healthy_min)


def found(*given, **options):
    return steps.findings(run(*given, **options))


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from("abc"), st.sampled_from([-1, 1]), st.booleans())
def test_a_fault_is_found_with_its_sensor_kind_onset_and_size(seed, sensor, sign, drifts):
    frame = compasses(seed)
    frame[sensor] += sign * 0.5 * (np.maximum(TIME - 500, 0) / 60 if drifts else TIME >= 500)
    got = found(frame).results
    assert (got["sensor"], got["fault"]) == (sensor, "drift" if drifts else "offset")
    assert 500 < got["alarm_s"] <= (590 if drifts else 502)
    assert got["onset_s"] == approx(500, abs=25 if drifts else 0)
    assert got["size"] == approx(sign * 0.5, abs=got["size_high"] - got["size_low"])


def test_a_healthy_log_gives_nulls_and_no_warning():
    healthy = found(compasses())
    assert healthy.results.pop("greatest_disagreement") == approx(1.1, abs=0.2)
    assert (set(healthy.results.values()), healthy.warnings) == ({None}, [])


def test_the_best_estimate_leaves_out_the_faulty_sensor():
    frame = compasses()
    frame.loc[500:, "b"] += 3
    error = (steps.over_time(run(frame))["best estimate"] - 2 * np.sin(TIME / 20) - 0.5 / 3 + 180) % 360 - 180
    assert error.abs().max() < 0.2


def test_two_sensors_disagree_without_a_culprit():
    frame = compasses()[["a", "b"]]
    frame.loc[500:, "b"] += 1
    two = found(frame)
    assert (two.results["sensor"], two.results["size"]) == (None, approx(-1, abs=0.15))
    assert "a less b stepped" in two.answer[1] and "failed" not in " ".join(two.answer)
    judged = steps.find_episodes(run(frame).readings, 1.2)
    assert "culprit cannot be told" in steps.findings(None, None, judged).answer[-1]


def test_the_running_sums_agree_with_least_squares():
    model = learn(noise(2000, 1))
    surprises = model.surprises(noise(200, 2))[10:]
    for kind, shape in (("offset", np.ones(150)), ("drift", np.arange(1.0, 151))):
        pattern = model.filtered(np.outer(shape, [0, 1, 0])).reshape(-1, 1)
        [size] = np.linalg.lstsq(pattern, surprises[40:].ravel())[0]
        assert sensor_faults._Signature(model, surprises, 1, kind, 190).match(np.array([40]), 150)[
            1
        ] == approx(size)
    assert model.memory == approx(0.8 * np.eye(2)[None], abs=0.04)
    assert model.simulate(20_000, np.random.default_rng(1))[:, 0].std() == approx(
        0.05 * (2 / 3) ** 0.5, rel=0.08
    )


@pytest.mark.parametrize("carried", [0, 0.95])
def test_false_alarms_stay_within_what_is_allowed(carried):
    alarms = 0
    for seed in range(60):
        readings = noise(300 + 1200, seed, carried=carried)
        model = learn(readings[:300])
        evidence = sensor_faults.evidence(model, model.surprises(readings)[300:])
        alarms += sensor_faults.first_alarm(sensor_faults.posteriors(evidence, 0.5 / 3600)) is not None
    assert alarms <= stats.poisson.ppf(0.95, 0.5 * 20)


def flawed(flaw):
    frame, time = compasses(), TIME
    if flaw == "spike":
        frame.loc[[100, 420], "a"] += 20
    elif flaw == "no reading":
        frame, time = frame.drop(index=range(350, 450)), np.delete(TIME, range(350, 450))
    elif flaw == "uneven":
        time = TIME + np.random.default_rng(1).uniform(0, 0.3, 900)
    elif flaw == "slower":
        frame["c"] = frame.c.where(TIME % 2 == 0)
    elif flaw == "held":
        frame["c"] = frame.c.where(TIME % 2 == 0).ffill()
    elif flaw == "rounded":
        frame = compasses(truth=np.maximum(TIME - 350, 0) / 300).round()
    elif flaw == "behind":
        frame = compasses(truth=np.interp(TIME, [400, 460], [0, 60]))
        frame["b"] += np.interp(TIME - 1, [400, 460], [0, 60]) - np.interp(TIME, [400, 460], [0, 60])
    return frame, time


@pytest.mark.parametrize("flaw", ["spike", "no reading", "uneven", "slower", "held", "rounded", "behind"])
def test_a_flaw_of_the_log_raises_no_alarm_and_hides_no_fault(flaw):
    frame, time = flawed(flaw)
    clean = found(frame, time)
    assert clean.results["alarm_s"] is None
    assert flaw not in ("spike", "no reading", "behind") or flaw in " ".join(clean.warnings)
    frame.loc[700:, "a"] += 4
    got = found(frame, time).results
    assert (got["sensor"], got["alarm_s"]) == ("a", approx(702, abs=3))


def test_a_lag_in_a_turn_is_not_blamed_for_anothers_step():
    def heading(time):
        return 30 * (1 + np.tanh((time - 510) / 60))

    frame = compasses(truth=heading(TIME))
    frame["a"] += heading(TIME - 2) - heading(TIME)
    assert found(frame).results["alarm_s"] is None
    frame.loc[480:, "b"] += 0.5
    got = found(frame).results
    assert (got["sensor"], got["fault"], got["size"]) == ("b", "offset", approx(0.5, abs=0.1))


def test_a_step_inside_a_gap_has_the_gap_as_its_onset():
    frame = compasses()
    frame.loc[500:, "b"] += 1
    frame.loc[490:520, "a"] = np.nan
    got = found(frame).results
    assert (got["sensor"], got["fault"], got["size"]) == ("b", "offset", approx(1, abs=0.15))
    assert got["onset_low_s"] < 500 < got["onset_high_s"]


def test_a_glitch_gets_no_size_a_flip_its_own_and_a_copy_is_refused():
    glitch, flip = compasses(), compasses()
    glitch.loc[500:501, "b"] += 3
    flip.loc[500:, "b"] += 179.2
    assert np.isnan(found(glitch).results["size"])
    assert found(flip).results["size"] == approx(179.2, abs=0.2)
    with pytest.raises(InputError, match="'c' repeats 'b'"):
        found(flip.assign(c=flip.b))


def test_a_frozen_sensor_is_named():
    frame = compasses()
    frame.loc[600:, "c"] = frame.c[600]
    stuck = found(frame)
    assert (stuck.results["sensor"], stuck.results["frozen"]) == ("c", "c")
    assert "c is frozen from 600 s" in stuck.answer[1]


def test_a_short_or_unhealthy_start_is_warned_of():
    assert "too short" in found(compasses(), healthy_min=1).warnings[0]
    frame = compasses()
    frame.loc[150:, "a"] += 1
    assert "does not look healthy" in " ".join(found(frame).warnings)
    with pytest.raises(InputError, match="healthy_min 20 leaves nothing to test"):
        found(frame, healthy_min=20)
    with pytest.raises(InputError, match="Set angles to true"):
        steps.align(steps.read_readings((frame % 360).assign(time=TIME)))


@pytest.mark.parametrize(
    "lines",
    [
        ["Time;Gyro;GPS;Note", "23:59:59;1,5;2,5;ok", "00:00:01;1,5;;"],
        ["Date,Time,Gyro,GPS", "31/12/2024,23:59:59,1.5,2.5", "01/01/2025,00:00:01,1.5,NaN"],
        ["timestamp,Gyro,GPS", "1740787205000,1.5,2.5", "1740787207000,1.5,"],
        ["time,Gyro,GPS", "2025-03-01T00:00:00.5Z,1.5,2.5", "2025-03-01T01:00:02.5+01:00,1.5,"],
    ],
)
def test_logs_as_they_are_kept(file, lines):
    log = steps.read_readings(file(*lines))
    assert log.drop(columns="clock_time").fillna(-1).to_dict("list") == {
        "time": [0, 2],
        "Gyro": [1.5, 1.5],
        "GPS": [2.5, -1],
    }


def test_a_bad_reading_is_refused_by_row(file):
    with pytest.raises(InputError, match="row 3, column GPS"):
        steps.read_readings(file("t,Gyro,GPS", "0,1,2", "1,1,2x", "2,1,2"))


def test_a_merge_and_a_concat_of_the_log_change_nothing():
    def judged(log):
        tested = steps.run_test(steps.without_spikes(steps.align(log, angles=True)))
        return steps.findings(tested), steps.over_time(tested).to_dict("list")["best estimate"][-1]

    frame = compasses()
    frame.loc[500:, "b"] += 1
    frame.loc[420, "a"] += 20
    own = (frame % 360).round(3).assign(time=TIME)
    log = steps.read_readings(own)
    merged = log.merge(pd.DataFrame({"time": [5.0], "remark": ["fog"]}), how="left")
    assert judged(merged) == judged(pd.concat([merged[:600], own[600:]])) == judged(log)
    with pytest.raises(InputError, match="takes what align returns"):
        steps.run_test(log)


def test_the_aligned_table_is_a_plain_dataframe_that_cells_may_change():
    frame = compasses()
    frame.loc[500:, "b"] += 1
    table = steps.without_spikes(steps.align((frame % 360).round(2).assign(time=TIME), angles=True))
    assert (type(table), table.attrs, list(table)) == (pd.DataFrame, {}, ["a", "b", "c"])
    for own in (table.loc[50:800], table[["b", "a", "c"]].copy(), table.assign(a=table.a + 0.25).iloc[::2]):
        tested = steps.run_test(steps.without_spikes(own))
        answer = steps.findings(tested)
        assert (answer.results["sensor"], answer.results["onset_s"]) == ("b", 500)
        assert "°" in answer.answer[0] and steps.over_time(tested)["best estimate"].between(0, 360).all()


def test_rounding_is_known_of_a_sensor_that_was_interpolated():
    frame = compasses().round(1)
    log = pd.concat([frame[["a"]].assign(time=TIME), frame[["b"]].round().assign(time=TIME + 0.37)])
    assert steps.run_test(steps.align(log)).resolution == 1


def test_the_answer_is_short():
    with pytest.warns(UserWarning, match="made-up"):
        example = steps.findings(steps.run_test(steps.align(steps.read_readings(), angles=True)))
    many = pd.DataFrame(2 * np.sin(TIME / 20)[:, None] + noise(900, 1, 8)).add_prefix("port wing compass ")
    stepped = many.copy()
    stepped.iloc[400:, 0] += 1
    stepped.iloc[600:, 1] = stepped.iloc[600, 1]
    judged = steps.findings(run(stepped), None, steps.find_episodes(run(stepped).readings, 0.2))
    for each in (example, judged, found(many), found(stepped), found(stepped.iloc[:, :2])):
        assert len(each.answer) <= 4 and len(" ".join(each.answer).split()) <= 130


def judged_at_two(frame, time=TIME):
    """As the notebook does it, with a tolerance of 2°."""
    log = steps.read_readings((frame % 360).round(3).assign(time=time))
    table = steps.align(log, angles=True)
    judged = steps.find_episodes(table, 2, log=log)
    return steps.findings(steps.run_test(steps.without_spikes(table)), None, judged), judged


def test_brief_readings_over_the_tolerance_give_no_all_clear_and_are_no_gap():
    frame = compasses()
    frame.loc[600:602, "b"] = frame.c[600:603] + np.array([20, 30, 20])
    frame.loc[700:703, "b"] += [9, -9] * 2
    got, judged = judged_at_two(frame, pd.date_range("2025-03-01 10:00", periods=900, freq="s"))
    answer, warnings = " ".join(got.answer), " ".join(got.warnings)
    assert "no all clear: single readings were up to 30° apart, at 10:10:01, and 0.78 % were over" in answer
    assert "within" not in answer and "at about 10:10:00" in answer
    assert "single spikes" in warnings and "missing" not in warnings and "no reading" not in warnings
    axes = differences(judged).axes[0]
    [singles] = [line for line in axes.lines if line.get_label() == "single readings"]
    assert (singles.get_ydata().max(), axes.get_xlabel()) == (approx(30, abs=0.01), "Time (UTC)")


def test_the_answer_clears_only_what_was_compared_and_blames_only_what_was_shown():
    patchy, one, two = compasses(), compasses(), compasses()
    assert "of those compared" in judged_at_two(patchy)[0].answer[1]
    patchy.loc[(TIME >= 450) & (TIME % 30 >= 6), "b"] = np.nan
    assert "b has no reading for 40 % of the time" in judged_at_two(patchy)[0].answer[1]
    one.loc[600:, "b"] += 5
    assert judged_at_two(one)[0].answer[-1].startswith("Have b checked")
    two.loc[600:, ["a", "b"]] += [10, 8]
    answer = " ".join(judged_at_two(two)[0].answer)
    assert "culprit cannot be told" in answer and "c is" not in answer and "c changed" not in answer


def test_two_sensors_have_one_lag():
    tested = replace(run(compasses()[["a", "b"]]), lags_s={"a": 1.5, "b": 0.5})
    [warning] = steps.findings(tested).warnings
    assert warning.startswith("a runs 1 s behind b,")
