"""Reliability growth: whether failures thin out under test, the MTBF reached, and the testing still needed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError, suggest
from outlast._base.intervals import normal_score, normal_tails
from outlast._base.messages import msg
from outlast._base.results import EXACT, HIDDEN, NUMERICAL, ON_REQUEST, Figures, Result
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.confidence_bounds import profile
from outlast.lifedata.growth_models import MODELS, GrowthModel, History, JelinskiMoranda
from outlast.lifedata.records import Records

_FAR_AHEAD = 5
"""A forecast of this many times the testing so far rests on the model more than on the records."""


@dataclass(frozen=True)
class Trend:
    """Laplace's test. A negative statistic means that failures thin out; the p-value is two-sided."""

    statistic: float
    p_value: float


@dataclass(frozen=True)
class GrowthRefusal:
    model: str
    reason: str


@dataclass(frozen=True, kw_only=True, eq=False)
class GrowthFit:
    """`mtbf` is that reached by the end of the test. `bounds` cover it and the parameters."""

    model: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    loglik: float
    aicc: float
    mtbf: float
    remaining_faults: float | None
    further_time: float | None = field(default=None, metadata=ON_REQUEST)
    further_failures: float | None = field(default=None, metadata=ON_REQUEST)
    _model: GrowthModel = field(metadata=HIDDEN, repr=False)
    _x: Floats = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Growth(Result):
    """The models that were fitted, best first."""

    best: str | None
    fits: tuple[GrowthFit, ...]
    refused: tuple[GrowthRefusal, ...]
    trend: Trend | None
    failures: int
    end: float
    time_unit: str | None
    confidence: float
    target: float | None = field(default=None, metadata=ON_REQUEST)
    _history: History = field(metadata=HIDDEN)


def history_of(result: Growth) -> History:
    return result._history


def expected_failures(fit: GrowthFit, shares: Floats) -> Floats:
    """The failures that a fitted model expects by each share of the whole observation."""
    return fit._model.expected(fit._x, shares)


def model_title(name: str) -> str:
    return {
        "crow_amsaa": msg("Crow-AMSAA"), "goel_okumoto": msg("Goel-Okumoto (Musa)"),
        "jelinski_moranda": msg("Jelinski-Moranda"), "schick_wolverton": msg("Schick-Wolverton"),
    }[name]  # fmt: skip


def _model_named(name: str) -> str:
    key = name.strip().lower().replace("-", "_")
    key = "goel_okumoto" if key == "musa" else key
    if key not in MODELS:
        raise InputError(msg('no model is named "{name}". {remedy}', name=name, remedy=suggest(key, MODELS)))
    return key


def _history(records: Records, gaps: bool) -> History:
    records.refuse_right_truncation("growth")
    failed, lower, upper = records.failed, records.lower, records.upper
    if records.entry is not None or (gaps and (not records.timed or (records.count != 1).any())):
        raise InputError(msg("growth takes no entry, and --gaps no counts or intervals. Remove them."), records.source)
    if gaps:
        lower = upper = np.cumsum(lower)
    end = float(np.where(failed, upper, lower).max())
    if (early := ~failed & (lower < end)).any():
        raise InputError(
            msg("a suspended row ends the observation, so it comes last. For the lives of several units, use fit."),
            records.place(int(np.argmax(early))),
        )
    if not records.timed and (mixed := failed & records.exact).any():
        raise InputError(
            msg("a failure time stands among intervals. Give all times, or all counts in intervals."),
            records.place(int(np.argmax(mixed))),
        )
    kept = np.flatnonzero(records.failure_count)
    kept = kept[np.argsort(upper[kept], kind="stable")]
    if not len(kept) or not end:
        raise NoAnswerError(
            msg("there are no failures to find a trend in. For a bound on the MTBF, use fit."), records.source
        )
    since = None if records.timed else lower[kept]
    if since is not None and (overlap := since[1:] < upper[kept][:-1]).any():
        raise InputError(msg("two intervals overlap. Count each failure once."), records.place(kept[1:][overlap][0]))
    return History(upper[kept] / end, records.count[kept], None if since is None else since / end, end)


def _trend(history: History, ends_at_failure: bool) -> Trend | None:
    """With no trend the failures are uniform over the test, but for a last one that ended it."""
    n, variance = history.failures, 1 / 12
    if history.since is None:
        n, total = n - ends_at_failure, float(history.count @ history.t) - ends_at_failure
    else:
        total = float(history.count @ (history.t + history.since)) / 2
        variance -= float((np.diff(np.union1d([0, 1], [history.since, history.t])) ** 3).sum()) / 12
    if n < 1 or variance <= 0:
        return None
    statistic = (total - n / 2) / math.sqrt(n * variance)
    return Trend(statistic, normal_tails(statistic))


def _fitted(model: GrowthModel, confidence: float, target: float | None) -> GrowthFit:
    optimum, n, z = model.optimum(), model.history.failures, normal_score(confidence)

    def figure(name: str, x: Floats) -> Jet:
        return model.log_figures(x)[name]

    with np.errstate(all="ignore"):
        values = {name: float(np.exp(float(jet))) for name, jet in model.log_figures(optimum.x).items()}
        ends = {
            name: np.exp([profile(model, optimum, partial(figure, name), side)[0] for side in (-z, z)]).tolist()
            for name, value in values.items()
            if optimum.is_maximum and value < math.inf
        }
    left = None
    if "total" in values:
        left = values["total"] - n if values["mtbf"] < math.inf else 0.0
    if isinstance(model, JelinskiMoranda) and left:  # there were no fewer faults than have been found
        ends["total"][0] = max(ends["total"][0], n)
    mtbf, time, failures = values.pop("mtbf"), None, None
    if target:
        time, failures = model.to_go(optimum.x, target / mtbf) if target > mtbf else (0.0, 0.0)
    return GrowthFit(
        model=model.name, parameters=values, bounds={name: (low, high) for name, (low, high) in ends.items()},
        loglik=optimum.height, aicc=4 * n / (n - 3) - 2 * optimum.height if n > 3 else math.inf, mtbf=mtbf,
        remaining_faults=left, further_time=time and time * model.history.end, further_failures=failures,
        _model=model, _x=optimum.x,
    )  # fmt: skip


def fit_growth(
    records: Records, models: Sequence[str], confidence: float, target: float | None, gaps: bool = False
) -> Growth:
    history, figures, fits, refused = _history(records, gaps), Figures(), [], []
    figures.warn(*records.warnings)
    if not gaps and (np.diff(records.lower) < 0).any():
        figures.warn(
            msg("The times are out of order, and are taken as cumulative. For times between failures, give --gaps.")
        )
    for name in dict.fromkeys(map(_model_named, models)) or MODELS:
        try:
            fits.append(_fitted(MODELS[name](history), confidence, target))
        except NoAnswerError as error:
            refused.append(GrowthRefusal(name, error.message))
    fits.sort(key=lambda fit: -round(fit.loglik, 7))  # all have two parameters, so this is the order of AICc
    if close := [model_title(fit.model) for fit in fits[1:] if fit.loglik > fits[0].loglik - 1]:
        figures.warn(
            msg(
                "The records cannot tell these models apart: {best}, {others}.",
                best=model_title(fits[0].model),
                others=close,
            )
        )
    if fits and fits[0].mtbf == math.inf:
        figures.warn(
            msg(
                "That no faults remain is an estimate at the edge of the model's range, with no bounds. Plan by"
                " another model."
            )
        )
    if fits and _FAR_AHEAD * history.end < (fits[0].further_time or 0) < math.inf:
        figures.warn(msg("The target lies far beyond the testing done so far, so the forecast is only a guide."))
    figures.add(NUMERICAL, 1e-8, best=fits[0].model if fits else None, fits=tuple(fits))
    figures.add(EXACT, trend=_trend(history, history.t[-1] == 1 and bool(records.failed.all())))
    figures.methods["bounds"] = msg("likelihood-ratio")
    result = Growth(
        refused=tuple(refused), failures=history.failures, end=history.end, time_unit=records.time_unit,
        confidence=confidence, target=target, _history=history, **figures.fields(),
    )  # fmt: skip
    if not fits:
        raise NoAnswerError(refused[0].reason, records.source, best=result)
    return result
