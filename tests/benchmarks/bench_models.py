"""The models against RePyability, SimPy and a plain loop; the explorers against their time limit."""

import contextlib
import io
import random
import tracemalloc
from types import SimpleNamespace

import numpy as np
from measure import seconds
from scipy import stats
from scipy.linalg import expm
from support import cells_of

from navrisk.models import barriers, renewal, watch, watch_simulation
from navrisk.papers import barrier_degradation
from navrisk.workbook._lab._explorer import Explorer
from navrisk.workbook._notebook import _catalog


def _repyability(up, down, times):
    from repyability import RepairableRBD
    from surpyval import Gamma

    parts = {
        name: Gamma.from_params([shape, shape / mean])
        for name, (shape, mean) in (("reliability", up), ("repairability", down))
    }
    return RepairableRBD([("in", "unit"), ("unit", "out")], {"unit": parts}).point_availability(times)


def _navrisk(up, down, times):
    return renewal.solve(*(stats.gamma(k, scale=mean / k) for k, mean in (up, down)), times).availability


def _erlang(up, down, times):
    rates = np.array([k / mean for k, mean in (up, down) for _ in range(k)])
    flows = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return expm(np.multiply.outer(times, flows))[:, 0, : up[0]].sum(axis=1)


def availability(_):
    times = np.linspace(0, 500, 501)
    for name, case in (("Erlang", ((3, 100), (2, 10), times)), ("10,000 to 1", ((3, 100), (2, 0.01), times))):
        errors = [np.abs(solve(*case) - _erlang(*case)).max() for solve in (_navrisk, _repyability)]
        ours, peer = seconds(lambda c=case: _navrisk(*c), lambda c=case: _repyability(*c), repeats=21)
        yield (
            f"{name}: {1e3 * ours:.1f} ms, error {errors[0]:.0e}; RePyability {1e3 * peer:.1f} ms, "
            f"error {errors[1]:.0e}; {peer / ours:.1f} times (target for Erlang: at least 2)"
        )
    case = (0.5, 100), (0.5, 10), np.append(0.01, times[1:])
    ours, peer = (abs(solve(*case)[0] - 0.9921785510) for solve in (_navrisk, _repyability))
    yield f"gamma 0.5 at t = 0.01: error {ours:.0e}; RePyability {peer:.0e} (target: under 1e-6)"
    yield _tenfold("5,010 points", lambda: _navrisk((3, 100), (2, 10), np.linspace(0, 5000, 5010)))


def _simpy(rates, hours):
    import simpy

    world, draw = simpy.Environment(), random.Random(1).expovariate
    count = SimpleNamespace(events=0, requests=0, served=0, call=None)

    def requests():
        while True:
            yield world.timeout(draw(rates.request))
            count.events, count.requests = count.events + 1, count.requests + 1
            if count.call is not None:
                count.call.succeed()
                count.call = None

    def officer():
        while True:
            call = count.call = world.event()
            yield call | world.timeout(draw(rates.idle_failure))
            count.call, sound = None, False
            if call.triggered:
                service, failure = draw(rates.service), draw(rates.failure)
                yield world.timeout(min(service, failure))
                sound = service < failure
            count.events, count.served = count.events + (1 if sound else 2), count.served + sound
            if not sound:
                yield world.timeout(draw(rates.repair))

    world.process(officer())
    world.process(requests())
    world.run(hours)
    return SimpleNamespace(events=count.events, share=count.served / count.requests)


def queue(_):
    rates = watch.WatchRates(40, 100, 6, 5, 1)
    works = (
        lambda: _simpy(rates, 5000),
        lambda: watch_simulation.simulate_channel(rates, 1),
        lambda: watch_simulation.simulate_team(rates, 1, False, 1),
    )
    runs = [work() for work in works]
    peer, *ours = (run.events / taken for run, taken in zip(runs, seconds(*works), strict=True))
    yield f"SimPy {peer:,.0f} events a second, Q {runs[0].share:.4f}; exact {watch.served_share(rates):.4f}"
    for name, speed, run in zip(("by cycles", "event by event"), ours, runs[1:], strict=True):
        yield f"{name} {speed:,.0f}, Q {run.share:.4f}; {speed / peer:.0f} times (target: at least 20)"
    yield _tenfold("4,000,000 cycles", lambda: watch_simulation.simulate_channel(rates, 1, cycles=4_000_000))


def _loop(ships, policy, count):
    """The paper's algorithm for each draw: step by step, with NumPy over the subsystems."""
    margins = []
    for i in range(count):
        system, threat, last = np.eye(3) - ships.coupling[i].T, 0.0, None
        fade = np.exp(-policy.memory_per_h[i] / 60)
        for minute in range(121):
            left = ships.effectiveness[i] * np.exp(-ships.decay_per_h[i] * minute / 60)
            total = ships.weight[i] @ np.linalg.solve(system, ships.failure_probability[i] * (1 - left))
            threat = 0.0 if last is None else fade * threat + (fade * last + total) / 120
            margin = 0.05 - total / ships.weight[i].sum() - policy.accumulation_weight[i] * threat
            last = total
        margins.append(margin)
    return np.array(margins)


def draws(_):
    ships, policy = barrier_degradation.draws(10_000, 1)
    [ours] = seconds(lambda: barriers.evolve(ships, policy, 120))
    found = []
    [peer] = seconds(lambda: found.append(_loop(ships, policy, 10_000)), repeats=1)
    gap = np.abs(found[0] - barriers.evolve(ships, policy, 120).margin[:, -1]).max()
    yield f"{ours:.3f} s; loop {peer:.1f} s; {peer / ours:.0f} times (target: at least 50); gap {gap:.0e}"
    yield _tenfold("100,000 draws", lambda: barriers.evolve(*barrier_degradation.draws(100_000, 1), 120))


def _tenfold(name, work):
    [taken] = seconds(work, repeats=3)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{name}: {taken:.3f} s, {peak / 1e6:.0f} MB of arrays"


def explorers(_):
    with contextlib.redirect_stdout(io.StringIO()):
        cells = {name: cells_of(name) for name in (*_catalog.papers(), "simulate_jam")}
    for name in cells:
        entry = _catalog.entry(name)
        explorer = Explorer(entry, SimpleNamespace(**entry.defaults), cells[name].your_case, [])
        [taken] = seconds(explorer.redraw, repeats=11)
        yield f"{name} redraws in {1e3 * taken:.0f} ms (target: under 300)"


ALL = [availability, queue, draws, explorers]
