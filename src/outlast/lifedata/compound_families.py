"""Families made from others: after a shift, with units that never fail, in two populations, or by failure mode."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from outlast import laws
from outlast._base.arrays import Floats
from outlast.lifedata.autodiff import Jet, Times, exp, log, log_rest, log_sum, softplus, value_of
from outlast.lifedata.families import Family, Normal, Parameter, Theta
from outlast.lifedata.sample import Rows

T = TypeVar("T")


class Shifted(Family):
    """Its last coordinate is the log of the gap between the shift and the first failure."""

    def __init__(self, base: Family, first: float) -> None:
        self.base, self.first, self.name = base, first, base.name
        self.parameters = (*base.parameters, Parameter("shift", "before", 1, first))

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return self.base.log_density(theta[:-1], exp(theta[-1]) + (t - self.first))

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        age = exp(theta[-1]) + (t - self.first)
        begun = age.value > 0
        return self.base.log_reliability(theta[:-1], age.where(begun, 1.0)).where(begun, 0.0)

    def log_mean(self, theta: Theta) -> Jet:
        return log(exp(self.base.log_mean(theta[:-1])) + (self.first - exp(theta[-1])))

    def law(self, theta: Sequence[float], unit: float) -> laws.Law:
        return self.base.law(theta[:-1], unit).shifted(self.parameters[-1].value(theta[-1], unit))


class LimitedFailure(Family):
    """Only a share `p` of the units can fail at all."""

    def __init__(self, base: Family) -> None:
        self.base, self.name = base, base.name
        self.parameters = (*base.parameters, Parameter("p", "logit"))

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return self.base.log_density(theta[:-1], t) - softplus(-theta[-1])

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return _blended(theta[-1], self.base.log_reliability(theta[:-1], t), theta[-1] * 0.0)

    def law(self, theta: Sequence[float], unit: float) -> laws.Law:
        p = self.parameters[-1].value(theta[-1], unit)
        return laws.Mixture((self.base.law(theta[:-1], unit), laws.Piecewise((0.0,), (0.0,))), (p, 1 - p))


class TwoPopulations(Family):
    """A share `p` of the units follows the first law, and the rest the second."""

    def __init__(self, base: Family) -> None:
        self.base, self.name, self.size = base, base.name, len(base.parameters)
        both = (replace(p, name=f"{p.name}_{i}") for i in (1, 2) for p in base.parameters)
        self.parameters = (*both, Parameter("p", "logit"))

    def halves(self, theta: Sequence[T]) -> tuple[Sequence[T], Sequence[T]]:
        return theta[: self.size], theta[self.size : -1]

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        first, second = (self.base.log_density(half, t) for half in self.halves(theta))
        return log_sum(first - softplus(-theta[-1]), second - softplus(theta[-1]))

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return _blended(theta[-1], *(self.base.log_reliability(half, t) for half in self.halves(theta)))

    def log_mean(self, theta: Theta) -> Jet:
        first, second = (
            half[0] if type(self.base) is Normal else exp(self.base.log_mean(half)) for half in self.halves(theta)
        )
        return log(first * exp(-softplus(-theta[-1])) + second * exp(-softplus(theta[-1])))

    def law(self, theta: Sequence[float], unit: float) -> laws.Law:
        p = self.parameters[-1].value(theta[-1], unit)
        return laws.Mixture(tuple(self.base.law(half, unit) for half in self.halves(theta)), (p, 1 - p))


def _blended(log_odds: Jet, first: Jet, second: Jet) -> Jet:
    """The log reliability of a mixture. While few have failed it is summed from the failures, to keep its digits."""
    a, b = -softplus(-log_odds), -softplus(log_odds)
    working = log_sum(first + a, second + b)
    early = [log_rest(part).where(part.value > -700, 0.0) + share for part, share in ((first, a), (second, b))]
    failed = log_sum(*early)
    return working.where(working.value < -0.1, log_rest(failed).where(failed.value > -700, 0.0))


_STEPS = np.arange(-4, 4.01, 1 / 12)
_NODES = 1 / (1 + np.exp(-math.pi * np.sinh(_STEPS)))
_WEIGHTS = _NODES * _NODES[::-1] * np.cosh(_STEPS)


class ByMode(Family):
    """Independent causes race, and the first ends the life. A failure's mark says which it was."""

    name = "competing"

    def __init__(self, causes: Mapping[str, Family]) -> None:
        self.causes = causes
        self.parameters = tuple(
            replace(p, name=f"{mode}.{p.name}") for mode, family in causes.items() for p in family.parameters
        )

    def _each(self, theta: Sequence[T]) -> Iterator[tuple[Family, Sequence[T]]]:
        for family in self.causes.values():
            yield family, theta[: len(family.parameters)]
            theta = theta[len(family.parameters) :]

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        hazard = theta[0] * 0.0 - np.full(len(value_of(t)), np.inf)
        for i, (family, own) in enumerate(self._each(theta)):
            part = family.log_density(own, t) - family.log_reliability(own, t)
            hazard = log_sum(hazard, part) if marks is None else part.where(marks[0] == i, hazard)
        return hazard + self.log_reliability(theta, t)

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return sum((family.log_reliability(own, t) for family, own in self._each(theta)), theta[0] * 0.0)

    def log_between(self, theta: Theta, rows: Rows) -> Jet:
        """The chance of a failure in the interval, times its mode's share of the density there (tanh-sinh rule)."""
        assert rows.width is not None
        t = (rows.t[:, None] + rows.width[:, None] * _NODES).ravel()
        marks = None if rows.marks is None else np.repeat(rows.marks, len(_NODES), axis=1)

        def log_area(log_density: Jet) -> Jet:
            top: Floats = log_density.value.reshape(-1, len(_NODES)).max(axis=1)
            scaled = log_density - np.repeat(top, len(_NODES))
            f = exp(scaled).where(scaled.value > -700, 0.0)
            parts = (part.reshape(*part.shape[:-1], -1, len(_NODES)) @ _WEIGHTS for part in (f.value, f.slope, f.curve))
            return log(Jet(*parts)) + top

        share = log_area(self.log_density(theta, t, marks)) - log_area(self.log_density(theta, t))
        return self.log_within(theta, rows) + share

    def log_within(self, theta: Theta, rows: Rows) -> Jet:
        return super().log_between(theta, rows._replace(marks=None))

    def knots(self, theta: Sequence[float]) -> Floats:
        """Nothing is left beyond the last knot of the cause that ends first."""
        each = [family.knots(own) for family, own in self._each(theta)]
        return np.concatenate(each).clip(max=min(own[-1] for own in each))

    def law(self, theta: Sequence[float], unit: float) -> laws.Law:
        return laws.Competing(tuple(family.law(own, unit) for family, own in self._each(theta)))
