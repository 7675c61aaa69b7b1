"""The manoeuvring model against one call of SciPy's `solve_ivp` for each run."""

import numpy as np
from measure import seconds
from scipy.integrate import solve_ivp

from navrisk.models import jam_trials
from navrisk.models.manoeuvring import KNOT, accelerations, revolutions_for, tanker
from navrisk.papers import inputs

SIZES = ["length_m", "beam_m", "draught_m", "block_coefficient", "service_speed_kn"]
CASES = [(5, 0), (5, 10), (10, 0), (10, 10)]
DRAWS, PEERS_DRAWS = 300, 5


def _ours(ships, values, step_s):
    angles, winds = np.array(CASES).T[:, :, None, None]
    ship = tanker(*ships.T[:, :, None], values)
    return jam_trials.run(ship, 8, angles, winds, np.linspace(6, 3, 7), step_s).offsets_m[..., -1]


def _one(ship, angle, wind, rtol):
    times = [5, 10 + ship.reversal_s / 2, 10 + ship.reversal_s]
    orders = [
        revolutions_for(ship, 8 * KNOT),
        0,
        -ship.astern_share * revolutions_for(ship, ship.service_speed),
    ]

    def rates(time, state):
        u, v, r, _, _, heading = state
        n, sine, cosine = np.interp(time, times, orders), np.sin(heading), np.cos(heading)
        forces = accelerations(ship, u, v, r, np.radians(angle), n, wind, -np.pi / 2 - heading)
        return [*forces, u * cosine - v * sine, u * sine + v * cosine, r]

    def slow(_, state):
        return np.hypot(*state[:2]) - 3 * KNOT

    slow.terminal = True
    [end] = solve_ivp(
        rates, (0, 3000), [8 * KNOT, 0, 0, 0, 0, 0], events=slow, rtol=rtol, atol=1e-9
    ).y_events[0]
    return end[4] + ship.length_m / 2 * np.sin(end[5])


def _peer(ships, values, rtol):
    draws = [
        {name: np.broadcast_to(each, DRAWS)[i] for name, each in values.items()} for i in range(PEERS_DRAWS)
    ]
    return np.array(
        [[[_one(tanker(*ship, draw), *case, rtol) for draw in draws] for ship in ships] for case in CASES]
    )


def jams(_):
    constants, ships = inputs("fairway_risk", "manoeuvring"), inputs("fairway_risk", "simulated_ships")
    ships, values = ships[SIZES].to_numpy(), jam_trials.draw_unknowns(constants, DRAWS, seed=1)
    base, band, peer = seconds(
        lambda: _ours(ships, constants["value"].to_dict(), 1),
        lambda: _ours(ships, values, 2),
        lambda: _peer(ships, values, 1e-4),
        repeats=3,
    )
    peer *= DRAWS / PEERS_DRAWS
    exact = _peer(ships, values, 1e-8)
    errors = [
        abs(each[..., :PEERS_DRAWS] - exact).max()
        for each in (_ours(ships, values, 2), _peer(ships, values, 1e-4))
    ]
    yield f"12 base runs in {base:.2f} s (target: under 0.5)"
    yield f"a band of {DRAWS} draws in {band:.2f} s (target: under 5)"
    yield (
        f"solve_ivp would take {peer:.0f} s, from {PEERS_DRAWS} draws: {peer / band:.0f} times (target: "
        "at least 20)"
    )
    yield f"largest error of an offset: {errors[0]:.2f} m, and {errors[1]:.2f} m for solve_ivp"


ALL = [jams]
