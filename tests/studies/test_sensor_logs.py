"""Made-up logs in the layouts that instruments write."""

import operator
import warnings
from functools import reduce

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from navrisk import InputError
from navrisk._files import members
from navrisk.plots.sensors import differences
from navrisk.studies import detect_sensor_faults as steps

TIME = np.arange(240)
CLOCK = pd.date_range("2025-03-01 23:58:00", periods=240, freq="s")
# Three compasses yaw about north, and the second steps by 5° at 150 s.
_NOISE = np.random.default_rng(1).normal(0, 0.05, (240, 3))
HEADINGS = ((2 * np.sin(TIME / 9)[:, None] + _NOISE + np.outer(TIME >= 150, [0, 5, 0])) % 360).round(2)
WIDE = pd.DataFrame(HEADINGS, columns=["a", "b", "c"])


def sentence(body):
    return f"${body}*{reduce(operator.xor, body.encode()):02X}"


def judged(source, angles=False, **settings):
    """The episodes at a tolerance of 1, and the doubts about the log."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        log = steps.read_readings(source, **settings)
    found = steps.find_episodes(steps.align(log, angles), 1, log=log)
    return found, " ".join(str(each.message) for each in heard)


def the_step(found):
    [episode] = found.episodes.itertuples()
    assert (episode.kind, episode.start_s, episode.size) == ("step", approx(150, abs=1), approx(5, abs=0.2))
    return episode.sensor, episode.start


@pytest.mark.parametrize(
    ("stamped", "clock"),
    [
        (lambda at, line: f"{at:%Y-%m-%dT%H:%M:%S}.01Z {line}", "2025-03-02 00:00:30"),
        (lambda at, line: f"{at:%H:%M:%S}\t{line}", "00:00:30"),
        (lambda at, line: f"{at:%d.%m.%Y %H:%M:%S},{line}", "2025-03-02 00:00:30"),
        (lambda at, line: f"{at.timestamp() * 1000:.0f};N;{line}", "2025-03-02 00:00:30"),
        (lambda at, line: f"{line},{at.timestamp():.0f}", "2025-03-02 00:00:30"),
    ],
)
def test_a_folder_of_nmea_with_a_time_on_each_line(tmp_path, stamped, clock):
    for name, ending in zip(WIDE, ("log", "nmea", "dat"), strict=True):
        lines = [
            stamped(at, sentence(f"HEHDT,{value},T")) for at, value in zip(CLOCK, WIDE[name], strict=True)
        ]
        (tmp_path / f"{name}.{ending}").write_text("\r\n".join(lines))
    (tmp_path / "README.txt").write_text("Made up.")
    assert the_step(judged(tmp_path, date_order="dmy")[0]) == ("b", clock)


@pytest.mark.parametrize(
    "clock", ["GPZDA,%H%M%S.00,%d,%m,%Y,,", "GPRMC,%H%M%S,A,,,,,9.0,,%d%m%y,,", "GPGGA,%H%M%S,,,,,1"]
)
def test_time_sentences_bad_checksums_and_magnetic_headings(file, clock):
    lines = []
    for at, (a, b, c) in zip(CLOCK, HEADINGS, strict=True):
        bodies = [
            f"HEHDT,{a},T",
            f"GPTHS,{b},A",
            f"HCHDG,{(c + 7) % 360:.2f},,,7.0,W",
            f"IIHDM,{c + 9:.2f},M",
        ]
        lines += map(sentence, [at.strftime(clock), *bodies])
    lines[51], lines[102] = "$HEHDT,77.0,T*00", sentence("GPTHS,88.0,V")
    found, doubts = judged(file(*lines))
    sensor, start = the_step(found)
    assert (list(found.readings), sensor, start[-8:]) == (["GPTHS", "HCHDG", "HEHDT"], "GPTHS", "00:00:30")
    assert "bad checksum or cut short (row 52)" in doubts and "not available (row 103)" in doubts
    assert "IIHDM is magnetic" in doubts


@pytest.mark.parametrize(
    ("quantity", "first", "second", "apart", "unlike"),
    [
        ("heading", "HEHDT,10.0,T", "HCHDM,14.0,M", 4, True),
        ("speed", "VWVHW,,T,,M,10.0,N,,K", "VDVBW,10.5,0,A,,,V", 0.5, False),
        ("depth", "SDDBT,,f,12.0,M,,F", "IIDBS,,f,15.0,M,,F", 3, True),
        ("wind", "WIMWV,10,R,36.0,K,A", "IIMWV,10,R,12.0,M,A", 2, False),
        ("temperature", "YXMTW,9.0,C", "IIMTW,9.25,C", 0.25, False),
    ],
)
def test_each_quantity_and_a_warning_of_unlike_things(file, quantity, first, second, apart, unlike):
    lines = [f"{at} {sentence(body)}" for at in CLOCK[:20] for body in (first, second)]
    found, doubts = judged(file(*lines), quantity=quantity)
    assert (found.greatest.size, "Unlike things" in doubts) == (approx(apart), unlike)


def test_nmea_without_times_is_refused(file):
    with pytest.raises(InputError, match="has no times"):
        steps.read_readings(file(*[sentence("HEHDT,1.0,T"), sentence("GPHDT,1.0,T")] * 9))


def test_a_folder_of_tables_by_instrument_or_by_hour(tmp_path):
    log = WIDE.assign(time=CLOCK)
    for folder in ("instruments", "hours"):
        (tmp_path / folder).mkdir()
    for name in WIDE:
        log[["time", name]].rename(columns={name: "heading"}).to_csv(
            tmp_path / "instruments" / f"{name}.csv", index=False
        )
    log[:100].to_csv(tmp_path / "hours" / "1.csv", index=False)
    log[100:].to_csv(tmp_path / "hours" / "2.csv", index=False)
    for folder in ("instruments", "hours"):
        assert the_step(judged(tmp_path / folder, True)[0]) == ("b", "2025-03-02 00:00:30")


@pytest.mark.parametrize(("labels", "culprit"), [([1, 2, 3], "source 2"), (["x", "y", "z"], "y")])
def test_one_row_a_reading_with_keep(labels, culprit):
    rows = WIDE.set_axis(labels, axis=1).assign(time=TIME).melt("time", var_name="source").assign(flag=0)
    rows = pd.concat([rows.assign(value=99.0, flag=1), rows])
    assert the_step(judged(rows, True, keep="flag: 0")[0]) == (culprit, "")


def test_a_campbell_header(file):
    header = [
        '"TOA5","mast","CR1000"',
        '"TIMESTAMP","RECORD","a","b","c"',
        '"TS","RN","Deg","Deg","Deg"',
        ",,Smp,Smp,Smp",
    ]
    rows = [f'"{CLOCK[n]}",{n},{a},{b},{"NAN" if n == 9 else c}' for n, (a, b, c) in enumerate(HEADINGS)]
    assert the_step(judged(file(*header, *rows), True)[0]) == ("b", "2025-03-02 00:00:30")


def test_times_run_together_and_in_an_unnamed_unit():
    assert the_step(judged(WIDE.assign(utc=CLOCK.strftime("%H%M%S.00")), True)[0]) == ("b", "00:00:30")
    log = WIDE.assign(time=TIME * 10**6)
    assert 'a log of 3.98 minutes. Set time_unit = "us"' in judged(log, True)[1]
    found, doubts = judged(log, True, time_unit="us")
    assert (the_step(found), doubts) == (("b", ""), "")


def test_a_stray_time_and_a_code_are_named_and_leave_gaps():
    log = WIDE.assign(time=CLOCK.where(TIME != 60, CLOCK - pd.Timedelta(days=1)))
    log.loc[20:35, "c"] = 511
    found, doubts = judged(log, True)
    assert the_step(found)[0] == "b" and "row 62" in doubts and "c: 511" in doubts
    pressures = pd.DataFrame({"time": [0, 1, 2], "a": [999.8, 999.9, 1000], "b": 999.7})
    assert steps.read_readings(pressures).a.count() == 3


@pytest.mark.parametrize("silent", [slice(50, None), slice(None, 100)])
def test_the_rest_are_compared_while_the_first_sensor_is_silent(silent):
    log = WIDE.assign(time=TIME)
    log.loc[silent, "a"] = np.nan
    found = judged(log, True)[0]
    assert found.episodes.kind.tolist() == ["step", "silence"]
    assert (found.episodes.start_s[0], found.greatest.size) == (150, approx(5, abs=0.2))
    axes = differences(found).axes[0]
    assert {"tolerance", "too far apart", "silent"} < set(axes.get_legend_handles_labels()[1])


def test_a_silence_is_no_all_clear():
    log = WIDE.assign(time=TIME, b=WIDE.b.where(TIME < 100))
    answer = steps.findings(None, None, judged(log, True)[0]).answer
    assert "no all clear" in answer[0] and "b is silent from 100 s on" in answer[1]


def test_logs_do_not_join_a_folder_of_other_data(tmp_path):
    for name, expected in (("a.log", ["a.log"]), ("README.txt", ["a.log"]), ("c.csv", ["c.csv"])):
        (tmp_path / name).touch()
        assert [path.name for path in members(tmp_path)] == expected
    with pytest.raises(InputError, match=r"both tables and logs such as a\.log.*the pattern"):
        steps.read_readings(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_nmea_that_windows_saved_as_utf_16(tmp_path, encoding):
    lines = [
        f"2025-03-01T10:00:0{second}Z {sentence(f'{talker}HDT,{heading + second},T')}"
        for second in range(5)
        for talker, heading in (("HE", 100), ("GP", 110))
    ]
    (tmp_path / "bridge.log").write_bytes(("\ufeff" + "\r\n".join(lines)).encode(encoding))
    log = steps.read_readings(tmp_path / "bridge.log")
    assert (log.HEHDT.mean(), log.GPHDT.mean(), log.time.max()) == (102, 112, 4)


def answer_to(source, **settings):
    """At a tolerance of 1, with the doubts about the log."""
    found, doubts = judged(source, **settings)
    said = steps.findings(None, judged=found)
    return " ".join([*said.answer, *said.warnings, doubts])


def steady(seconds):
    """Three made-up sensors that agree within 0.3."""
    noise = np.random.default_rng(5).uniform(-0.15, 0.15, (seconds, 3))
    return pd.DataFrame(50 + noise, columns=list("abc")).assign(time=np.arange(seconds, dtype=float))


@pytest.mark.parametrize(
    "hidden",
    [
        lambda log: log.assign(time=log.time // 60 * 60),
        lambda log: log.assign(c=log.c.where(log.time % 60 == 0)),
        lambda log: log.assign(time=log.time.where(log.time < 600, log.time - 200)),
    ],
    ids=["times cut to the minute", "a slow third sensor", "a clock set back"],
)
def test_a_fault_in_readings_that_are_passed_over_gets_no_all_clear(hidden):
    log = steady(1200)
    assert "within the tolerance" in answer_to(hidden(log))
    log.loc[610:650, "a"] += 20
    said = answer_to(hidden(log))
    assert "no all clear" in said and "not compared are up to 20" in said


def test_a_sensor_that_writes_a_word_for_most_of_the_log_is_silent():
    log = steady(600).astype({"c": object})
    log.loc[10:, "c"] = "FAIL"
    said = answer_to(log.assign(alarm=np.where(log.time < 100, "3", "none")))
    assert "1 episode: c is silent from 10 s on" in said and "'FAIL' leaves a gap of 590 readings" in said


def test_a_difference_that_runs_on_is_a_drift_however_fast():
    log = steady(600)
    log["a"] += np.clip(log.time - 300, 0, None) / 4
    assert judged(log)[0].episodes.kind.tolist() == ["drift"]


def bridge(file, each_second):
    """Five minutes of a clock, each second with what `each_second` gives for it."""
    lines = []
    for second in range(300):
        lines.append(sentence(f"GPZDA,10{second // 60:02}{second % 60:02},14,03,2025,00,00"))
        lines += each_second(second, 100 + second % 7)
    return file(*lines, name="bridge.log")


def test_tag_blocks_tell_two_instruments_of_one_talker_apart(file):
    def gyros(second, heading):
        offs = {"HE0001": 0, "HE0002": 5 * (second >= 150), "HE0003": 0}
        noise = {name: (second * int(name[-1]) % 5) / 100 for name in offs}
        return [
            f"\\s:{name}*00\\" + sentence(f"HEHDT,{heading + second / 99 + off + noise[name]:.2f},T")
            for name, off in offs.items()
        ]

    assert the_step(judged(bridge(file, gyros))[0])[0] == "HEHDT HE0002"


def test_nmea_names_what_it_does_not_compare_and_a_silence_of_all(file):
    def mixed(second, heading):
        bodies = [f"IIHDT,{heading},T", f"IIHDG,{heading},0,E,3,E", f"GPHDT,{heading}.2,T", "HNTHS,,V"]
        return [sentence(body) for body in bodies if second < 200]

    said = answer_to(bridge(file, mixed))
    assert "all the sensors are silent from 10:03:20 on" in said
    assert "void in bridge HNTHS" in said and "each talker: bridge IIHDG" in said


def test_sounders_are_compared_with_their_offsets(file):
    path = bridge(
        file,
        lambda _, depth: [
            sentence(f"SDDPT,{depth - 8},8"),
            sentence(f"IIDPT,{depth - 10},10"),
            sentence(f"YXDBT,,f,{depth - 8},M"),
        ],
    )
    assert judged(path, quantity="depth")[0].greatest.size == 0


@pytest.mark.parametrize("slower", [1, 10])
def test_a_turn_under_a_coarse_clock_is_no_disagreement(file, slower):
    """Headings come ten times a second or once, the time once, and she turns at 3° a second."""

    def turning(second, _):
        return [
            sentence(f"{talker}HDT,{(3 * (second + tenth / 10) + (second * off) % 3 / 100) % 360:.2f},T")
            for tenth in range(10)
            for talker, off, every in (("HE", 0, 1), ("GP", 1, slower))
            if tenth % every == 0
        ]

    assert "within the tolerance" in answer_to(bridge(file, turning))


def test_a_stray_time_on_the_last_line_is_no_silence(file):
    def stray(second, heading):
        late = [sentence("GPZDA,230000,14,03,2025,00,00")] if second == 299 else []
        return [sentence(f"HEHDT,{heading},T"), sentence(f"GPHDT,{heading}.2,T"), *late]

    assert "within the tolerance" in answer_to(bridge(file, stray))
