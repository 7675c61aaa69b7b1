"""Routes drawn with geodesics, so that lengths, radii and offsets are known."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod, Transformer
from pytest import approx
from support import navrisk, parameters, results, rows

from navrisk import InputError
from navrisk.models.route import Route
from navrisk.readers.route import read_route
from navrisk.studies import measure_traffic as steps
from navrisk.studies.measure_traffic import TrafficStudy

EARTH, RADIUS = Geod(ellps="WGS84"), 1500


def around(bearing, radius=RADIUS):
    """A point on a circle. Rising bearings turn to starboard, and a smaller radius lies to starboard."""
    return list(EARTH.fwd(3, 56, bearing, radius)[:2])


def arc(start, end, radius=RADIUS):
    return [around(bearing, radius) for bearing in np.linspace(start, end, 61)]


def feature(coordinates, kind="LineString", **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


@pytest.fixture
def drawing(file):
    return lambda *features: file(
        json.dumps({"type": "FeatureCollection", "features": features}), name="route.geojson"
    )


@pytest.fixture
def traffic(file):
    """Six ships each way, 60° of the bend between positions: 30 m to starboard forward, 50 m to port back."""
    lines = ["MMSI,BaseDateTime,LAT,LON,Length,Width"]
    for ship in range(12):
        way, lane = (1, 30) if ship < 6 else (-1, -50)
        for step, bearing in enumerate((np.arange(-85, 60, 60) + 7 * (ship % 6))[::way]):
            lon, lat = around(bearing, RADIUS - lane - (ship % 6 - 2.5))
            time = pd.Timestamp("2025-03-01") + pd.Timedelta(hours=ship, minutes=6 * step)
            lines.append(f"{219000001 + ship},{time},{lat:.7f},{lon:.7f},140,22")
    return file(*lines, name="ais.csv")


def study(ais, **given):
    return TrafficStudy(parameters("measure_traffic", ais=ais, **given))


@pytest.mark.parametrize("way, turn, lanes", [(1, "starboard", [-50, 30]), (-1, "port", [-30, 50])])
def test_sparse_positions_keep_to_a_bend_and_sides_follow_the_drawing(drawing, traffic, way, turn, lanes):
    found = study(traffic, route=drawing(feature(arc(-90, 90)[::way], port_m=150, starboard_m=150)))
    assert found.ships.mean_offset_m.tolist() == approx(lanes, abs=0.6)
    [section] = found.sections.itertuples()
    assert (section.length_m, section.radius_m) == approx((np.pi * RADIUS, RADIUS), rel=1e-3)
    assert (section.turn, section.speed_kn) == (turn, approx(RADIUS * np.pi / 3 / 185.2, abs=0.1))


def test_ships_far_outside_the_limits_are_told_of(drawing, traffic):
    found = study(traffic, route=drawing(feature(arc(-90, 90), port_m=20, starboard_m=150)))
    assert (found.results["crossings"], len(found.apart)) == (6, 6)
    assert any("Not counted: 6 passages far outside the limits" in line for line in found.warnings)


@pytest.mark.parametrize("speed_kn, is_doubted", [(4, True), (8, False), (14, True)])
def test_a_drawn_speed_is_checked_against_the_ships(drawing, traffic, speed_kn, is_doubted):
    """They make 8.5 knots."""
    route = drawing(feature(arc(-90, 90), port_m=150, starboard_m=150, speed_kn=speed_kn))
    doubt = study(traffic, route=route).sections.doubt[0]
    assert (f"is taken as {speed_kn} knots, but ships, small craft apart, made 8.5" in doubt) == is_doubted


@pytest.mark.parametrize("aside_m, is_doubted", [(0, False), (90, True), (-90, True), (200, False)])
def test_a_point_within_the_limits_is_not_passed_over_in_silence(drawing, aside_m, is_doubted):
    line = feature(arc(-90, 90), port_m=150, starboard_m=150)
    warnings = read_route(drawing(line, feature(around(0, RADIUS - aside_m), "Point"))).warnings
    assert any("a point is not taken as a danger" in each for each in warnings) == is_doubted


def test_a_danger_without_the_water_around_it_is_refused_with_the_mend(drawing):
    pier = [around(0, 1400), around(1, 1400), around(1, 1380), around(0, 1400)]
    with pytest.raises(InputError, match="Draw one of the navigable water"):
        read_route(drawing(feature(arc(-90, 90), port_m=150, starboard_m=150), feature([pier], "Polygon")))


def test_the_answer_is_short_whatever_the_sections_are_called(drawing, traffic):
    name = "The long reach from the old light to the new pier " * 4
    route = drawing(feature(arc(-90, -30)), feature(arc(-30, 90), name=name, port_m=20))
    answer = study(traffic, route=route).answer + study(traffic, route=route, observed_days=365).answer
    assert len(answer) == 8
    assert max(len(" ".join(each).split()) for each in (answer[:4], answer[4:])) <= 130


def test_the_findings_carry_the_doubts_of_a_route_that_no_book_was_told_of(drawing, traffic):
    route = drawing(feature(arc(-90, 90)))
    with pytest.warns(UserWarning, match="gate was not used"):
        place = steps.place_of(route, "3,56,3,57")
    ais = steps.read_positions(traffic)
    tracks = steps.follow_tracks(ais, place)
    crossings = steps.classify(steps.crossings_of(ais, place, tracks))
    found = steps.findings(crossings, 1, coverage=steps.coverage(ais, place, tracks, crossings))
    assert found.accounts == {"route": place.account}
    for each in (found, study(traffic, route=route, gate="3,56,3,57")):
        assert sum("gate was not used" in line for line in each.warnings) == 1


def test_a_gate_in_the_bend_is_warned_of(traffic):
    gate = ",".join(map(str, around(0, 2000) + around(0, 1000)))
    assert any("straight lines cut the bend" in line for line in study(traffic, gate=gate).warnings)


def test_limits_are_the_nearest_edge_of_the_polygon_and_a_pier_counts(drawing):
    inner = [*arc(100, 45.1, 1300), around(45, 1420), *arc(44.9, -100, 1300)]
    water = feature([[*arc(-100, 100, 1620), *inner, around(-100, 1620)]], "Polygon")
    found = read_route(drawing(feature(arc(-90, 0), name="West"), water, feature(arc(0, 90), radius_m=900)))
    assert found.sections[["port_m", "starboard_m"]].to_numpy() == approx(
        np.array([[120, 200], [120, 80]]), abs=1.5
    )
    assert found.sections.section.tolist() == ["West", "Section 2"]
    assert found.sections.radius_m.tolist() == approx([RADIUS, 900], abs=2)


def ahead(start, bearing, metres):
    return list(EARTH.fwd(*start, bearing, metres)[:2])


@pytest.mark.parametrize("as_two", [False, True])
def test_a_corner_asks_for_its_radius_and_becomes_a_bend(drawing, as_two):
    a, b, c = ahead([3, 56], 180, 3000), [3, 56], ahead([3, 56], 40, 3000)
    route = drawing(*([feature([a, b]), feature([b, c])] if as_two else [feature([a, b, c])]))
    assert "1 corner: 40°" in read_route(route).account.questions[0].text
    found = read_route(route, {"turn_radius_m": 1000})
    straight = 3000 - 1000 * np.tan(np.radians(20))
    assert found.sections.length_m.tolist() == approx([straight, 1000 * np.radians(40), straight], abs=1)
    assert (found.sections.radius_m[1], found.sections.turn[1]) == (approx(1000, abs=2), "starboard")
    assert not found.account.questions + found.warnings


def test_an_open_question_withholds_the_count_and_travels(drawing, traffic):
    found = study(traffic, route=drawing(feature([*arc(-90, 90), ahead(around(90), 90, 900)])))
    assert found.results["passages_per_year"] is None
    assert "turn_radius_m" in found.answer[0] and "turn_radius_m" in found.sections.doubt[0]


def test_a_long_line_is_cut_into_straights_and_bends(drawing):
    line = [ahead(around(-90), 180, 5000), *arc(-90, 0), ahead(around(0), 90, 4000)]
    found = read_route(drawing(feature(line, name="A"))).sections
    assert found.section.tolist() == ["A 1", "A 2", "A 3"]
    assert found.length_m.tolist() == approx([5000, RADIUS * np.pi / 2, 4000], abs=5)
    assert found.radius_m.tolist() == approx([np.nan, RADIUS, np.nan], abs=10, nan_ok=True)


def test_loose_lines_are_put_in_order_and_keep_their_sides(drawing):
    first, last = feature(arc(-90, -30), name="Canal"), feature(arc(30, 90), name="Canal")
    backwards = feature(arc(30, -30), name="B", port_m=50, starboard_m=70)
    nothing = {"type": "Feature", "properties": None, "geometry": None}
    found = read_route(drawing(last, nothing, first, backwards), {"half_width_m": 90}).sections
    assert found.section.tolist() == ["Canal 1", "B", "Canal 2"]
    assert found[["port_m", "starboard_m"]].to_numpy().tolist() == [[90, 90], [70, 50], [90, 90]]


def test_a_fork_asks_which_way(drawing):
    branch = feature([around(0), ahead(around(0), 80, 2000)], name="Branch")
    route = drawing(feature(arc(-90, 0), name="West"), feature(arc(0, 90), name="East"), branch)
    with pytest.raises(InputError, match=r'Branch: 2 km\. Set route_lines = "3"'):
        read_route(route)
    assert read_route(route, {"route_lines": "West, 3"}).sections.section.tolist() == ["West", "Branch"]


def test_a_box_takes_a_part_and_a_call_at_a_pier_is_cut_out(drawing):
    line = [[3, 50], [3, 56], [3.003, 56], [3, 56], [3, 60]]
    found = read_route(drawing(feature(line)), {"route_box": "2,55.9,4,56.1"})
    assert found.sections.length_m.tolist() == approx([EARTH.inv(3, 55.9, 3, 56.1)[2]], abs=1)
    assert "short loops" in found.warnings[0]


def test_a_long_leg_is_straight_in_degrees():
    route = Route([np.array([[20, 60], [21.08, 60]])])
    assert route.frame(route.project([20.3, 20.54], [60, 60]))[1] == approx([0, 0], abs=0.5)


@pytest.mark.parametrize("code", [4230, 32631])
def test_a_crs_is_converted(file, code):
    line = np.transpose(Transformer.from_crs(4326, code, always_xy=True).transform([3, 3], [56, 56.01]))
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    found = read_route(file(json.dumps(feature(line.tolist()) | {"crs": crs}), name="a.geojson"))
    assert found.route.sections[0] == approx(np.array([[3, 56], [3, 56.01]]), abs=1e-6)


@pytest.mark.parametrize("inner, port", [((1600, 1650, -9, 9), 100), ((1200, 1550, -95, 95), 50)])
def test_a_polygon_inside_another_takes_room(drawing, inner, port):
    def band(near, far, start, end):
        return feature([[*arc(start, end, far), *arc(end, start, near)]], "Polygon")

    found = read_route(drawing(feature(arc(-90, 90)), band(1100, 1900, -99, 99), band(*inner)))
    assert (found.sections.port_m[0], len(found.warnings)) == (approx(port, abs=1.5), 1)


def test_doubts_are_on_the_rows_that_they_affect(drawing, traffic):
    route = drawing(feature(arc(-90, -30), port_m=90, starboard_m=90), feature(arc(-30, 90)))
    found = study(traffic, route=route)
    assert ["gives no limits" in text for text in found.sections.doubt] == [False, True]
    assert list(found.ships)[-2:] == ["spread_interpolated", "doubt"]
    assert found.ships.doubt.str.contains("sample is small").all()


@pytest.mark.parametrize(
    "features, cause",
    [
        ([feature([[500000, 6200000], [501000, 6200000]])], "projected metres"),
        ([feature([[35, 139], [35.1, 139]])], "swapped"),
        ([feature([point[::-1] for point in arc(-90, 90)])], "swapped"),
        (
            [feature([[3, 56], [3.02, 56], [3.02, 56.01], [3.01, 55.99]])],
            "crosses itself, near longitude 3.015",
        ),
        ([feature([[10, 60], [10.1, 60]])], "far from the data"),
        (
            [
                feature(arc(-90, 90)),
                feature([[*arc(-99, 99, 1800), *arc(99, -99, 1200)]], "Polygon"),
                feature([[*arc(-9, 9, 1400), around(0, 1600)]], "Polygon"),
            ],
            "Is it a shoal, or water",
        ),
        ([feature([3, 56], "Point")], "has no line"),
        ([feature([[3, 56]])], "feature 1 has no sound geometry"),
        ([feature(arc(-90, 90), port_m=-5)], "line 1, property port_m"),
        (
            [feature(arc(-90, 90)), feature([[*arc(-9, 9, 1400), around(0, 1600)]], "Polygon")],
            "leaves the polygon",
        ),
    ],
)
def test_a_bad_route_is_refused_with_its_cause(drawing, traffic, features, cause):
    with pytest.raises(InputError, match=cause):
        study(traffic, route=drawing(*features))


def test_a_route_that_is_not_geojson(file):
    with pytest.raises(InputError, match=r"route\.kml is not GeoJSON"):
        read_route(file("<kml/>", name="route.kml"))
    with pytest.raises(InputError, match=r"not GeoJSON \(see line 2\)"):
        read_route(file('{"type": "LineString",', '"coordinates": [[0, 0],]}', name="route.geojson"))
    with pytest.raises(InputError, match="not in UTF-8"):
        read_route(file('{"name": "Göta"}', name="route.geojson", encoding="cp1252"))
    with pytest.raises(InputError, match="a coordinate that is no number"):
        read_route(file('{"type": "LineString", "coordinates": [[0, 0], [Infinity, 1]]}', name="a.geojson"))


@settings(max_examples=30)
@given(st.floats(-80, 80), st.floats(-400, 400))
def test_the_frame_of_an_arc(bearing, starboard):
    route = Route([np.array(arc(-90, 90))])
    along, across = route.frame(route.project(*np.transpose([around(bearing, RADIUS - starboard)])))
    assert across == approx([starboard], abs=0.7)
    assert along == approx([RADIUS * np.radians(bearing + 90)], abs=12)


def test_two_commands_from_a_folder_to_a_risk_and_a_map(drawing, traffic, tmp_path):
    (tmp_path / "downloads").mkdir()
    traffic.rename(tmp_path / "downloads" / "day.csv")
    limits = {"port_m": 100, "starboard_m": 100, "speed_kn": 8, "length_m": 14816}
    route = drawing(feature(arc(-90, -30), name="<b>$West$", **limits), feature(arc(-30, 90), **limits))
    given = ["-p", "ais", "downloads/", "-p", "route", route, "-p", "observed_days", 365]
    navrisk("run", "measure_traffic", *given, "--out", "traffic", cwd=tmp_path)
    tables = ["-p", "sections", "traffic/tables/sections.csv", "-p", "ships", "traffic/tables/ships.csv"]
    navrisk(
        "run", "assess_fairway", *tables, "-p", "steering_rate_per_h", 1e-5, "--out", "risk", cwd=tmp_path
    )
    # Eight ships pass the first middle, and twelve the second. Every jam towards the outside strikes.
    lanes = rows(tmp_path / "risk/tables/by_direction.csv")
    assert [float(lane["passages_per_year"]) for lane in lanes] == [4, 4, 6, 6]
    assert results(tmp_path / "risk")["rudder_per_year"] == approx(20 * 1e-5 * 0.67)
    assert results(tmp_path / "risk")["engine_per_year"] is None
    features = json.loads((tmp_path / "risk/maps/risk.geojson").read_bytes())["features"]
    assert {each["properties"]["layer"] for each in features} == {"fairway", "centre line", "density"}
    assert features[0]["properties"]["total_per_year"] == approx(8 * 1e-5 * 0.67)
    report = (tmp_path / "risk/report.html").read_text(encoding="utf-8")
    assert ("<b>$West" in report, "made up" in report) == (False, False)
    navrisk("verify", "traffic", cwd=tmp_path)
