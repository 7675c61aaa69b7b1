"""The forces on a tanker under way, by the modular method of the Manoeuvring Modelling Group (MMG).

Hull, propeller, rudder and air each add a surge force X, a sway force Y and a yaw moment N. The hull is the
tanker KVLCC2's, scaled to other main dimensions. The propeller may go astern. The water is deep.

SI units. The origin is at midships, x forward and y to starboard; heading, yaw rate and rudder angle are
positive to starboard. Every value may be an array, with one entry for each ship or draw.
"""

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np

from navrisk.models._types import Real, require

__all__ = ["accelerations", "revolutions_for", "tanker"]

KNOT = 1852 / 3600


def tanker(
    length_m: Real,
    beam_m: Real,
    draught_m: Real,
    block_coefficient: Real,
    service_speed_kn: Real,
    constants: Mapping[str, Real],
    side_area_m2: Real | None = None,
) -> SimpleNamespace:
    """A ship's coefficients, from her length overall and other main dimensions. They join the `constants`.

    `side_area_m2`, above the water, replaces that of a loaded tanker.
    """
    for name, value in (("length_m", length_m), ("beam_m", beam_m), ("draught_m", draught_m)):
        require(name, value, above=True)
    require("block_coefficient", block_coefficient, 0, 1, above=True)
    s = SimpleNamespace(**constants)
    s.length_m, s.beam_m = length_m, beam_m
    s.L = L = s.perpendiculars * length_m
    B, T, Cb = beam_m, draught_m, block_coefficient + s.block_change
    s.service_speed = (service_speed_kn + s.service_speed_change_kn) * KNOT
    require("service_speed_kn", s.service_speed, above=True)

    ours = _form(s, L, B, T, Cb)
    parents = _form(s, s.parent_length_m, s.parent_beam_m, s.parent_draught_m, s.parent_block)
    for name in ours:
        setattr(s, name, constants[name] * ours[name] / parents[name])
    s.N_r = s.N_r * s.stability_factor
    friction = 0.075 / (np.log10(s.service_speed * L / s.viscosity) - 2) ** 2  # the ITTC 1957 line
    s.R_0 = s.resistance_factor * (s.form_factor * friction + s.roughness) * (s.wetted_sides + Cb * B / T)

    s.q = s.water_density * L * T / 2
    mass = s.water_density * Cb * L * B * T
    s.surge_mass, s.sway_mass = mass + s.m_x * s.q * L, mass + s.m_y * s.q * L
    s.first_moment = s.gravity_centre * L * mass
    s.inertia = mass * L**2 * (s.gyration**2 + s.gravity_centre**2) + s.J_z * s.q * L**3

    s.D = s.propeller_diameter * T
    s.rudder_area = s.parent_rudder_m2 * L * T / (s.parent_length_m * s.parent_draught_m)
    s.in_race = np.minimum(1, s.D / (s.parent_rudder_span_m * T / s.parent_draught_m))
    s.wake_ratio = s.wake_ratio_0 + s.wake_ratio_1 * (1 - s.wake)
    s.side_area = s.windage_factor * length_m * (s.freeboard * T + s.side_top_m)
    if side_area_m2 is not None:
        s.side_area = s.windage_factor * side_area_m2
    s.front_area = s.windage_factor * B * (s.freeboard * T + s.front_top_m)
    return s


def _form(s: SimpleNamespace, L: Real, B: Real, T: Real, Cb: Real) -> dict[str, Real]:
    """Published formulas for some coefficients. Only their ratios between two hulls are used."""
    k, c = 2 * T / L, Cb * B / L
    return {
        "Y_v": np.pi * k / 2 + s.sway_fullness * c,
        "Y_r": c,
        "N_v": k,
        "N_r": s.yaw_damping * k - k**2,
        "m_x": c,
        "m_y": k * (1 + s.m_y_fullness * Cb * B / T + s.m_y_beam * (B / L) ** 2),
        "J_z": k * (1 / 12 + s.J_z_fullness * Cb * B / T + s.J_z_beam * B / L),
    }


def revolutions_for(ship: SimpleNamespace, speed: Real) -> Real:
    """Revolutions per second at which thrust equals the hull's resistance at this speed."""
    s, inflow = ship, speed * (1 - ship.wake)
    needed = s.q * speed**2 * s.R_0 / ((1 - s.thrust_deduction) * s.water_density * s.D**2)
    b, c = s.k_1 * inflow, s.k_2 * inflow**2 - needed
    return (-b + np.sqrt(b * b - 4 * s.k_0 * c)) / (2 * s.k_0 * s.D)


def accelerations(
    ship: SimpleNamespace,
    u: Real,
    v: Real,
    r: Real,
    rudder: Real,
    n: Real,
    wind: Real = 0,
    wind_from: Real = 0,
) -> tuple[Real, Real, Real]:
    """du/dt, dv/dt and dr/dt for a ship with headway.

    `rudder` is in radians, and `n` in revolutions per second, negative astern. `wind_from` is the true
    wind's bearing from the bow, in radians.
    """
    s = ship
    U = np.hypot(u, v)
    drift, turn = np.arctan2(-v, u), r * s.L / U
    X_hull, Y_hull, N_hull = _hull(s, U, v / U, turn)
    X_screw, Y_screw, N_screw, along = _propeller(s, u, drift, turn, n)
    X_rudder, Y_rudder, N_rudder = _rudder(s, U, drift, turn, along, rudder, n)
    X_air, Y_air, N_air = _air(s, u + wind * np.cos(wind_from), v + wind * np.sin(wind_from))
    X = X_hull + X_screw + X_rudder + X_air + (s.sway_mass * v + s.first_moment * r) * r
    Y = Y_hull + Y_screw + Y_rudder + Y_air - s.surge_mass * u * r
    N = N_hull + N_screw + N_rudder + N_air - s.first_moment * u * r
    # Sway and yaw are coupled, since the centre of gravity is not at midships.
    determinant = s.sway_mass * s.inertia - s.first_moment**2
    sway = (s.inertia * Y - s.first_moment * N) / determinant
    yaw = (s.sway_mass * N - s.first_moment * Y) / determinant
    return X / s.surge_mass, sway, yaw


def _hull(s: SimpleNamespace, U: Real, v: Real, r: Real) -> tuple[Real, Real, Real]:
    """`v` and `r` are without dimension here."""
    vv, rr, pressure = v * v, r * r, s.q * U * U
    X = -s.R_0 + (s.X_vv + s.X_vvvv * vv) * vv + s.X_vr * v * r + s.X_rr * rr
    Y = (s.Y_v + s.Y_vvv * vv + s.Y_vrr * rr) * v + (s.Y_r + s.Y_vvr * vv + s.Y_rrr * rr) * r
    N = (s.N_v + s.N_vvv * vv + s.N_vrr * rr) * v + (s.N_r + s.N_vvr * vv + s.N_rrr * rr) * r
    return pressure * X, pressure * Y, pressure * s.L * N


def _propeller(
    s: SimpleNamespace, u: Real, drift: Real, turn: Real, n: Real
) -> tuple[Real, Real, Real, Real]:
    """The propeller's forces, and the flow along the ship that it leaves for the rudder."""
    angle = drift - s.propeller_place * turn
    gain = np.where(angle > 0, s.wake_gain_plus, s.wake_gain_minus)
    inflow = u * (1 - s.wake) * (1 - gain * np.expm1(-s.wake_decay * np.abs(angle)))
    tip, astern = n * s.D, n < 0
    ahead = np.maximum(tip, 0)
    # Thrust over ρD². With the shaft at rest or astern, this is the drag of a locked propeller.
    thrust = (s.k_0 * ahead + s.k_1 * inflow) * ahead + s.k_2 * inflow * inflow
    J = np.maximum(u / np.minimum(tip, -1e-9), s.least_advance)
    reversed_tip = (tip - ahead) ** 2
    braking = reversed_tip * np.where(s.astern_knee <= J, s.astern_0 + s.astern_1 * J, s.astern_flat)
    pushing, disc = (1 - s.thrust_deduction) * thrust, s.water_density * s.D**2
    X = disc * np.where(astern, np.minimum(braking, pushing), pushing)

    far, near = s.side_knee_far > J, s.side_knee_near < J
    y = np.where(far, s.y_far_0 + s.y_far_1 * J, np.where(near, s.y_near, s.y_middle_0 + s.y_middle_1 * J))
    m = np.where(far, s.n_far_0 + s.n_far_1 * J, np.where(near, s.n_near, s.n_middle_0 + s.n_middle_1 * J))
    side = s.side_force * s.side_force_scale * disc * reversed_tip

    wake = s.wake_ratio * inflow
    race_ahead = s.race * (np.sqrt(inflow * inflow + 8 / np.pi * np.maximum(thrust, 0)) - inflow)
    race = wake + race_ahead - s.race_astern * np.sqrt(8 / np.pi * np.abs(braking))
    square = (
        s.in_race * race * np.abs(race) + (1 - s.in_race) * wake * wake + astern * s.inflow_astern * u * u
    )
    return X, side * y, side * s.L * m, np.copysign(np.sqrt(np.abs(square)), square)


def _rudder(
    s: SimpleNamespace, U: Real, drift: Real, turn: Real, along: Real, angle: Real, n: Real
) -> tuple[Real, Real, Real]:
    attack = drift - s.rudder_flow_place * turn
    across = U * attack * np.where(attack > 0, s.straightening_plus, s.straightening_minus)
    sine, cosine = np.sin(angle), np.cos(angle)
    factor = s.rudder_factor * np.where(n < 0, s.rudder_astern_factor, 1)
    lift = s.water_density / 2 * s.rudder_lift * s.rudder_area * factor
    normal = lift * np.hypot(along, across) * (along * sine - across * cosine)
    sideways, lever = normal * cosine, (s.rudder_place + s.hull_lift * s.hull_lift_place) * s.L
    return (s.rudder_drag_deduction - 1) * normal * sine, -(1 + s.hull_lift) * sideways, -lever * sideways


def _air(s: SimpleNamespace, ahead: Real, abeam: Real) -> tuple[Real, Real, Real]:
    """Blendermann's wind load, for the air's speed as felt on board. It acts in a calm too."""
    speed = np.hypot(ahead, abeam) + 1e-12
    cosine, sine = ahead / speed, abeam / speed
    front = s.front_area * np.where(ahead >= 0, s.wind_ahead, s.wind_astern)
    side = s.side_area * s.wind_abeam
    oblique = 1 - 2 * s.wind_cross * (1 - front / side) * (sine * cosine) ** 2
    pressure = s.air_density / 2 * speed * speed / oblique
    Y = -pressure * side * sine
    lever = s.length_m * (s.windage_centre - s.wind_lever * (np.arccos(cosine) - np.pi / 2))
    return -pressure * front * cosine, Y, Y * lever
