"""The share of each leg's arrivals that are served to the end."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from support import parameters

from navrisk._wording import percent
from navrisk.models.watch import WatchRates
from navrisk.models.watch_sizing import voyage
from navrisk.studies.size_watch import WatchStudy

HEADER = "leg,hours,request_rate,failure_rate,idle_failure_rate"
HARBOUR = [WatchRates(30, 40, 30, 1, 0.2), WatchRates(45, 40, 30, 2, 0.2), WatchRates(8, 40, 30, 1, 0.2)]
# A service takes about half an hour, and so outlasts several legs of six minutes.
SLOW = [
    WatchRates(12, 2, 3, 0.5, 0.2),
    WatchRates(6, 1, 1, 8, 3),
    WatchRates(15, 3, 12, 0, 0),
    WatchRates(8, 2, 4, 2, 1),
]
FREE, FAILED = "free", "failed"
any_rates = st.builds(WatchRates, *[st.floats(0.05, 100)] * 5)


def sail(legs, hours, channels, takeover, rng):
    """Arrivals and served requests by leg. A busy channel holds the number of its request's leg."""
    arrived, served = [0] * len(legs), [0] * len(legs)
    watch = [FREE] * channels
    # After the voyage the last rates go on, with requests that count for no leg.
    for leg, (rates, left) in enumerate(zip([*legs, legs[-1]], [*hours, math.inf], strict=True)):
        while leg < len(legs) or any(held in range(len(legs)) for held in watch):
            clocks = [(rates.request, "request", None)]
            for channel, held in enumerate(watch):
                if held == FAILED:
                    clocks.append((rates.repair, "repair", channel))
                elif held == FREE:
                    clocks.append((rates.idle_failure, "failure", channel))
                else:
                    clocks += [(rates.service, "done", channel), (rates.failure, "failure", channel)]
            wait, event, channel = min((rng.expovariate(rate), *rest) for rate, *rest in clocks if rate)
            left -= wait
            if left < 0:
                break
            if event == "request":
                if leg < len(legs):
                    arrived[leg] += 1
                if FREE in watch:
                    watch[watch.index(FREE)] = leg
            elif event == "failure":
                held, watch[channel] = watch[channel], FAILED
                if takeover and FREE in watch:
                    watch[watch.index(FREE)] = held
            else:
                if event == "done" and watch[channel] < len(legs):
                    served[watch[channel]] += 1
                watch[channel] = FREE
    return arrived, served


def share_and_error(arrived, served):
    share = served.sum(axis=0) / arrived.sum(axis=0)
    return share, (served - share * arrived).std(axis=0) / arrived.mean(axis=0) / math.sqrt(len(arrived))


@pytest.mark.parametrize("takeover", [False, True])
@pytest.mark.parametrize(
    "legs, hours, channels, voyages", [(HARBOUR, [0.17, 0.5, 0.25], 2, 2500), (SLOW, [0.1] * 4, 3, 10_000)]
)
def test_each_leg_and_the_whole_agree_with_a_simulation(legs, hours, channels, voyages, takeover):
    rng = random.Random(1)
    runs = np.array([sail(legs, hours, channels, takeover, rng) for _ in range(voyages)])
    exact = voyage(legs, hours, channels, takeover)
    during, error = share_and_error(runs[:, 0], runs[:, 1])
    assert np.all(np.abs(exact.during - during) < 4 * error)
    assert error.max() < 0.007
    overall, error = share_and_error(runs[:, 0].sum(axis=1), runs[:, 1].sum(axis=1))
    assert abs(exact.overall - overall) < 4 * error


def by_integration(legs, hours):
    """Two channels, no takeover: the chance of finding one free, times that of then outlasting failure."""
    states = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (0, 2)]  # busy, failed

    def change(gone, now, rates, duration, survival_after):
        flow = dict.fromkeys(states, 0.0)
        for (busy, failed), chance in zip(states, now, strict=False):
            free = 2 - busy - failed
            for to, rate in [
                ((busy + 1, failed), rates.request * min(free, 1)),
                ((busy - 1, failed), rates.service * busy),
                ((busy - 1, failed + 1), rates.failure * busy),
                ((busy, failed + 1), rates.idle_failure * free),
                ((busy, failed - 1), rates.repair * failed),
            ]:
                if rate:
                    flow[to] += rate * chance
                    flow[busy, failed] -= rate * chance
        accepted = now[0] + now[1] + now[3]
        return [*flow.values(), accepted * survival(rates, duration - gone, survival_after) / duration]

    def survival(rates, left, after):
        ending = rates.service + rates.failure
        outlasts = math.exp(-ending * left)
        return (1 - outlasts) * rates.service / ending + outlasts * after

    now, shares = [1, 0, 0, 0, 0, 0], []
    for place, (rates, duration) in enumerate(zip(legs, hours, strict=True)):
        after = survival(legs[-1], math.inf, 0)
        for later in reversed(range(place + 1, len(legs))):
            after = survival(legs[later], hours[later], after)
        run = solve_ivp(
            change, (0, duration), [*now, 0], args=(rates, duration, after), rtol=1e-9, atol=1e-12
        )
        *now, share = run.y[:, -1]
        shares.append(share)
    return shares


@pytest.mark.parametrize(
    "harbour_failures, shares", [(1, [0.8597, 0.7507, 0.9437]), (2, [0.8569, 0.7320, 0.9434])]
)
def test_short_legs(file, harbour_failures, shares):
    legs = [HARBOUR[0], HARBOUR[1].but(failure=harbour_failures), HARBOUR[2]]
    assert by_integration(legs, [0.17, 0.5, 0.25]) == approx(shares, abs=5e-5)
    rows = ["Unberthing,0.17,30,1,0.2", f"Harbour,0.5,45,{harbour_failures},0.2", "Clear,0.25,8,1,0.2"]
    given = {"channels": 2, "service_rate": 40, "repair_rate": 30}
    found = WatchStudy(parameters("size_watch", legs=file(HEADER, *rows), **given))
    assert found.legs.q_during.tolist() == approx(shares, abs=5e-5)
    assert found.results["voyage_q"] == approx(np.average(shares, weights=[5.1, 22.5, 2]), abs=5e-5)
    assert "Over your voyage" in found.answer[0]
    assert "under the target of 70 %: 0 of 3" in found.answer[0]
    assert "the hardest leg is Harbour" in found.answer[1]


def test_a_leg_that_passes_only_by_being_short_is_told_from_one_that_fails(file):
    found = WatchStudy(parameters("size_watch", legs=file(HEADER, "Lock,0.002,40,5,1", "River,900,40,5,1")))
    assert "under the target of 70 %: 1 of 2" in found.answer[0]
    assert "with 51.1 % served" in found.answer[1]  # Eq. 9 gives 24/47
    assert found.warnings[0].endswith("if they lasted longer: Lock.")


@given(any_rates, st.floats(0.001, 5))
def test_one_channel_that_never_fails_serves_whoever_finds_it_free(rates, hours):
    both = rates.request + rates.service
    free = (rates.service + rates.request * -math.expm1(-both * hours) / (both * hours)) / both
    assert voyage([rates.but(failure=0, idle_failure=0)], [hours]).overall == approx(free)


@given(any_rates)
def test_a_request_in_service_at_the_end_runs_the_risk_of_a_failure(rates):
    assert voyage([rates], [1e-9]).overall == approx(rates.service / (rates.service + rates.failure), 1e-5)


@given(st.lists(any_rates, min_size=1, max_size=3), st.floats(0.001, 2), st.integers(1, 4), st.booleans())
def test_halving_the_legs_or_sailing_on_changes_no_share(legs, hours, channels, takeover):
    whole = voyage(legs, [hours] * len(legs), channels, takeover)
    twice = list(itertools.chain(*zip(legs, legs, strict=True)))
    halves = voyage([*twice, legs[-1]], [hours / 2] * len(twice) + [1], channels, takeover)
    assert halves.during[:-1].reshape(-1, 2).mean(axis=1) == approx(whole.during, abs=1e-8)


@pytest.mark.parametrize(
    "share, text",
    [(0.51064, "51.1 %"), (0.69996, "69.996 %"), (0.7, "70 %"), (0.99996, "99.996 %"), (0, "0 %")],
)
def test_a_share_is_never_rounded_onto_its_target(share, text):
    assert percent(share, 3, limit=0.7) == text
