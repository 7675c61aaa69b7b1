"""Made-up tracks, laid out in metres east and north, through a gate and along a route."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from pytest import approx

from navrisk import InputError
from navrisk.models import tracks
from navrisk.models.chart import chart_of
from navrisk.models.coverage import gaps
from navrisk.models.route import Route, find_passages
from navrisk.models.tracks import Area, Gate, Positions, find_crossings

KNOT, HOUR, DAY = 1852 / 3600, 3600, 86400
WGS84 = Geod(ellps="WGS84")


def degrees(east, north, turned=0, origin=(12.0, 60.0)):
    """The whole plan may be turned clockwise, by degrees."""
    east, north = np.broadcast_arrays(np.atleast_1d(east) * 1.0, north)
    lon, lat = (np.full(east.shape, each) for each in origin)
    return np.column_stack(
        WGS84.fwd(lon, lat, np.degrees(np.arctan2(east, north)) + turned, np.hypot(east, north))[:2]
    )


def positions(*rows, **plan):
    """Each row is a ship, a second, and metres east and north."""
    mmsi, seconds, east, north = np.array(rows, float).T
    return Positions.pack(mmsi, 1e9 + seconds, *degrees(east, north, **plan).T)


def crossed(*rows, max_gap_min=10, **plan):
    """The gate runs from 500 m west to 500 m east."""
    return find_crossings(
        positions(*rows, **plan), Gate(*degrees([-500, 500], 0, **plan).ravel()), max_gap_min
    )


@pytest.mark.parametrize("plan", [{}, {"turned": 130}, {"turned": -110, "origin": (180.0, -40.0)}])
def test_a_crossing_is_interpolated_in_place_and_time(plan):
    found = crossed((1, 0, 40, -100), (1, 100, 340, 300), (2, 0, -70, 90), (2, 20, -70, -10), **plan)
    south, north = found.crossings.to_dict("records")
    assert (north["mmsi"], north["forward"], south["forward"]) == (1, True, False)
    assert north["time"] == pd.Timestamp(10**9 + 25, unit="s")
    assert (north["offset_m"], south["offset_m"], found.nearest_m) == approx(
        (115, -70, 50 * 2**0.5), abs=0.03
    )
    assert (north["speed_kn"], north["angle_deg"]) == approx(
        (5 / KNOT, np.degrees(np.arctan(0.75))), rel=1e-3
    )
    assert (found.duplicates, found.jumps, found.across_gaps) == (0, 0, 0)


def test_what_passes_beside_the_gate_or_unheard_is_no_crossing():
    legs = {1: (600, 499), 2: (600, -501), 3: (601, 0), 4: (5 * HOUR, 0), 5: (6 * HOUR, 0)}
    found = crossed(*(row for ship, (s, x) in legs.items() for row in ((ship, 0, x, -50), (ship, s, x, 50))))
    assert (found.crossings.mmsi.tolist(), found.across_gaps) == ([1], 2)
    assert found.legs == approx(np.array([[[499, -50], [499, 50]], [[-501, -50], [-501, 50]]]), abs=0.03)
    assert crossed((1, 0, 0, -50), (2, 9, 0, 50)).crossings.empty


@pytest.mark.parametrize("turned", [0, 45, 90])
@pytest.mark.parametrize("knots, jumps", [(59.5, 0), (60.5, 1)])
def test_a_leg_over_60_kn_is_a_jump_allowing_two_seconds_for_the_clock(knots, jumps, turned):
    found = crossed((1, 0, 0, -10), (1, 8, 0, knots * KNOT * 10 - 10), turned=turned, origin=(180.0, 60.0))
    assert (found.jumps, len(found.crossings)) == (jumps, 1 - jumps)


@pytest.mark.parametrize("bad", [1, 2])
def test_a_track_goes_on_past_bad_positions_and_repeats(bad):
    stray = [(7, 20 + i, 300, 90_000 - 3 * i) for i in range(bad)]
    before, after = (
        [(7, 0, 10, -150), (7, 0, 10, -150), (7, 10, 10, -100)],
        [(7, 50, 10, 100), (7, 60, 10, 150)],
    )
    found = crossed((6, 0, 0, 900), *before, *stray, *after)
    assert (found.crossings.offset_m.tolist(), found.duplicates, found.jumps) == (
        approx([10], abs=0.03),
        1,
        bad,
    )


def test_a_stray_pair_makes_no_crossing_but_a_second_ship_under_the_number_does():
    far = [(7, 20 * i, 0, 90_000 + 50 * i) for i in range(5)]
    second = [(7, 10, -80, -50), (7, 30, -80, 50), (7, 50, -80, 150)]
    assert crossed(*far, *second[:2]).crossings.empty
    assert crossed(*far, *second).crossings.offset_m.tolist() == approx([-80], abs=0.03)
    assert (
        len(crossed(*far[1:], *second[:2]).crossings)
        == len(crossed(*far[:2], (7, 25, 0, 90_060), *second[:2]).crossings)
        == 1
    )


@pytest.mark.parametrize("turned", [0, 45, 90])
@pytest.mark.parametrize("knots, count", [(59.5, 1), (60.5, 0)])
def test_a_track_is_joined_across_a_bad_position_only_at_a_possible_speed(knots, count, turned):
    rows = (1, 0, 0, -10), (1, 4, 0, 90_000), (1, 8, 0, knots * KNOT * 10 - 10)
    assert len(crossed(*rows, turned=turned, origin=(180.0, 60.0)).crossings) == count


def test_blocks_never_split_a_ship(monkeypatch):
    monkeypatch.setattr(tracks, "_BLOCK", 3)
    rows = [(ship, second, ship, 5 * second - 50) for second in (0, 0, 4, 20) for ship in (3, 1, 2)]
    found = crossed(*rows, *((ship, 30, 0, 90_000) for ship in (1, 3)))
    assert (found.crossings.mmsi.tolist(), found.duplicates, found.jumps) == ([1, 2, 3], 3, 2)


def test_the_cut_across_a_turn_is_the_sagitta_of_the_arc():
    angles = np.array([-0.3, -0.1, 0.1, 0.3])
    for direction in (1, -1):
        rows = [
            (1, 60 * i, 1000 * np.cos(a) - 1000, direction * 1000 * np.sin(a)) for i, a in enumerate(angles)
        ]
        for part in (rows, rows[:3], rows[1:]):
            assert crossed(*part).crossings.cut_m.tolist() == approx([1000 * (1 - np.cos(0.1))], rel=0.01)


def test_a_lone_leg_is_judged_by_how_it_points_among_the_others():
    rows = [
        (ship, second, aside * second, 4 * second - 100)
        for ship, aside in ((1, 1), (2, 1), (3, 3))
        for second in (0, 100)
    ]
    expected = 500 * (np.arctan(0.75) - np.arctan(0.25)) / 8
    assert crossed(*rows).crossings.cut_m.tolist() == approx([0, 0, expected], abs=0.02)


def test_an_area_holds_its_margin_across_the_date_line():
    area = Area.around([179.9, -179.7, 179.8], [-60.0, -59.8, -59.9], 10_000)
    assert (area.lon, area.lat) == approx((-179.95, -59.9))
    assert (area.half_lon > 0.25, area.half_lat > 0.1) == (True, True)
    assert WGS84.inv(0, -60, area.half_lon - 0.25, -60)[2] == approx(10_100, abs=100)
    assert WGS84.inv(0, -60, 0, -60 - (area.half_lat - 0.1))[2] == approx(10_100, abs=100)


def test_a_wide_margin_holds_in_high_latitudes():
    area = Area.around(0.0, 85.0, 300_000)
    bearings = np.radians(np.arange(0, 360, 5))
    lon, lat = degrees(300_000 * np.sin(bearings), 300_000 * np.cos(bearings), origin=(0.0, 85.0)).T
    assert (np.abs(lon).max() < area.half_lon, np.abs(lat - 85).max() < area.half_lat) == (True, True)


def route(*sections, **plan):
    return Route([degrees(*np.array(section, float).T, **plan) for section in sections])


def arc(radius, turned_deg, side=1):
    """It starts at the origin, heading north."""
    angles = np.radians(np.linspace(0, turned_deg, 31))
    return np.column_stack([side * radius * (1 - np.cos(angles)), radius * np.sin(angles)])


TWO_REACHES = [(0, 0), (0, 1000)], [(0, 1000), (0, 1400), (0, 3000)]


@pytest.mark.parametrize("turned", [0, 130])
def test_the_frame_of_a_route_runs_on_past_its_ends(turned):
    line = route([(0, 0), (0, 1000)], [(0, 1000), (0, 1400), (600, 1400)], turned=turned)
    points = line.project(*degrees([30, -20, 700, 200, -30], [500, -100, 1450, 1380, 1440], turned=turned).T)
    along, across = line.frame(points)
    assert along == approx([500, -100, 2100, 1600, 1400], abs=0.05)
    assert across == approx([30, -20, -50, 20, -50], abs=0.05)
    assert line.place(along[:4], across[:4]) == approx(points[:4], abs=0.05)
    assert [*line.starts, *line.middles, *line.ends] == approx([0, 1000, 500, 1500, 1000, 2000], abs=0.05)


def test_the_frame_follows_the_first_piece_of_a_line_that_turns_at_once():
    line = route([(0, 0), (0, 500), (900, 500)])
    along, across = line.frame(line.project(*degrees([30, -20], [200, -100]).T))
    assert [*along, *across] == approx([200, -100, 30, -20], abs=0.05)


@pytest.mark.parametrize(
    "apart, next_m, start", [(49, 1000, 1000), (51, 1000, 1051), (30, 50, 1030), (30, 70, 1000)]
)
def test_a_section_that_starts_near_the_last_ones_end_is_joined_to_it(apart, next_m, start):
    line = route([(0, 0), (0, 600), (0, 1000)], [(0, 1000 + apart), (0, 1000 + apart + next_m), (0, 5000)])
    assert line.starts[1] == approx(start, abs=0.05)


@pytest.mark.parametrize(
    "radius, turned_deg, side, turn",
    [(2000, 30, 1, "starboard"), (49_000, 3, -1, "port"), (51_000, 3, 1, ""), (2000, 2, 1, "")],
)
def test_an_arcs_length_radius_and_turn(radius, turned_deg, side, turn):
    shape = route(arc(radius, turned_deg, side), turned=160).shape(0)
    assert (shape.length_m, shape.turn) == (approx(radius * np.radians(turned_deg), rel=1e-3), turn)
    assert shape.radius_m == approx(radius if turn else np.nan, rel=1e-3, nan_ok=True)
    assert shape.misfit_deg < 0.01


def test_an_arc_drawn_in_uneven_pieces_keeps_its_radius():
    assert route(arc(2000, 30)[[0, 1, 3, 10, 30]]).shape(0).radius_m == approx(2000, rel=0.01)


def test_a_short_section_at_the_routes_end_loses_only_a_tenth_to_the_cut():
    line = route([(0, 0), (0, 3000)], [(0, 3000), (0, 3200)])
    shore = [
        (-100, -50),
        (100, -50),
        (100, 3165),
        (40, 3170),
        (100, 3175),
        (100, 3190),
        (0, 3201),
        (-100, 3190),
    ]
    water = shapely.Polygon(line.project(*degrees(*np.array(shore, float).T).T))
    assert line.limits(1, water) == approx((100, 40), abs=0.1)


def test_a_position_just_past_the_gate_or_on_it_makes_one_crossing():
    for north in (-0.5, 0, 0.5):
        rows = [(1, 0, 9, -50), (1, 10, 9, north), (1, 20, 9, 50), (2, 0, 9, -0.4), (2, 60, 9, 0.4)]
        assert crossed(*rows).crossings.forward.tolist() == [True, True]


def test_three_positions_are_a_voyage_that_makes_a_pair_within_it_stray():
    far = [(7, 20 * i, 0, 90_000 + 50 * i) for i in range(3)]
    assert crossed(*far, (7, 10, -80, -50), (7, 30, -80, 50)).crossings.empty


def test_a_track_is_joined_across_the_date_line():
    rows = (1, 0, -30, -40), (1, 10, 0, 90_000), (1, 20, 30, 40)
    assert len(crossed(*rows, origin=(180.0, 60.0)).crossings) == 1


def test_a_passage_does_not_depend_on_where_the_first_ship_is():
    assert len(passed((1, 0, 0, 90_000), (2, 0, 0, 499.6), (2, 60, 0, 500.4)).crossings) == 1


def test_the_density_follows_a_slanting_leg():
    cell = np.sqrt(1000 * 300 / 700)
    density = passed((1, 0, -50, 200), (1, 100, 150, 800)).density
    along = cell * (np.arange(10, 39) + 0.5)
    expected = degrees(cell * ((-50 + (along - 200) / 3) // cell + 0.5), along)
    assert density[["lon", "lat"]].to_numpy() == approx(expected, abs=1e-6)


def test_a_dog_leg_strays_from_one_arc_by_its_angle():
    assert route([(0, 0), (0, 500), (300, 800), (300, 2000)]).shape(0).misfit_deg == approx(45, abs=0.05)


def test_limits_find_a_thin_pier_on_its_own_side_and_pass_over_the_cut_off_ends():
    line = route(*TWO_REACHES)
    shore = [
        (-100, 90),
        (-5, 0),
        (5, 0),
        (200, 90),
        (200, 1702),
        (60, 1703),
        (200, 1704),
        (200, 2910),
        (0, 3000),
    ]
    shore += [(-100, 2910), (-100, 990), (-80, 985), (-100, 980)]
    water = shapely.Polygon(line.project(*degrees(*np.array(shore, float).T).T))
    assert (line.limits(0, water), line.limits(1, water)) == (
        approx((80, 200), abs=0.1),
        approx((100, 60), abs=0.1),
    )


def test_a_sections_limits_are_taken_right_up_to_its_ends_and_no_further():
    """The shore closes in by 10 m for each metre, just across the joint."""
    line = route(*TWO_REACHES)
    port = [(-200, -500), (-200, 990), (-20, 1008), (-20, 3500)]
    starboard = [(300, 3500), (300, 1010), (30, 983), (30, -500)]
    water = shapely.Polygon(line.project(*degrees(*np.array(port + starboard, float).T).T))
    assert line.limits(0, water) == approx((100, 30), abs=0.3)
    assert line.limits(1, water) == approx((20, 200), abs=0.3)


def test_a_pier_with_a_square_end_is_found_between_two_rays():
    line = route(*TWO_REACHES)
    pier = [(200, 1701), (60, 1701), (60, 1701.3), (200, 1701.3)]
    shore = [(-100, -500), (200, -500), *pier, (200, 3500), (-100, 3500)]
    water = shapely.Polygon(line.project(*degrees(*np.array(shore, float).T).T))
    assert line.limits(1, water) == approx((100, 60), abs=0.1)


def passed(*rows, reach=((100, 200), (50, 50))):
    return find_passages(positions(*rows), route(*TWO_REACHES), np.array(reach, float), 10)


def test_one_leg_passes_the_middles_of_two_sections():
    found = passed((1, 0, -40, -500), (1, 600, 20, 2500), (2, 0, 5, 3200), (2, 300, 5, 1700))
    crossings = found.crossings.sort_values(["mmsi", "section"])
    assert crossings[["section", "forward"]].to_numpy().tolist() == [[0, True], [1, True], [1, False]]
    assert (crossings.offset_m.tolist(), crossings.beyond_m.tolist()) == (
        approx([-20, 10, 5], abs=0.05),
        approx([500, 500, 200], abs=0.05),
    )
    assert found.nearest_m == approx(300, abs=0.1)


def test_passages_are_wide_beyond_the_reach_and_dropped_beyond_three_times_it():
    lanes = [-301, -299, -101, -99, 199, 201, 599, 601]
    found = passed(*((ship, s, east, 490 + 2 * s) for ship, east in enumerate(lanes) for s in (0, 10)))
    assert found.crossings.mmsi.tolist() == [1, 2, 3, 4, 5, 6]
    assert found.crossings.wide.tolist() == [True, True, False, False, True, True]


def test_a_leg_across_a_hairpin_passes_nothing():
    hairpin = route([(0, 0), (0, 3000), (300, 3000), (300, 0)])
    found = find_passages(
        positions((1, 0, 0, 100), (1, 60, 300, 100)), hairpin, np.array([[3000.0, 3000]]), 10
    )
    assert found.crossings.empty


def test_the_density_counts_each_moving_ship_once_a_cell():
    """The cells are 20.7 m wide here, and there are 48 along the first section."""
    sailing = [
        (ship, s, east + s / 100, 5 * s - 0.5)
        for ship, east in ((1, 58), (2, 59), (3, -150))
        for s in (0, 100, 200)
    ]
    adrift, unheard = [(4, 0, -40, 100), (4, 500, -40, 300)], [(5, 0, -40, 0), (5, 601, -40, 900)]
    density = passed(*sailing, *adrift, *unheard).density
    cell = np.sqrt(1000 * 300 / 700)
    assert (density.section.tolist(), density.tracks.tolist()) == ([0] * 48, [2] * 48)
    assert density[["lon", "lat"]].to_numpy() == approx(
        degrees(2.5 * cell, cell * (np.arange(48) + 0.5)), abs=1e-6
    )


def test_a_chart_has_each_limit_on_its_own_side():
    lines = [shapely.LineString(degrees(*np.array(each, float).T)).wkt for each in TWO_REACHES]
    columns = {"section": ["a", "b"], "port_m": [100, np.nan], "starboard_m": [200, 50], "geometry": lines}
    sections = pd.DataFrame(columns | {"density": ["MULTIPOINT Z (12 60 7)", None]})
    features = chart_of(sections).features()["features"]
    assert [each["properties"]["layer"] for each in features] == [
        "fairway",
        "centre line",
        "centre line",
        "density",
    ]
    corners = degrees([200, 200, -100, -100, 200], [0, 1000, 1000, 0, 0])
    assert np.array(features[0]["geometry"]["coordinates"][0]) == approx(corners, abs=1e-6)
    assert (features[3]["geometry"]["coordinates"], features[3]["properties"]["tracks"]) == ((12, 60), 7)
    assert [edge is None for edge in chart_of(sections[::-1]).edges] == [True, False]
    for without in (
        sections.drop(columns="geometry"),
        sections[:0],
        sections.assign(geometry=[lines[0], None]),
    ):
        assert chart_of(without) is None
    for bad in ("north", "POINT (12 60)", "LINESTRING (12 60, 12 91)"):
        with pytest.raises(InputError, match="geometry of 'b'"):
            chart_of(sections.assign(geometry=[lines[0], bad]))


def test_a_limit_beyond_the_centre_of_a_bend_is_drawn_on_the_line():
    bend = degrees(*arc(200, 180).T)
    columns = {"section": ["a"], "port_m": [50], "starboard_m": [900]}
    chart = chart_of(pd.DataFrame(columns | {"geometry": [shapely.LineString(bend).wkt]}))
    [(_, inner)] = chart.edges
    assert chart.route.degrees(inner) == approx(bend)


def silences(*hours, ships=1):
    """Messages come at these hours, each from so many ships."""
    seconds = np.rint(HOUR * np.array(hours)).astype(int)
    masks = 2 ** np.broadcast_to(ships, len(hours)) - 1
    return (
        (gaps(pd.DataFrame({"first": seconds, "last": seconds, "ships": masks})) / HOUR).to_numpy().tolist()
    )


def test_five_ships_do_not_fall_silent_at_once():
    assert silences(1, 2, 3.5, 5, 7, 9, ships=[5, 5, 5, 4, 5, 5]) == [[2, 3.5], [7, 9]]
    assert silences(1) == []


def test_among_few_ships_a_gap_holds_a_whole_day_and_is_four_times_the_usual_pause():
    hourly, twice_a_day = list(range(20)), list(range(1, 240, 12))
    assert (silences(*hourly, 47.5), silences(*hourly, 48.5)) == ([], [[19, 48.5]])
    assert (silences(*twice_a_day, 229 + 48), silences(*twice_a_day, 229 + 49)) == ([], [[240, 264]])
    in_bursts = [hour + minute / 60 for hour in twice_a_day for minute in range(30)]
    assert silences(*in_bursts, 229.5 + 40) == []


@given(st.integers(0, 10**6), st.floats(-85, 85), st.floats(-180, 180), st.sampled_from([1e-3, 0.02, 0.5]))
def test_projecting_only_near_the_gate_changes_no_crossing(seed, lat, lon, step):
    """Against the projection of every position."""
    moves = np.random.default_rng(seed).normal(0, step, (2, 40, 12)).cumsum(axis=2).reshape(2, -1)
    ships, seconds = np.repeat(np.arange(1, 41), 12), np.tile(7200 * np.arange(12), 40)
    points = Positions.pack(
        ships, seconds, (lon + moves[0] + 180) % 360 - 180, (lat + moves[1]).clip(-89, 89)
    )
    gate = Gate(lon, lat - 0.01, lon, lat + 0.01)
    found = find_crossings(points, gate, 200)
    with mock.patch.object(Gate, "_frame_near", Gate._frame):
        exact = find_crossings(points, gate, 200)
    pd.testing.assert_frame_equal(found.crossings, exact.crossings)
