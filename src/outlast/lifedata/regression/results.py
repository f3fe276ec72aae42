"""The result of `fit --covariates`. A coefficient goes by its column, or for a category by `column=level`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, Interval, Result
from outlast.laws import Law
from outlast.lifedata.records import Records
from outlast.lifedata.regression.cox import Ties
from outlast.lifedata.sides import Sides
from outlast.lifedata.significance import ChiSquareTest

Ends = tuple[float, float]
Inference = Literal["likelihood-ratio", "wald"]


@dataclass(frozen=True)
class Covariate:
    """A category has `levels`, each of which is compared with the `reference`. A number has neither."""

    name: str
    levels: tuple[str, ...] | None
    reference: str | None


@dataclass(frozen=True, kw_only=True)
class Effects:
    """What both models give. A coefficient with no finite estimate is infinite, or NaN, and has no error.

    If it is infinite, its other bound is by the likelihood ratio in any case.

    `terms` tests each covariate as a whole with the others kept, and `overall` all of them against none. The bounds
    and the tests of terms are by the `bounds_method`.
    """

    coefficients: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    bounds: Mapping[str, Ends | None]
    bounds_method: Inference
    hazard_ratios: Mapping[str, float] | None
    hazard_ratio_bounds: Mapping[str, Ends | None] | None
    terms: Mapping[str, ChiSquareTest | None]
    overall: ChiSquareTest | None
    loglik: float
    loglik_null: float | None


@dataclass(frozen=True)
class LawTried:
    """`reason` says why it has no estimate, if it has none."""

    law: str
    loglik: float | None
    aicc: float | None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class LifeRegression(Effects):
    """The coefficients are of ln scale, which for the lognormal law is mu. A life ratio is the exponential of one.

    `sigma` is the scale of log life: 1 / `shape`, for a law that has one. Only Weibull and exponential laws have
    hazard ratios. `laws` are all that were tried, the lowest AICc first. `common_shape` tests whether one shape, or
    sigma, suits all the levels of each term.
    """

    law: str
    shape: float | None
    shape_bounds: Ends | None
    sigma: float
    sigma_bounds: Ends | None
    life_ratios: Mapping[str, float]
    life_ratio_bounds: Mapping[str, Ends | None]
    aicc: float
    laws: tuple[LawTried, ...]
    common_shape: Mapping[str, ChiSquareTest]


@dataclass(frozen=True, kw_only=True)
class CoxRegression(Effects):
    """The coefficients are of ln hazard. `proportionality` tests whether each term's hazard ratio holds at all ages."""

    ties: Ties
    proportionality: Mapping[str, ChiSquareTest]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Regression(Result):
    """Two regressions of the lives. The figures from `parameters` on are those of the first, at the levels of `use`."""

    covariates: tuple[Covariate, ...]
    units: int
    failures: int
    time_unit: str | None
    confidence: float
    sides: Sides
    """Of the bounds on each figure but the unreliability. The tests are two-sided in any case."""
    regression: LifeRegression | None
    cox: CoxRegression | None
    use: Mapping[str, float | str]
    parameters: Mapping[str, float] | None = field(default=None, metadata=ON_REQUEST)
    mean: float | None = field(default=None, metadata=ON_REQUEST)
    times: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    reliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    unreliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    percent_life: Mapping[float, float] | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    _law: Law | None = field(default=None, metadata=HIDDEN)
    _records: Records = field(metadata=HIDDEN)

    @property
    def law(self) -> Law:
        """The law at the levels of `use`. A system that is built on it takes it as exact."""
        if self._law is None:
            raise NoAnswerError(msg("there is no law at these levels. The warnings say why."), self._records.source)
        return self._law


def regressed_records(result: Regression) -> Records:
    return result._records
