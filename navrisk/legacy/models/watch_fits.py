"""Regressions of Q on the service and repair rates (Plotnikov et al., Eqs. 10-15)."""

from dataclasses import dataclass

import numpy as np
from statsmodels.regression.linear_model import OLS

from navrisk.models._types import FloatArray
from navrisk.models.watch import CRITICAL_SHARE, WatchRates, served_share

__all__ = ["Fit", "Surface", "fit_quadratic", "fit_reciprocal"]


@dataclass(frozen=True)
class Surface:
    """Q over a range of service rates μ and repair rates γ; the other three come from `rates`."""

    rates: WatchRates
    service_range: tuple[float, float]
    repair_range: tuple[float, float]

    def grid(
        self, service_steps: int = 7, repair_steps: int = 6
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """μ, γ and Q on an even grid. The default is the grid that the paper's fits imply."""
        service, repair = np.meshgrid(
            np.linspace(*self.service_range, service_steps), np.linspace(*self.repair_range, repair_steps)
        )
        return service, repair, served_share(self.rates.but(service=service, repair=repair))


@dataclass(frozen=True)
class Fit:
    """A least-squares fit. `exact` and `fitted` hold Q on the grid; R² and σ are on the scale of Q."""

    terms: tuple[str, ...]
    coefficients: FloatArray
    standard_errors: FloatArray
    exact: FloatArray
    fitted: FloatArray

    @property
    def r_squared(self) -> float:
        return float(1 - np.mean((self.exact - self.fitted) ** 2) / self.exact.var())

    @property
    def sigma(self) -> float:
        """The residual standard deviation."""
        return float(np.sqrt(np.sum((self.exact - self.fitted) ** 2) / (self.exact.size - len(self.terms))))

    @property
    def worst_error(self) -> float:
        """The largest absolute residual."""
        return float(np.abs(self.exact - self.fitted).max())

    @property
    def misjudged(self) -> int:
        """Grid points that the fit puts on the wrong side of the critical share."""
        return int(np.sum((self.exact < CRITICAL_SHARE) != (self.fitted < CRITICAL_SHARE)))


def _design(*terms: FloatArray) -> FloatArray:
    return np.column_stack([np.ones(terms[0].size), *(term.ravel() for term in terms)])


def _solve(values: FloatArray, design: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    scale = np.abs(design).max(axis=0)  # rates may be of any size; like columns keep the fit well posed
    result = OLS(values.ravel(), design / scale).fit()
    return result.params / scale, result.bse / scale, result.fittedvalues.reshape(values.shape)


def fit_quadratic(surface: Surface, service_steps: int = 7, repair_steps: int = 6) -> Fit:
    """The paper's fit: Q on 1, γ, γ², μ and μ², with no cross term."""
    service, repair, exact = surface.grid(service_steps, repair_steps)
    coefficients, errors, fitted = _solve(exact, _design(repair, repair**2, service, service**2))
    return Fit(("1", "γ", "γ²", "μ", "μ²"), coefficients, errors, exact, fitted)


def fit_reciprocal(surface: Surface) -> Fit:
    """1/Q on 1, 1/μ, 1/γ and 1/(μγ). Eq. 9 has just this form, so the fit is exact."""
    service, repair, exact = surface.grid()
    coefficients, errors, fitted = _solve(1 / exact, _design(1 / service, 1 / repair, 1 / (service * repair)))
    return Fit(("1", "1/μ", "1/γ", "1/(μγ)"), coefficients, errors, exact, 1 / fitted)
