"""Box and Cox's (1964) powers of a response, and the power that suits a model best."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats
from scipy.optimize import brentq, minimize_scalar

from doe.analysis.linear.least_squares import LeastSquares
from doe.coding import Array

TRANSFORMS = ("log", "box-cox")
_POWERS = np.linspace(-5, 5, 41)


@dataclass(frozen=True)
class BoxCox:
    """The Box-Cox estimate of the best power λ of a response, as `Fit.box_cox` gives it.

    Attributes
    ----------
    power : float
        The maximum likelihood estimate of λ, between -5 and 5.
    low, high : float
        Its 95 % confidence interval, which is limited to the same range.
    """

    power: float
    low: float
    high: float

    @property
    def is_open(self) -> bool:
        """Return whether the runs rule out no power at all."""
        return bool(self.low == _POWERS[0] and self.high == _POWERS[-1])


@dataclass(frozen=True)
class Transform:
    """A Box-Cox transformation of a response, as `Fit.transform` gives it.

    It is `((y/unit)^power - 1)/power`, or the natural logarithm if the power is 0.

    Attributes
    ----------
    power : float
        Box and Cox's λ.
    unit : float
        A power of ten, in the response's units, that keeps rounding errors small. Usually 1.
    """

    power: float
    unit: float = 1.0

    @classmethod
    def of(cls, power: float, values: Array) -> "Transform":
        # Where y^power is tiny, taking 1 from it would round the response away.
        decades = float(np.log10(values).mean())
        return cls(power, 10.0 ** round(decades) if power * decades < -6 else 1.0)

    def apply(self, values: Array) -> Array:
        return np.asarray(special.boxcox(np.divide(values, self.unit), self.power))

    def undo(self, values: Array) -> Array:
        beyond = np.inf if self.power < 0 else 0.0
        inverse = self.unit * special.inv_boxcox(values, self.power)
        return np.where(1 + np.multiply(self.power, values) <= 0, beyond, inverse)

    def label(self, name: str) -> str:
        scaled = name if self.unit == 1 else f"({name}/{self.unit:g})"
        power = f"{self.power:.10g}"
        return f"({scaled}^{power} - 1)/{power}" if self.power else f"ln({name})"


def log_likelihood(fit: LeastSquares, values: Array, powers: Array) -> Array:
    """Return the profile log-likelihood of each power, less a constant."""
    # Over their geometric mean, the values need no Jacobian.
    transformed = special.boxcox((values / stats.gmean(values))[:, None], powers)
    residuals = fit.unexplained(transformed - transformed.mean(axis=0))
    return np.asarray(-len(values) / 2 * np.log(np.maximum(np.sum(residuals**2, axis=0), 1e-300)))


def box_cox(fit: LeastSquares, values: Array) -> BoxCox | None:
    """Return None unless the values are positive, and the model leaves some error."""
    if values.min() <= 0 or fit.residual_df < 2:
        return None

    def likelihood(power: float) -> float:
        return float(log_likelihood(fit, values, np.array([power]))[0])

    profile = log_likelihood(fit, values, _POWERS)
    start = _POWERS[profile.argmax()]
    bounds = np.clip([start - 0.25, start + 0.25], _POWERS[0], _POWERS[-1])
    found = minimize_scalar(lambda x: -likelihood(x), bounds=bounds, options={"xatol": 1e-9}).x
    best = float(max(found, start, key=likelihood))
    level = likelihood(best) - stats.chi2.ppf(0.95, 1) / 2

    def limit(end: float) -> float:
        if likelihood(end) >= level:
            return float(end)
        return float(brentq(lambda power: likelihood(power) - level, best, end))

    return BoxCox(best, limit(_POWERS[0]), limit(_POWERS[-1]))
