"""The cost of averting a fatality, as in IMO's Formal Safety Assessment (MSC-MEPC.2/Circ.12)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from navrisk.models._types import FloatArray, Real

__all__ = ["Appraisal", "annuity", "appraise"]


@dataclass(frozen=True)
class Appraisal:
    """Fatalities averted ΔR, the gross and net cost of each, and the worth: criterion × ΔR - net cost."""

    averted: FloatArray
    gross: FloatArray
    net: FloatArray
    worth: FloatArray


def annuity(years: Real, rate: Real) -> Real:
    """Present value of 1 at the end of each year: (1 - (1 + r)^-n) / r, which is n for r = 0."""
    force = np.log1p(rate)
    return years * exprel(-force * years) / exprel(force)


def appraise(averted: Real, cost: Real, benefit: Real, criterion: float) -> Appraisal:
    """GCAF = ΔC / ΔR and NCAF = (ΔC - ΔB) / ΔR. Neither has a value unless fatalities are averted."""
    saved = np.where(averted > 0, averted, np.nan)
    return Appraisal(averted, cost / saved, (cost - benefit) / saved, criterion * averted - (cost - benefit))
