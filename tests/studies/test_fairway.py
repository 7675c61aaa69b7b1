import io
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm
from support import parameters

from navrisk import InputError
from navrisk.models.mtec import Conditions
from navrisk.plots.fairway import along, plan
from navrisk.plots.maps import route_map
from navrisk.studies import assess_fairway as steps
from navrisk.studies import simulate_jam
from navrisk.studies.assess_fairway import FairwayStudy

HEADER = (
    "section,length_m,speed_kn,port_m,starboard_m,engine_exceedance,blackout_exceedance,"
    "mean_extent_m,std_extent_m,radius_m,turn,hazard,accident_cost"
)
NARROW = "narrow,7408,8,100,120,0.2,0.5,70,10,,,quay,1000000"
WIDE = "wide,14816,8,400,400,0.1,0,70,10,,,shoal,500000"
WEATHER = {"crosswind_probability": 0.1, "sternwind_probability": 0.05, "severe_weather_per_year": 20}


def study(file, *sections, ship="bulker,176.8,31.3,1000,30000", **given):
    ships = file("ship,length_m,beam_m,passages_per_year,dwt", ship, name="ships.csv")
    return FairwayStudy(parameters("assess_fairway", sections=file(HEADER, *sections), ships=ships, **given))


def test_two_sections_worked_by_hand(file):
    """A passage takes 0.5 h and 1 h. A jam runs 176.8 m aside: past the narrow's danger, not the wide's."""
    rates = {"steering_rate_per_h": 1e-5, "engine_rate_per_h": 2e-4, "generator_rate_per_h": 5e-4}
    found = study(file, NARROW, WIDE, **WEATHER, **rates)
    weather = norm.sf(3) * 20 * 500 / 8760
    rudder = 1e-5 * 500 * 0.67 * 0.1
    engine = 0.2 * 2e-4 * 500 * 0.05, 0.1 * 2e-4 * 1000 * 0.05
    blackout = 0.5 * 5e-4**2 * 500 * 0.1
    causes = [found.results[f"{name}_per_year"] for name in ("weather", "rudder", "engine", "blackout")]
    assert causes == approx([weather, rudder, sum(engine), blackout])
    assert found.results["yearly_cost"] == approx(
        1e6 * (weather + rudder + engine[0] + blackout) + 5e5 * engine[1]
    )
    assert (found.results["worst_section"], found.results["largest_ship_m"]) == ("narrow", 100)
    jams, knots = found.accidents.query("cause == 'rudder'"), 0.00663 * 176.8 - 4.88 + 6.73
    assert jams.kind.tolist() == ["striking a structure", "blocking"]
    assert jams.energy_mj.tolist() == approx([30e6 * (knots * 1852 / 3600) ** 2 / 2e6, 0])
    assert found.alternatives.total.iloc[2] == approx(0.8 * sum(causes))
    assert found.alternatives.rudder.iloc[3] == approx(rudder / 2)


@pytest.mark.parametrize("danger, warned", [(30, True), (80, False), (120, True), (170, True), (400, False)])
def test_an_impact_speed_outside_3_to_6_kn_is_called_extrapolated(file, danger, warned):
    """By Eq. 14 she makes 6.4, 4.0, 2.0 and 0 kn at the first four; she anchors short of the last."""
    found = study(file, NARROW.replace("100,120", f"{danger},{danger}"), **WEATHER)
    marked = found.accidents[
        found.accidents.warning.str.startswith("the speed at the danger is extrapolated")
    ]
    assert set(marked.cause) <= {"rudder"}
    assert len(marked) == warned
    assert found.accidents.index[found.accidents.speed_extrapolated].equals(marked.index)


def test_no_cost_or_weather_is_invented(file):
    found = study(file, NARROW.removesuffix("1000000"))
    assert found.results["yearly_cost"] != found.results["yearly_cost"]
    assert "weather" not in set(found.accidents.cause)
    assert "leaving out bad weather" in found.answer[2]


def test_an_untested_speed_ship_or_bend_is_named(file):
    slow = WIDE.replace(",8,", ",6,").replace(",,,", ",100,port,")
    warnings = " ".join(study(file, NARROW, slow, ship="ferry,60,14,1000,800").warnings)
    for words in (
        "speed in wide is not",
        "no advice to go faster",
        "tested: ferry",
        "bend in wide is too tight",
    ):
        assert words in warnings


def test_every_row_outside_the_papers_range_says_so(file):
    found = study(file, NARROW, WIDE, ship="ferry,60,14,1000,800", **WEATHER)
    assert found.accidents.warning.str.contains("length 60 m").all()


@pytest.mark.parametrize(
    "section, message",
    [
        ("bend,1000,8,100,100,0,0,,,,port,,", "row 2, column radius_m: a bend has no radius"),
        ("lock,1000,8,15,100,0,0,,,,,,", "row 2, column port_m: .* inside the beam of 'bulker'"),
    ],
)
def test_impossible_sections_are_refused(file, section, message):
    with pytest.raises(InputError, match=message):
        study(file, section)


def tables():
    """NARROW and WIDE with a cost of blocking, and two like ships that share 1,000 passages."""
    sections = pd.read_csv(io.StringIO(f"{HEADER}\n{NARROW}\n{WIDE}")).assign(blocking_cost=[2e4, 1e4])
    ships = pd.DataFrame(
        {"ship": ["a", "b"], "length_m": 176.8, "beam_m": 31.3, "passages_per_year": [750, 250]}
    )
    return steps.read_sections(sections), steps.read_ships(ships)


def setting(**given):
    rates = {"steering_rate_per_h": 1e-5, "engine_rate_per_h": 2e-4, "generator_rate_per_h": 5e-4}
    return steps.setting_of(**WEATHER | rates | given)


def answer(pairs, given):
    return steps.findings(pairs, steps.limits(pairs, given), steps.alternatives(pairs, given), given)


IN_NARROW = norm.sf(3) * 20 * 500 / 8760 + 3.35e-4 + 1e-3 + 6.25e-6  # weather, rudder, engine, blackout


def test_the_steps_price_accidents_and_blocking_apart():
    """Jams come 0.005 a year in the narrow, where 3.35e-4 strike, and 0.01 a year in the wide."""
    pairs = steps.assess(*tables(), setting())
    costs = {
        "accident_cost_per_year": 1e6 * IN_NARROW + 5e5 * 1e-3,
        "blocking_cost_per_year": 2e4 * (0.005 - 3.35e-4) + 1e4 * 0.01,
    }
    found = answer(pairs, setting())
    assert {name: found.results[name] for name in costs} == approx(costs)
    assert list(found.results)[-1] == "questions"
    assert found.results["yearly_cost"] == approx(sum(costs.values()))
    assert steps.alternatives(pairs, setting()).iloc[0, -2:].to_dict() == approx(costs)
    assert steps.totals(pairs).iloc[-1, -2:].to_dict() == approx(costs)
    assert found.answer[1] == (
        "The riskiest section is narrow (74 %). The best change tried, '30 m wider on each side', "
        "removes 40 %. In any wind, the ranking differs."
    )


def test_the_answer_says_what_would_change_in_any_wind(file):
    """Weather brings 0.0015 a year to the narrow, and engines 0.001 to the wide; in any wind, 0.02."""
    sections = NARROW.replace("0.2,0.5", "0,0"), WIDE
    rates = {"steering_rate_per_h": 1e-5, "engine_rate_per_h": 2e-4, "severe_weather_per_year": 20}
    found = study(file, *sections, **WEATHER | rates)
    assert found.answer[0].endswith("in any wind: about once in 40 years.")
    assert "the ranking differs" in found.answer[1]
    assert found.warnings[0].endswith(
        "wide has the most accidents; the largest cause is engine failure; "
        "the best change is '80 % of the passages'."
    )
    always = study(file, *sections, **rates)
    assert always.results["total_per_year"] == approx(norm.sf(3) * 20 * 500 / 8760 + 0.00335 + 0.02)
    assert always.answer[1].startswith("The riskiest section is wide")
    assert "best change tried, '80 % of the passages'" in always.answer[1]
    assert "any wind" not in " ".join(always.answer + always.warnings)


def test_the_ranking_stands_alone_if_it_holds_in_any_wind(file):
    answer = study(file, WIDE, **WEATHER).answer
    assert answer[1].endswith("removes 20 %.")
    assert "in any wind" in answer[0]


def test_a_near_tie_is_named(file):
    shorter = WIDE.replace("wide,14816", "shorter,12122")
    assert "are wide (55 %), shorter (45 %)" in study(file, WIDE, shorter).answer[1]


def test_a_measured_section_is_not_to_be_compared_with_a_designed_one(file):
    for wide, warned in ((WIDE, False), (WIDE.replace("70,10", ","), True)):
        warnings = study(file, NARROW, wide, **WEATHER).warnings
        assert any("measured in narrow, but elsewhere" in line for line in warnings) == warned


def test_a_cell_between_the_steps_changes_the_answer():
    sections, ships = tables()
    ships = ships[ships.ship == "b"].reset_index(drop=True)
    pairs = steps.assess(sections, ships, setting())
    assert answer(pairs, setting()).results["total_per_year"] == approx((IN_NARROW + 1e-3) / 4)
    pairs = pairs[pairs.section == "wide"].assign(engine=lambda table: table.engine / 2)
    found = answer(pairs, setting())
    assert (found.results["worst_section"], found.results["total_per_year"]) == ("wide", approx(1e-3 / 8))
    assert steps.alternatives(pairs, setting()).total.tolist() == approx([1.25e-4, 1.25e-4, 1e-4, 1.25e-4])
    with pytest.raises(InputError, match="at least one ship"):
        steps.assess(sections, ships[:0], setting())


def test_under_the_floor_nothing_is_ranked():
    sections, ships = tables()
    given = setting(engine_rate_per_h=0)
    found = answer(steps.assess(sections[1:], ships, given), given)
    assert 0 < found.results["total_per_year"] < 1e-9
    assert found.answer[0].startswith(
        "Jammed rudders give under 6.7e-6"
    )  # 1 % of 1,000 h, 1e-5, 0.67 and 0.1
    assert "under 1e-9 a year, which is no proof of safety" in found.answer[0]
    assert not re.search(r"e-\d\d|wider", " ".join(found.answer))


def test_the_examples_ships_never_join_own_sections():
    with pytest.raises(InputError, match="Give ships too"):
        steps.assess(tables()[0], steps.read_ships(), setting())


def test_the_band_keeps_the_papers_distance_as_its_middle(file):
    """Half of the jams pass a danger at the rule's distance. 40 m further, by our use of δ, none does."""
    level, near = (
        f"{name},7408,8,{room},{room},0,0,20,1,,,quay," for name, room in (("level", 176.8), ("near", 216.8))
    )
    found = study(file, level, near, **WEATHER, steering_rate_per_h=1e-5)
    setting = steps.setting_of(**WEATHER, steering_rate_per_h=1e-5)
    band = steps.under_band(found.pairs, setting)
    towards = 1e-5 * 500 * 0.67 * 0.1
    assert band.by_section.rudder.tolist() == approx([towards / 2, 0])
    assert band.by_section.rudder_with_band[0] == approx(towards / 2, rel=0.05)
    # A separate implementation's band reaches 67 m past its base run, at the 95th percentile.
    assert 0.05 < band.by_section.rudder_with_band[1] / towards < 0.25
    assert found.results["depends_on_band"]
    assert "a doubt of 50 m or more" in found.warnings[1]
    assert "anchoring safely in level, near may strike" in found.warnings[1]
    halved = steps.under_band(found.pairs.assign(rudder=found.pairs.rudder / 2), setting)
    assert halved.by_section.rudder_with_band[0] == approx(band.by_section.rudder_with_band[0] / 2)


@pytest.mark.parametrize("section", [WIDE, NARROW.replace(",100,120,", ",60,60,")])
def test_far_from_the_limit_nothing_depends_on_the_band(file, section):
    found = study(file, section, **WEATHER)
    assert not found.results["depends_on_band"]
    assert found.results["rudder_with_band_per_year"] == approx(found.results["rudder_per_year"], abs=1e-12)


def assessed(sections, ships, **given):
    setting = steps.setting_of(steering_rate_per_h=1e-5, jam_side_probability=1, **given)
    pairs = steps.assess(
        steps.read_sections(pd.DataFrame(sections)), steps.read_ships(pd.DataFrame(ships)), setting
    )
    return pairs, steps.findings(
        pairs, steps.limits(pairs, setting), steps.alternatives(pairs, setting), setting
    )


REACH = {"section": ["Reach"], "length_m": 14816, "speed_kn": 8, "port_m": 160, "starboard_m": 210}
LANE = {"ship": ["A"], "length_m": 140, "beam_m": 22, "passages_per_year": 1000}


@pytest.mark.parametrize("lane, room", [(60, 150), (-15, 145), (230, 0)])
def test_a_jam_starts_in_the_ships_lane_on_its_own_side(lane, room):
    pairs, found = assessed(REACH, LANE | {"mean_offset_m": lane, "std_offset_m": 10})
    assert pairs.rudder[0] == approx(0.01 * norm.sf(room - 140, scale=(2.27**2 + 100) ** 0.5))
    assert pairs.starboard_needed_m[0] == 140 + lane
    assert found.results["largest_ship_m"] == room


@pytest.mark.parametrize("lane, room", [(60, 150), (-60, 100)])
def test_weather_carries_a_ship_past_the_side_that_her_lane_is_on(lane, room):
    pairs, _ = assessed(REACH, LANE | {"mean_offset_m": lane, "std_offset_m": 40})
    assert pairs.weather_exceedance[0] == approx(norm.sf((room - 11) / 40))


def test_causes_without_their_inputs_are_not_assessed_and_not_zero():
    _, found = assessed(REACH | {"blackout_exceedance": 0}, LANE)
    assert pd.isna(found.results["engine_per_year"])
    assert found.results["blackout_per_year"] == 0
    assert "leaving out bad weather, collisions" in found.answer[1]
    most = 1000 * steps.setting_of().engine_rate
    assert found.results["engine_at_most_per_year"] == approx(most)
    assert f"Engine failure, where not assessed, could add {most:.2g} a year" in found.answer[0]
    assert any("in no total: engine failure in Reach" in line for line in found.warnings)


def test_each_section_and_direction_has_its_own_traffic():
    sections = REACH | {"section": ["Outer", "Inner", "Basin"], "port_m": 50, "starboard_m": 50}
    ships = LANE | {"ship": ["in", "out", "in"], "section": ["Outer", "Outer", "Inner"]}
    pairs, found = assessed(
        sections, ships | {"direction": ships["ship"], "passages_per_year": [100, 200, 400]}
    )
    assert steps.by_direction(pairs).rudder.tolist() == approx([1e-3, 2e-3, 4e-3])
    assert (found.results["worst_section"], found.results["rudder_per_year"]) == ("Inner", approx(7e-3))
    with pytest.raises(InputError, match=r"row 4, column section: .* has no section 'Iner'"):
        assessed(sections, ships | {"section": ["Outer", "Outer", "Iner"]})


def test_a_ship_with_no_size_is_refused_with_the_mend():
    with pytest.raises(InputError, match=r"column beam_m: .*unknown_beam_m"):
        steps.read_ships(pd.DataFrame(LANE | {"ship": ["A", "B"], "beam_m": [22, None]}))


def test_a_merge_or_a_concat_between_the_steps_changes_nothing():
    sections, ships = tables()
    expected = answer(steps.assess(sections, ships, setting()), setting())
    owners = pd.DataFrame({"section": ["narrow", "wide"], "owner": ["port", "state"]})
    own_ship = ships[["ship", "length_m", "beam_m", "passages_per_year"]][1:]
    own_section = sections[1:].drop(columns=["read_from", "made_up", "sections_read", "turn"])
    sections = pd.concat([sections[:1].merge(owners), own_section])
    pairs = steps.assess(sections, pd.concat([ships[:1], own_ship]), setting())
    assert not {"read_from", "made_up", "sections_read"} & set(pairs)
    pairs = pd.concat([pairs[:2].merge(owners), pairs[2:].merge(owners)])
    found = answer(pairs, setting())
    assert (found.answer, found.warnings) == (expected.answer, expected.warnings)
    assert found.results == approx(expected.results)
    with pytest.raises(InputError, match="Give ships too"):
        steps.assess(sections, steps.read_ships().merge(pd.DataFrame({"flag": ["PL"]}), "cross"), setting())


def test_a_section_that_was_filtered_out_is_no_unknown_one():
    sections = tables()[0].merge(pd.DataFrame({"section": ["wide"]}))
    ships = steps.read_ships(pd.DataFrame(LANE | {"ship": ["A", "B"], "section": ["narrow", "wide"]}))
    assert steps.assess(sections, ships, setting()).ship.tolist() == ["B"]


TANKER = {"ship": ["T"], "length_m": 249.9, "beam_m": 43.8, "passages_per_year": 1000}


def test_at_an_untested_speed_the_simulation_and_the_bound_lead():
    """The share that strikes is counted from simulate_jam's own draws, with half a length to stop."""
    fast = REACH | {"length_m": 13.5 * 1852, "speed_kn": 13.5, "port_m": 5000, "starboard_m": 750}
    _, found = assessed(fast, TANKER)
    ship, constants = simulate_jam.Ship(249.9, 43.8, 13.46, 0.82, 15), simulate_jam.constants_of()
    jams = [simulate_jam.Jam(13.5, 5, wind_ms, 3) for wind_ms in (10, 0, -10)]
    reach = np.max([simulate_jam.vary(ship, jam, constants, 100).starboard_m for jam in jams], axis=0)
    share = (reach + 125 > 750).mean()
    assert found.results["rudder_per_year"] < 1e-9
    assert found.results["rudder_at_most_per_year"] == approx(0.01)
    assert found.results["rudder_simulated_per_year"] == approx(0.01 * share, abs=2e-4)
    assert re.match(
        r"No forecast .* speeds lie outside .* rough deep-water simulation, and 0.01 if every",
        found.answer[0],
    )
    two = assessed(fast | {"section": ["Reach", "Roads"], "starboard_m": [750, 5000]}, TANKER)[1]
    assert two.answer[1].startswith("As simulated, jams strike most in Reach")


def test_the_simulated_risk_is_the_same_from_either_end_of_the_fairway():
    one_way, other_way = (
        assessed(REACH | {"port_m": port, "starboard_m": starboard}, LANE)[1].results
        for port, starboard in ((260, 200), (200, 260))
    )
    assert one_way["rudder_simulated_per_year"] == approx(other_way["rudder_simulated_per_year"])
    assert 0.01 < one_way["rudder_simulated_per_year"] / one_way["rudder_at_most_per_year"] < 0.99


def test_a_slight_curve_and_a_wind_that_never_blows_are_named():
    found = assessed(REACH | {"radius_m": 40_000}, LANE, sternwind_probability=0)[1]
    assert "sternwind_probability at 0 switches engine failures off" in found.answer[0]
    assert any("The curve in Reach is slight" in line for line in found.warnings)


def test_many_speeds_are_interpolated_closely():
    speeds = [9 + i / 2 for i in range(12)]
    many = REACH | {"section": list("abcdefghijkl"), "speed_kn": speeds, "port_m": 600, "starboard_m": 600}
    pairs, given = assessed(many, TANKER)[0], steps.setting_of()
    among, alone = steps.bounds(pairs, given).iloc[6], steps.bounds(pairs[6:7], given).iloc[0]
    assert 0.1 < alone.rudder_simulated / alone.rudder_at_most < 0.9
    assert among.rudder_simulated == approx(alone.rudder_simulated, abs=0.02 * alone.rudder_at_most)


def test_the_bounds_are_the_papers_equations_with_certain_exceedance():
    """Ships spend 1,500 h a year in the two sections."""
    found = answer(steps.assess(*tables(), setting()), setting()).results
    most = [found[f"{cause}_at_most_per_year"] for cause in ("rudder", "engine", "blackout")]
    assert most == approx([1500 * 1e-5 * 0.67 * 0.1, 1500 * 2e-4 * 0.05, 1500 * 5e-4**2 * 0.1])


TWO = REACH | {"section": ["Long", "Short"], "length_m": [14816, 4000], "port_m": [120, 80]}


def test_where_every_jam_strikes_the_longest_section_is_not_called_the_riskiest():
    text = assessed(TWO, TANKER)[1].answer[1]
    assert "needs up to 250 m aside but has 80." in text
    assert "reflect time spent; enough widening would help" in text
    assert "Long (79 %) leads only because ships spend longest there" in text


@pytest.mark.parametrize("marks, told", [(["no", "yes"], True), (["yes", "no"], False)])
def test_doubts_travel_once_and_an_interpolated_lead_is_named(marks, told):
    stopped, sparse = "No ship passed in the last 31 h.", "Positions are 20 min apart."
    ships = TANKER | {"ship": ["T", "T"], "section": ["Long", "Short"], "mean_offset_m": 0}
    ships |= {
        "std_offset_m": [10, 60],
        "spread_interpolated": marks,
        "doubt": [stopped, f"{stopped} {sparse}"],
    }
    _, found = assessed(TWO | {"doubt": stopped}, ships, severe_weather_per_year=20)
    assert found.warnings[:2] == [f"Traffic in the whole fairway: {stopped}", f"Traffic in Short: {sparse}"]
    assert " ".join(found.warnings).count(stopped) == 1
    assert found.results["worst_section"] == "Short"
    assert ("is interpolated" in found.answer[1]) == told
    assert "traffic record is doubtful (partly interpolated tracks" in found.answer[0]
    assert len(" ".join(found.answer).split()) <= 130


def test_the_doubt_of_a_section_without_ships_travels_too():
    sections = TWO | {"doubt": ["One day only.", "One day only. The receiver does not reach Short."]}
    text = " ".join(assessed(sections, TANKER | {"section": "Long"})[1].warnings)
    assert (text.count("One day only."), text.count("does not reach Short.")) == (1, 1)


def test_an_input_that_changes_no_rate_is_named():
    current = {"conditions": Conditions("inner", 25, 1.5, 0), "severe_weather_per_year": 20}
    measured = LANE | {"mean_offset_m": 0, "std_offset_m": 10}
    text = " ".join(assessed(REACH, measured, **current, bend_form="arc")[1].warnings)
    assert re.findall(r"in no rate of accidents: (\w+)\.", text) == ["cross_current_kn", "bend_form"]
    text = " ".join(assessed(REACH, LANE, **current, additions=steps.read_additions())[1].warnings)
    assert "in no rate" not in text
    assert "take no account of cross_current_kn" in text


def test_the_plan_of_a_long_fairway_shows_its_widths_on_their_own_scale():
    sections = steps.read_sections(pd.DataFrame(TWO | {"length_m": 50_000}))
    pairs = steps.assess(sections, steps.read_ships(pd.DataFrame(TANKER)), setting())
    low, high = plan(sections, steps.limits(pairs, setting())).axes[1].get_ylim()
    assert 2 * 249.9 < high - low < 3 * 249.9


def test_the_answer_is_short(file):
    name = "the reach from the old fort to the inner end of the north mole " * 3
    wordy = [f"{name}{i},7408,8,{216 + i},216,,,,,,,quay," for i in range(9)]
    for found in (
        FairwayStudy(parameters("assess_fairway")),
        study(file, *wordy, crosswind_probability=0.1),
        study(file, *(row.replace(",216,", ",180,") for row in wordy), crosswind_probability=0.1),
        study(file, NARROW, WIDE + "000", **WEATHER),
    ):
        assert len(found.answer) <= 4
        assert len(" ".join(found.answer).split()) <= 130


def test_a_total_below_what_is_not_assessed_is_no_forecast(file):
    found = study(file, "open,14816,8,900,900,,,400,100,,,,", **WEATHER)
    assert 1e-9 < found.results["total_per_year"] < found.results["engine_at_most_per_year"]
    assert "Expect" not in found.answer[0]


def test_a_total_below_what_the_simulation_resolves_is_no_forecast(file):
    found = study(file, "open,14816,8,900,900,1e-6,1e-6,,,,,,")
    assert 1e-9 < found.results["total_per_year"] < found.results["rudder_at_most_per_year"] / 100
    assert found.answer[0].startswith("Jammed rudders give under")


@pytest.mark.parametrize("name, bound", [("crosswind_probability", 0.0067), ("jam_side_probability", 0.01)])
def test_a_setting_that_switches_jams_off_is_not_taken_for_safety(file, name, bound):
    """Ships spend 1,000 h a year there, and 0.67 of the jams are towards a danger."""
    text = study(file, WIDE, steering_rate_per_h=1e-5, **{name: 0}).answer[0]
    assert f"{name} at 0 switches jams off. Counted in any wind, jams could give up to {bound} " in text


def test_equal_figures_are_given_once_and_the_paper_is_named():
    text = assessed(TWO | {"speed_kn": 8.5}, TANKER)[1].answer[0]
    assert text.count(f"{1e-5 * 1000 * 18816 / 1852 / 8.5:.2g}") == 1
    assert "Gucma et al.'s 2021 method gives the same" in text


def test_a_section_without_ships_is_said_not_to_be_assessed():
    found = assessed(TWO, TANKER | {"section": "Long"})[1]
    assert "no ship is given for Short" in found.answer[0]
    assert any("in no total: Short" in line for line in found.warnings)


def test_the_figures_name_their_sections_and_say_what_they_cannot_show():
    lines = ["LINESTRING (0 0, 0 0.1)", "LINESTRING (0 0.1, 0 0.2)", "LINESTRING (0 0.2, 0 0.3)"]
    sections = steps.read_sections(pd.DataFrame(REACH | {"section": list("abc"), "geometry": lines}))
    pairs = steps.assess(sections, steps.read_ships(pd.DataFrame(TANKER)), setting())
    limits, totals = steps.limits(pairs, setting()), steps.totals(pairs)
    drawn = plan(sections, limits)
    assert [label.get_text() for label in drawn.axes[1].get_xticklabels()] == ["1\na", "2\nb", "3\nc"]
    for figure in (drawn, along(sections, limits, totals)):
        assert "8-knot method is shown, which is no proof" in figure.legends[0].get_title().get_text()
    chart = steps.chart(sections.assign(count=[900, 130, 136]), totals)
    assert route_map(chart, "count", "Count").axes[1].get_ylim() == (0, 900)
    area, scale = route_map(chart, "count", "Count", from_zero=False, interpolated=["a"]).axes
    assert scale.get_ylim() == (130, 136)
    assert ["interpolated" in text.get_text() for text in area.texts] == [True, False, False]
