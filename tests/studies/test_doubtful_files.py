"""Questions in the studies that read several files, or need other parameters. All files are made up."""

import pandas as pd
import pytest
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.studies import calibrate_factors as trees
from navrisk.studies.assess_fairway import FairwayStudy
from navrisk.studies.choose_retrofit import RetrofitStudy, read_factors
from navrisk.studies.monitor_barriers import BarrierStudy
from navrisk.studies.size_watch import WatchStudy

STUDIES = {
    "calibrate_factors": trees.FactorStudy,
    "choose_retrofit": RetrofitStudy,
    "size_watch": WatchStudy,
    "monitor_barriers": BarrierStudy,
    "assess_fairway": FairwayStudy,
}
SHIP = {"remaining_life_years": 20, "discount_rate": 0.05, "fatalities_per_year": 0.05}
GATES = ["gate,type,inputs", "Blackout,or,Both Board", "Both,and,A B"]
SUBSYSTEMS = "subsystem,failure_probability,effectiveness,decay_per_h,criticality,weight,Kind"
SECTIONS = "section,length_m,speed_kn,port_m,starboard_m"
SHIPS = "ship,length_m,beam_m,passages_per_year"


@pytest.fixture
def run(file):
    """A list among the parameters is the lines of a file."""

    def study(name, **given):
        files = {
            key: file(*lines, name=f"{key}.csv") for key, lines in given.items() if isinstance(lines, list)
        }
        return STUDIES[name](parameters(name, **given | files))

    return study


@pytest.mark.parametrize(
    "name, given, figure, verdict",
    [
        (
            "choose_retrofit",
            {"options": ["level,cost,Kind", "4,90000,real", "7,200000,planned"], **SHIP},
            "level 4 is worth most",
            "best_option",
        ),
        (
            "size_watch",
            {
                "legs": [
                    "leg,hours,request_rate,failure_rate,idle_failure_rate,Kind",
                    "A,2,4,5,1,real",
                    "B,5,90,5,1,planned",
                ]
            },
            "of requests are served",
            "voyage_q",
        ),
        (
            "monitor_barriers",
            {"subsystems": [SUBSYSTEMS, "Radar,0.1,0.5,0,1,1,real", "Gyro,0.3,0.5,0,1,1,planned"]},
            "the risk index is 0.05 now",
            "top_driver",
        ),
        (
            "assess_fairway",
            {
                "sections": [SECTIONS, "A,2000,8,150,150"],
                "ships": [f"{SHIPS},Kind", "Tanker,180,30,400,real", "Bulker,240,40,200,planned"],
            },
            "blockings a year",
            "worst_section",
        ),
    ],
)
def test_a_question_withholds_the_verdict_until_keep_answers_it(run, name, given, figure, verdict):
    asked, told = run(name, **given), run(name, **given, keep="Kind: not planned")
    [line] = [line for line in asked.answer[0].splitlines() if 'keep = "Kind: not planned"' in line]
    assert figure in line
    assert (asked.results[verdict], told.results["questions"]) == (None, None)
    assert told.results[verdict]


@pytest.mark.parametrize("board, exact", [("0.01", "1.025e-5"), ("2", "0.002")])
def test_probabilities_per_thousand(run, board, exact):
    given = {"gates": GATES, "events": ["Event,Probability (per 1000)", "A,0.5", "B,0.5", f"Board,{board}"]}
    pair = "events.probability: Probability (per 1000) * 0.001"
    try:
        said = run("calibrate_factors", **given).results["questions"]
    except InputError as refusal:
        said = str(refusal)
    assert f'is {exact}. Set columns = "{pair}"' in said
    told = run("calibrate_factors", **given, columns=pair).results
    assert (told["top_probability"], told["questions"]) == (approx(float(exact), rel=1e-3), None)


def test_shares_from_a_run_with_a_question_do_not_pass_as_settled(run, tmp_path):
    events = ["event,probability,factor,retrofitted_probability", "A,0.1,awareness,0.05", "B,0.2,,"]
    given = {"gates": ["gate,type,inputs", "Top,1oo2,A B"], "events": events}
    asked, told = run("calibrate_factors", **given), run("calibrate_factors", **given, votes="working")
    assert asked.results["factor_reductions"] is None
    assert told.results["factor_reductions"] == approx({"awareness": 0.5})
    assert "1oo2" in RetrofitStudy(_with_factors(asked.factors)).results["questions"]
    asked.factors.to_csv(tmp_path / "asked.csv", index=False)
    with pytest.raises(InputError, match="open question"):
        read_factors(tmp_path / "asked.csv")
    told.factors.to_csv(tmp_path / "told.csv", index=False)
    assert (read_factors(tmp_path / "told.csv").open_questions == "").all()


def _with_factors(factors):
    given = parameters("choose_retrofit")
    given.factors = factors
    return given


def test_what_measure_traffic_adds_raises_no_question(run):
    sections = [f"{SECTIONS},passages_per_year", "A,2000,8,150,150,600"]
    ships = [
        f"{SHIPS},offsets_from",
        *(f"{n},180,30,200,{how}" for n, how in enumerate(["own", "own", "kin"])),
    ]
    assert run("assess_fairway", sections=sections, ships=ships).results["questions"] is None


def test_runs_are_read_by_their_labels_where_they_have_nothing_else():
    labels = ["before the retrofit", "with every factor", "without a", "without b", "a case of my own"]
    runs = pd.DataFrame({"run": labels, "top probability": 0.1, "risk": [1, 0.4, 0.5, 0.6, 9]})
    assert trees.factor_shares(runs).set_index("factor").reduction.to_dict() == approx({"a": 0.2, "b": 0.4})
