"""The ship, the jam and the model's constants, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models._types import Real, require
from navrisk.models.manoeuvring import tanker
from navrisk.papers import inputs


@dataclass(frozen=True)
class Ship:
    """A ship with one propeller of fixed pitch. `length_m` is overall.

    `side_area_m2` is what the wind meets from abeam. None takes a loaded tanker's.
    """

    length_m: float
    beam_m: float
    draught_m: float
    block_coefficient: float
    service_speed_kn: float
    side_area_m2: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "side_area_m2" or value is not None:
                require(name, value, above=True)
        if not 3 <= self.length_m / self.beam_m <= 12:
            raise InputError(
                f"length_m {self.length_m:g} and beam_m {self.beam_m:g} make no hull that this model can "
                "run. Give both for your ship: the length must be 3 to 12 beams."
            )
        if not 1.5 <= self.beam_m / self.draught_m <= 7:
            raise InputError(
                f"beam_m {self.beam_m:g} and draught_m {self.draught_m:g} make no hull that this model can "
                "run. Give both for your ship: the beam must be 1.5 to 7 draughts."
            )

    def _model(self, values: Mapping[str, Real]) -> SimpleNamespace:
        return tanker(**vars(self), constants=values)


@dataclass(frozen=True)
class Jam:
    """The wind blows across the fairway towards the side of the jam, or from that side if negative."""

    speed_kn: float = 8.0
    rudder_deg: float = 5.0
    wind_ms: float = 0.0
    anchor_kn: float = 3.5

    def __post_init__(self) -> None:
        if self.anchor_kn >= self.speed_kn:
            raise InputError(
                f"anchor_kn {self.anchor_kn:g} must be below speed_kn {self.speed_kn:g}: "
                "the run goes from the speed at the jam down to the speed for anchoring."
            )


def constants_of(
    reversal_s: float = 60.0, astern_share: float = 0.8, engine_known: bool = False, propeller: str = "right"
) -> pd.DataFrame:
    """The model's constants, with your engine's. Those with a `low` and a `high` are the unknowns.

    Unless `engine_known`, the two engine values keep their usual doubt, in proportion to the value given.
    """
    if propeller not in ("right", "left"):
        raise InputError(f"propeller is {propeller!r}. Give right or left.")
    constants, spread = inputs("fairway_risk", "manoeuvring"), ["low", "high"]
    for name, value in (("reversal_s", reversal_s), ("astern_share", astern_share)):
        require(name, value, above=True)
        constants.loc[name, spread] = constants.loc[name, spread] * value / constants["value"][name]
        constants.loc[name, "value"] = value
        if engine_known:
            constants.loc[name, spread] = np.nan
            constants.loc[name, ["status", "source"]] = ["given", "yours"]
    if propeller == "left":
        value, low, high = constants.loc["side_force", ["value", *spread]]
        constants.loc["side_force", ["value", *spread]] = [-value, -high, -low]
    return constants
