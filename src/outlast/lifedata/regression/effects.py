"""From a maximum to the table of effects: coefficients, errors, bounds, ratios and tests of terms."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.confidence_bounds import profile, wald
from outlast.lifedata.newton import Function
from outlast.lifedata.regression.design import Design, Term
from outlast.lifedata.regression.maximum import Maximum
from outlast.lifedata.regression.one_sided import finite_bound
from outlast.lifedata.regression.results import Ends, Inference
from outlast.lifedata.sides import Sides, normal_scores
from outlast.lifedata.significance import ChiSquareTest, chi_square_test

_MOST_SEARCHED = 100
"""Infinite coefficients times all parameters. Wald's bounds are for large records, where each search is slow."""


@dataclass(frozen=True, eq=False)
class Estimator:
    """Figures of one maximum. Each is a linear form of theta, or one `over` another that is positive."""

    found: Maximum
    method: Inference
    confidence: float
    sides: Sides

    def figure(self, form: Floats, over: Floats | None = None) -> Function:
        linear = self.found.likelihood.linear
        return partial(linear, form) if over is None else lambda x: linear(form, x) / linear(over, x)

    def _at_maximum(self, form: Floats, over: Floats | None) -> Jet:
        return self.figure(form, over)(self.found.optimum.x)

    def value(self, form: Floats, over: Floats | None = None) -> float:
        return float(self._at_maximum(form, over))

    def error(self, form: Floats, over: Floats | None = None) -> float | None:
        if not self.found.is_finite(form):
            return None
        slope = self._at_maximum(form, over).slope[:, 0]
        return math.sqrt(slope @ self.found.optimum.covariance @ slope)

    def bounds_of(self, figure: Function, falling: bool = False) -> Ends:
        """A side that was not asked for is infinite. `falling` turns the sides, as for a hazard beside a life."""
        extreme = wald if self.method == "wald" else partial(profile, self.found.likelihood)
        scores = normal_scores(self.confidence, self.sides, falling)
        low, high = (z if math.isinf(z) else extreme(self.found.optimum, figure, z)[0] for z in scores)
        return low, high

    def bounds(self, form: Floats, over: Floats | None, estimate: float) -> Ends | None:
        """An infinite `estimate` is one of its own bounds."""
        if self.found.is_finite(form):
            return self.bounds_of(self.figure(form, over))
        if math.isnan(estimate) or (self.method == "wald" and self.found.level.size > _MOST_SEARCHED):
            return None
        z = normal_scores(self.confidence, self.sides)[estimate < 0]
        end = z if math.isinf(z) else finite_bound(self.found, form, over, estimate, z)
        return (estimate, end) if estimate < 0 else (end, estimate)

    def wald_test(self, forms: Floats, over: Floats | None) -> ChiSquareTest:
        jets = [self._at_maximum(form, over) for form in forms]
        values, slopes = np.array([float(jet) for jet in jets]), np.array([jet.slope[:, 0] for jet in jets])
        covariance = slopes @ self.found.optimum.covariance @ slopes.T
        return chi_square_test(values @ np.linalg.solve(covariance, values), len(forms))

    def coefficients(self, forms: Mapping[str, Floats], over: Floats | None = None) -> dict[str, Any]:
        """The fields of `Effects` that are about single coefficients."""
        values = {name: self.value(form, over) for name, form in forms.items()}
        if endless := {name: form for name, form in forms.items() if not self.found.is_finite(form)}:
            values |= zip(endless, self.found.limits(np.array(list(endless.values()))), strict=True)
        return {
            "coefficients": values,
            "standard_errors": {name: self.error(form, over) for name, form in forms.items()},
            "bounds": {name: self.bounds(form, over, values[name]) for name, form in forms.items()},
            "bounds_method": self.method,
        }

    def tests(
        self, design: Design, forms: Floats, over: Floats | None, loglik: Callable[[Design], float]
    ) -> dict[str, Any]:
        """Those that are tests. `loglik` fits a smaller design. Wald's test needs finite coefficients."""

        def lowered(smaller: Design) -> float | None:
            try:
                return loglik(smaller)
            except NoAnswerError:
                return None

        def ratio_test(lower: float | None, df: int) -> ChiSquareTest | None:
            return None if lower is None else chi_square_test(2 * (self.found.loglik - lower), df)

        def test_of(term: Term) -> ChiSquareTest | None:
            own = forms[term.columns]
            if self.method == "wald" and all(self.found.is_finite(form) for form in own):
                return self.wald_test(own, over)
            return ratio_test(lowered(design.without(term)), len(own))

        null = lowered(design.without(*design.terms))
        terms = {term.name: test_of(term) for term in design.terms}
        return {"terms": terms, "overall": ratio_test(null, design.size), "loglik_null": null}


def ratio(log: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(log))


def ratio_bounds(ends: Ends | None) -> Ends | None:
    return ends and (ratio(ends[0]), ratio(ends[1]))
