import zipfile

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk._showing._tables import to_csv
from navrisk.studies import measure_traffic as steps
from navrisk.studies.assess_fairway import FairwayStudy
from navrisk.studies.measure_traffic import TrafficStudy

GATE, EARTH = "3,55.99,3,56.01", Geod(ellps="WGS84")
# Ship, minute, latitude, longitude. The first two cross; the third does so unheard for 20 minutes.
TRACKS = [
    *[(219000001, minute, 56.001, 2.975 + 0.01 * minute) for minute in range(5)],
    (219000002, 0, 55.997, 3.01),
    (219000002, 4, 55.999, 2.99),
    (219000003, 0, 56.0, 2.99),
    (219000003, 20, 56.0, 3.01),
]
NOAA = ["LON,MMSI,BaseDateTime,LAT,Length,Width"] + [
    f"{lon},{ship},2026-04-03T00:{minute:02}:00,{lat},180,30" for ship, minute, lat, lon in TRACKS
]


def study(path, gate=GATE, **given):
    return TrafficStudy(parameters("measure_traffic", ais=path, gate=gate, **given))


def test_offsets_speeds_and_gaps_agree_with_geodesics(file):
    found = study(file(*NOAA), observed_days=1)
    crossings, degree = found.crossings.sort_values("mmsi"), EARTH.inv(3, 55.5, 3, 56.5)[2]
    assert crossings.offset_m.tolist() == approx([0.001 * degree, -0.002 * degree], abs=0.1)
    assert crossings.extent_m.iloc[0] == approx(0.001 * degree + 15, abs=0.1)
    assert crossings.speed_kn.iloc[0] == approx(EARTH.inv(3, 56.001, 3.01, 56.001)[2] * 60 / 1852, rel=1e-4)
    assert crossings.direction.tolist() == ["eastbound", "westbound"]
    assert (found.results["passages_per_year"], found.results["passes_across_gaps"]) == (730, 1)
    assert any("sample is small" in line for line in found.warnings)
    assert study(file(*NOAA), max_gap_min=20).results["crossings"] == 3


def test_a_zipped_danish_file_is_cleaned_and_counted(file, tmp_path):
    lines = [f"03/04/2026 00:{minute:02}:00,Class A,{ship},{lat},{lon}" for ship, minute, lat, lon in TRACKS]
    lines += [
        lines[0],
        "03/04/2026 00:00:00,Base Station,2190047,56,3",
        "03/04/2026 00:01:00,Class A,219000002,91,0",
        "03/04/2026 00:00:30,Class A,219000001,56.001,3.5",
    ]
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.writestr(
            "day.csv", "\n".join(["# Timestamp,Type of mobile,MMSI,Latitude,Longitude", *lines[::-1]])
        )
    found = study(tmp_path / "day.zip")
    counted = ("crossings", "duplicates", "base_stations", "unknown_positions", "impossible_jumps")
    assert [found.results[name] for name in counted] == [2, 1, 1, 1, 1]
    assert found.results["mean_offset_m"] == approx(study(file(*NOAA)).results["mean_offset_m"])
    assert found.crossings.time.iloc[0].month == 4


def test_a_ships_number_may_have_thousands_separators(file):
    grouped = [line.replace("219000001", '"219,000,001"') for line in NOAA]
    assert sorted(study(file(*grouped)).crossings.mmsi) == [219000001, 219000002]


def test_a_gate_on_the_date_line(file):
    path = file(
        "MMSI,BaseDateTime,LAT,LON",
        "219000001,2026-01-01T00:00:00,10,179.99",
        "219000001,2026-01-01T00:05:00,10,-179.99",
    )
    assert study(path, "180,9.99,180,10.01").results["mean_offset_m"] == approx(0, abs=0.1)


@pytest.mark.parametrize(
    "gate, cause", [("55.99,3,56.01,3", "swapped"), ("4,55.99,4,56.01", "nearest position")]
)
def test_a_gate_that_no_track_crosses_names_the_cause(file, gate, cause):
    with pytest.raises(InputError, match=cause):
        study(file(*NOAA), gate)


def test_the_ships_table_feeds_an_assessment(file, tmp_path):
    (tmp_path / "ships.csv").write_bytes(to_csv(study(file(*NOAA), observed_days=1).ships))
    sections = file(
        "section,length_m,speed_kn,port_m,starboard_m,engine_exceedance,blackout_exceedance",
        "a,14816,8,500,500,1,0",
    )
    given = {"sections": sections, "ships": tmp_path / "ships.csv", "engine_rate_per_h": 1e-4}
    assert FairwayStudy(parameters("assess_fairway", **given)).results["engine_per_year"] == approx(730e-4)


def test_own_headers_with_date_and_time_apart(file):
    lines = [f"{ship},2026-04-03,00:{minute:02}:00,{lat},{lon}" for ship, minute, lat, lon in TRACKS]
    found = study(file("Ship,Date,Time,Lat,Lon", *lines), columns="mmsi=Ship")
    assert found.results["mean_offset_m"] == approx(study(file(*NOAA)).results["mean_offset_m"])
    assert found.accounts["ais"].used["mmsi"] == "Ship"


def test_the_steps_take_a_dataframe_of_positions():
    frame = pd.DataFrame(TRACKS, columns=["ID", "minute", "lat", "lon"])
    frame["time"] = pd.Timestamp("2026-04-03 02:00", tz="Europe/Warsaw") + pd.to_timedelta(
        frame.pop("minute"), "min"
    )
    ais, gate = steps.read_positions(frame, columns="mmsi=ID"), steps.gate_of(GATE)
    tracks = steps.follow_tracks(ais, gate)
    crossings, degree = steps.crossings_of(ais, gate, tracks), EARTH.inv(3, 55.5, 3, 56.5)[2]
    assert crossings.offset_m.tolist() == approx([-0.002 * degree, 0.001 * degree], abs=0.1)
    assert crossings.time.iloc[0] == pd.Timestamp("2026-04-03 00:02")
    assert steps.days_observed(ais) == approx(20 / 1440)
    covered = steps.coverage(ais, gate, tracks, crossings[:1])
    assert "positive to the north" in covered.notes[1]
    assert "kept 1 of the 2 crossings" in covered.warnings[-1]


def test_the_later_steps_need_only_crossings_and_days():
    crossings = pd.DataFrame(
        {"mmsi": [1, 2, 3], "offset_m": [10.0, 30, -80], "speed_kn": [8.0, 10, 18], "direction": "eastbound"}
    ).assign(length_m=[120.0, 140, 20], beam_m=[20.0, 24, 4])
    assert (
        steps.findings(steps.classify(crossings), 5).answer[0]
        == "Ships pass the gate about 220 times a year, on average at 12 knots."
    )
    # The hulls reach 20, 42 and 82 m.
    assert (
        "48 m from the middle on average. The furthest seen was 82 m"
        in steps.findings(steps.classify(crossings), 5).answer[2]
    )
    large = steps.classify(
        crossings[crossings.length_m > 50].assign(offset_m=lambda table: table.offset_m + 5)
    )
    found = steps.findings(large, 5).results
    assert (found["passages_per_year"], found["mean_offset_m"], found["mean_extent_m"]) == (146, 25, 36)
    assert steps.groups(large, 5)["size"].tolist() == ["all", "all", "100-150 m"]
    # Student's t with one degree of freedom is Cauchy's distribution.
    assert steps.groups(large, 5).offset_margin_m[0] == approx(10 * np.tan(0.475 * np.pi))
    ships = steps.ships(large, 5).iloc[:, 1:6].to_numpy(float)
    assert ships == approx(np.array([[120, 20, 73, 25, 200**0.5], [140, 24, 73, 25, 200**0.5]]))
    with pytest.raises(InputError, match="No crossing is left"):
        steps.groups(large[:0], 5)


def test_the_examples_gate_is_never_drawn_across_own_positions():
    with pytest.raises(InputError, match="gate must be four numbers"):
        steps.gate_of("")


def passing(ship, start, lat=56.0, length=140, beam=22, lons=(2.998, 3.002), step=60):
    """Rows of a ship that sails east, from a time in seconds."""
    times = (pd.Timestamp("2025-03-01") + pd.Timedelta(seconds=start + step * i) for i in range(len(lons)))
    return [f"{ship},{t.isoformat()},{lat},{lon},{length},{beam}" for t, lon in zip(times, lons, strict=True)]


HEADER, DAY, SOUTHWARD = "MMSI,BaseDateTime,LAT,LON,Length,Width", 86400, "3,56.004,3,55.996"
METRE = 1 / EARTH.inv(3, 55.5, 3, 56.5)[2]


def test_missing_days_are_no_days_without_traffic(file):
    days = [*range(10), *range(15, 30)]
    rows = [row for day in days for row in passing(219000001 + day, day * DAY)]
    found = study(file(HEADER, *rows, *passing(219000099, 30 * DAY, lons=[3.1])))
    assert (found.results["observed_days"], found.results["passages_per_year"]) == approx((25, 365))
    assert any("5 days, in 1 gap" in line for line in found.warnings)


def test_a_quiet_fairway_has_no_gaps_but_busy_hours_a_month_apart_have(file):
    quiet = [row for day in range(0, 33, 3) for row in passing(219000001, day * DAY)]
    assert study(file(HEADER, *quiet)).days == approx(30, abs=0.001)
    starts = [
        (ship, month * 30 * DAY + minute * 60)
        for month in range(12)
        for minute in range(0, 60, 5)
        for ship in range(8)
    ]
    busy = [row for ship, start in starts for row in passing(219000001 + ship, start)]
    assert study(file(HEADER, *busy)).days == approx(12 * 56 / 1440)


@pytest.mark.parametrize("bad_seconds", [[20], [20, 30], [10, 20, 30, 40, 50]])
def test_a_run_of_bad_positions_loses_no_crossing(file, bad_seconds):
    bad = [row for second in bad_seconds for row in passing(219000001, second, 56.05, lons=[3.1])]
    assert study(file(HEADER, *passing(219000001, 0), *bad)).results["crossings"] == 1


def test_two_ships_that_share_a_number_both_count(file):
    lons = [2.99 + 0.004 * i for i in range(6)]
    both = passing(219000001, 0, 56.009, lons=lons) + passing(219000001, 30, 55.991, lons=lons[::-1])
    found = study(file(HEADER, *both)).crossings.sort_values("offset_m")
    assert found.direction.tolist() == ["westbound", "eastbound"]
    assert found.offset_m.tolist() == approx([-0.009 / METRE, 0.009 / METRE], abs=0.1)


def test_aircraft_ferries_and_boats_are_kept_apart(file):
    ferry = [
        "219000002,2025-03-01T00:08:00,56.001,2.9998,60,14",
        "219000002,2025-03-01T00:09:00,55.999,3.0002,60,14",
    ]
    rows = [*passing(219000001, 0), *ferry, *passing(111219901, 0), *passing(219000003, 0, length=9, beam=3)]
    found = study(file(HEADER, *rows), min_length_m=20).results
    assert [found[name] for name in ("crossings", "aircraft", "crossing_traffic", "small_craft")] == [
        1,
        1,
        1,
        1,
    ]


def test_ships_keep_their_own_lane_and_their_own_length(file):
    ships = [passing(219000001 + i, 600 * i, 56 - (i - 2) * METRE, 105 if i else 149, 17) for i in range(5)]
    boats = [passing(219000101 + i, 600 * i, 56 - (200 + i) * METRE, 10, 3) for i in range(12)]
    found = study(
        file(HEADER, *(row for rows in ships + boats for row in rows)), SOUTHWARD, observed_days=365
    )
    assert found.ships.length_m.tolist() == [10, 105, 149]
    assert found.ships.passages_per_year.tolist() == [12, 4, 1]
    assert found.ships.mean_offset_m.tolist() == approx([205.5, 0, 0], abs=0.05)


def test_the_beam_given_counts_for_ships_that_report_none(file):
    rows = passing(219000001, 0, 56 - 30 * METRE, "", "")
    assert study(file(HEADER, *rows), unknown_beam_m=40).results["mean_extent_m"] == approx(50, abs=0.05)


@pytest.mark.parametrize("lons, centre", [((2.998, 3.002), 20), ((3.002, 2.998), -20)])
def test_the_hull_lies_to_starboard_of_an_antenna_on_its_port_side(file, lons, centre):
    rows = [f"{row},200,50,2,42" for row in passing(219000001, 0, length=250, beam=44, lons=lons)]
    found = study(file(f"{HEADER},A,B,C,D", *rows), SOUTHWARD).results
    assert (found["mean_offset_m"], found["mean_extent_m"]) == approx((centre, 42), abs=0.05)


def test_a_stray_time_adds_no_day(file):
    hourly = [row for hour in range(49) for row in passing(219000001, 3600 * hour)]
    assert study(file(HEADER, *hourly, *passing(219000002, -9 * DAY, lons=[3.1]))).days == approx(2, abs=0.01)


def test_a_merge_and_a_concat_change_nothing_and_own_rows_count(file):
    whole = study(file(*NOAA), observed_days=1)
    merged = whole.crossings.merge(pd.DataFrame({"mmsi": [219000001], "owner": ["A"]}), how="left")
    joined = pd.concat([merged[:1], merged[1:].reset_index(drop=True)])
    assert steps.findings(joined, 1) == steps.findings(whole.crossings, 1)
    pd.testing.assert_frame_equal(steps.ships(joined, 1), steps.ships(whole.crossings, 1))
    own = whole.crossings[["mmsi", "offset_m", "speed_kn", "direction", "length_m", "beam_m"]][1:]
    mixed = steps.classify(steps.set_apart(pd.concat([merged[:1].assign(wide=False), own]))[0])
    assert steps.findings(mixed, 1) == steps.findings(whole.crossings, 1)
    with pytest.raises(InputError, match="size_class is empty for 1 crossing"):
        steps.ships(pd.concat([merged, own]), 1)


def test_the_answer_is_short(file):
    boats = [*passing(219000001, 0, length="", beam=""), *passing(219000003, 0, length=9, beam=3)]
    for found in (study("", ""), study(file(HEADER, *boats), min_length_m=20)):
        assert len(found.answer) <= 4 and len(" ".join(found.answer).split()) <= 130
    assert "Not counted: 1 under the least length" in found.answer[1]
    assert any("No beam is known for 1 crossing" in line for line in found.warnings)
