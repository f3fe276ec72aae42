"""`fleet` on histories that have been read: each class on its own, and then all the assets together."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg, owners_of, some
from outlast._base.results import EXACT, NUMERICAL, SIMULATED, Figures, Interval
from outlast._base.units import quantity
from outlast.fleets import rates
from outlast.fleets.evidence import RENEWAL_BUDGET, Evidence
from outlast.fleets.forecast import CountAhead, count_ahead, forecast_of
from outlast.fleets.histories import Histories
from outlast.fleets.mean_cumulative import FEWEST_ASSETS, RiskSets
from outlast.fleets.pooling import Pooling, pooling_of
from outlast.fleets.power_law import best_overhaul
from outlast.fleets.results import Fleet, Part
from outlast.fleets.rows import RankedAsset, Standing, asset_rows, bounds_of, known, mode_rows, worst_first

_TOLERANCE, _RENEWAL_TOLERANCE = 1e-9, 1e-5
_LEAST_FOR_RENEWAL = 1000
_FAR_AHEAD = 1.25
"""Times the longest up time in the log: a year ahead is not beyond a year's log, less its stops."""


@dataclass(frozen=True, kw_only=True)
class Question:
    """`only` names the parts that are wanted beside the rates; with none, all are. `times` are ages for the curves."""

    confidence: float = 0.9
    only: Collection[Part] = ()
    times: Sequence[float] = ()
    ahead: float | None = None
    overhaul_cost: float | None = None
    repair_cost: float | None = None

    def wants(self, *parts: Part) -> bool:
        return not self.only or any(part in self.only for part in parts)


def analyze_fleet(histories: Histories, question: Question) -> Fleet:
    _check(histories, question)
    if len(histories.class_names) < 2:
        result = _Class(histories, question, histories).result()
        return replace(result, classes=dict.fromkeys(histories.class_names, result), changes=histories.changes.listed)
    classes = {name: _Class(own, question, histories) for name, own in histories.by_class()}
    return _Together(histories, question, classes).result()


def _check(histories: Histories, question: Question) -> None:
    if question.times and not question.wants("mcf"):
        raise InputError(msg("it gives the ages for the mean cumulative function. Add mcf to --only."), "--time")
    if question.repair_cost is not None and question.overhaul_cost is None:
        raise InputError(msg("it serves the overhaul interval. Add --overhaul-cost, or leave it out."), "--repair-cost")
    if question.overhaul_cost is not None and question.repair_cost is None and histories.failures.cost is None:
        raise InputError(msg("the log has no costs to weigh it against. Add --repair-cost."), "--overhaul-cost")


class _Group:
    """The figures that any group of assets has."""

    def __init__(self, histories: Histories, question: Question, most_failures: float = math.inf) -> None:
        self.histories, self.question, self.figures = histories, question, Figures()
        self.evidence = Evidence(histories, question.confidence, most_failures)
        self._add_rates()
        if question.wants("mcf"):
            self._add_curves()
        if question.wants("modes") and histories.failures.mode is not None:
            self.figures.add(EXACT, modes=mode_rows(histories, question.confidence))
        if question.wants("trend", "assets", "pooling") or question.ahead is not None:
            self._add_fit("trend", EXACT)
        if question.wants("power_law") or question.overhaul_cost is not None:
            self._add_fit("power_law", NUMERICAL)

    def _add_fit(self, name: str, label: str, tolerance: float = _TOLERANCE) -> None:
        fit = getattr(self.evidence, name)
        with self.figures.attempt(name):
            if name in self.evidence.refusals:
                raise self.evidence.refusals[name]
            self.figures.add(label if fit else None, tolerance, **{name: fit})

    def _add_rates(self) -> None:
        histories, figures = self.histories, self.figures
        found = rates.of_fleet(histories, self.question.confidence)
        for name in ("mtbf", "mttr", "availability"):
            figure = getattr(found, name)
            (value,), (ends,) = known(figure.value), bounds_of(figure)
            figures.add(None if value is None else EXACT, **{name: value})
            if ends:
                figures.bounds[name] = Interval(*ends)
        up, planned, (down,) = float(histories.assets.up.sum()), None, known(found.down)
        if histories.assets.closes is not None and down is not None:
            planned = float(histories.assets.planned.sum())
        figures.values |= {
            "size": len(histories.assets.names), "failures": int(found.failures[0]), "down_time": down,
            "running_time": float(histories.exposure.sum()), "planned_time": planned,
            "utilisation": None if planned is None or not up else up / (up + (down or 0) + planned),
        }  # fmt: skip

    def _add_curves(self) -> None:
        failures, question = self.histories.failures, self.question
        self.figures.values["times"] = tuple(question.times) or None
        if len(failures.age) and 1 < np.count_nonzero(self.histories.exposure) < FEWEST_ASSETS:
            self.figures.warn(msg("With so few assets, the bounds on the mean cumulative function may be too narrow."))
        costs = None if failures.cost is None else np.nan_to_num(failures.cost)
        risk_sets = RiskSets(self.histories)
        for name, weights in {"mcf": None, "cost_mcf": costs, "down_time_mcf": failures.down}.items():
            if name == "mcf" or weights is not None:
                curve = risk_sets.curve(weights)
                self.figures.add(EXACT, **{name: curve.points(question.confidence, question.times or None)})

    def add_forecast(self, classes: Sequence[CountAhead]) -> None:
        label = SIMULATED if any(own.method == "renewal" for own in classes) else NUMERICAL
        self.figures.add(label, _TOLERANCE, forecast=forecast_of(classes, self.question.confidence))

    def result(self) -> Fleet:
        histories = self.histories
        return Fleet(
            time_unit=histories.time_unit, repair_unit=histories.repair_unit, confidence=self.question.confidence,
            _histories=histories, **self.figures.fields(),
        )  # fmt: skip


class _Class(_Group):
    """Assets that are meant to be alike, and so can be compared, and can share a law."""

    def __init__(self, histories: Histories, question: Question, fleet: Histories) -> None:
        share = len(histories.failures.age) / max(len(fleet.failures.age), 1)
        most = math.inf if "renewal" in question.only else max(RENEWAL_BUDGET * share, _LEAST_FOR_RENEWAL)
        super().__init__(histories, question, most)
        self.ranked: list[RankedAsset] = []
        self.ahead: CountAhead | None = None
        figures = self.figures
        if question.ahead is not None:
            with figures.attempt("forecast"):
                self._add_forecast(question.ahead)
        if question.wants("assets", "pooling"):
            spread = self.evidence.comparison.spread
            figures.add(NUMERICAL if spread else None, _TOLERANCE, spread=spread)
        if question.wants("assets"):
            standing = Standing(self.evidence.comparison, self.ahead and self.ahead.of_assets)
            self.ranked = asset_rows(histories, standing, len(fleet.assets.names), question.confidence)
            figures.add(NUMERICAL, _TOLERANCE, assets=worst_first(self.ranked))
        if question.wants("pooling"):
            figures.add(NUMERICAL, _TOLERANCE, pooling=pooling_of(self.evidence))
        if question.wants("renewal"):
            self._add_renewal()
        if question.overhaul_cost is not None:
            with figures.attempt("overhaul"):
                self._add_overhaul(question.overhaul_cost)

    def _add_forecast(self, ahead: float) -> None:
        self.ahead = count_ahead(self.evidence, ahead)
        self.add_forecast([self.ahead])
        if ahead > _FAR_AHEAD * self.histories.assets.up.max():
            self.figures.warn(msg("The forecast looks further ahead than the log looks back: it is only a guide."))
        if self.ahead.method == "power_law" and self.evidence.repairs != "minimal":
            self.figures.warn(
                msg(
                    "The forecast takes a repair to leave an asset as old as it was, which the log does not show. If"
                    " repairs renew, the trend will level off."
                )
            )

    def _add_renewal(self) -> None:
        assets, figures, renewal = self.histories.assets, self.figures, self.evidence.renewal
        self._add_fit("renewal", NUMERICAL, _RENEWAL_TOLERANCE)
        figures.values["repairs"] = self.evidence.repairs
        if renewal and assets.start.any():
            figures.warn(msg("The general renewal fit leaves out the assets that were not watched from new."))
        elif renewal and not assets.age_is_known.all():
            figures.warn(msg("The general renewal fit takes each asset as new when its window opened."))
        if renewal and renewal.is_sample:
            figures.warn(
                msg("To save time, the general renewal fit is of a sample of the assets. --only renewal takes all.")
            )

    def _add_overhaul(self, overhaul_cost: float) -> None:
        law, repairs = self.evidence.power_law, self.evidence.repairs
        if law is None:
            raise NoAnswerError(msg("it needs the power law."))
        if repairs in ("perfect", "partial"):
            raise NoAnswerError(
                msg(
                    "it is for repairs that leave an asset as old as it was, and these take age off. Put from_log in a"
                    " model, and run outlast maintain --optimize."
                )
            )
        overhaul = best_overhaul(law, overhaul_cost, self.question.repair_cost or self._mean_cost())
        self.figures.add(NUMERICAL, _TOLERANCE, overhaul=overhaul)
        if repairs != "minimal":
            self.figures.warn(
                msg(
                    "The overhaul interval takes a repair to leave an asset as old as it was, which the log does not"
                    " show."
                )
            )
        low, high = law.bounds["shape"]
        if low <= 1 <= high:
            self.figures.warn(
                msg("The bounds on the shape include 1, so the log does not settle whether overhauls pay."),
            )
        if (oldest := float(self.histories.assets.end.max())) < overhaul.interval < math.inf:
            self.figures.warn(
                msg(
                    "The overhaul interval lies beyond the greatest age in the log, {age}, so it is only a guide.",
                    age=quantity(oldest, self.histories.time_unit),
                )
            )
        if not self.histories.assets.age_is_known.all():
            self.figures.warn(
                msg(
                    "The overhaul interval takes each asset as new when its window opened. If they were older it is"
                    ' wrong: give their dates under "installed" in the register.'
                )
            )

    def _mean_cost(self) -> float:
        cost = self.histories.failures.cost
        if cost is None or not np.nansum(cost):
            raise NoAnswerError(msg("no failure has a cost. Give --repair-cost."))
        return float(np.nanmean(cost))


class _Together(_Group):
    """Several classes. What takes the assets as alike is given only for each class."""

    def __init__(self, histories: Histories, question: Question, classes: Mapping[str, _Class]) -> None:
        super().__init__(histories, question)
        figures, results = self.figures, {name: own.result() for name, own in classes.items()}
        figures.values |= {"classes": results, "changes": histories.changes.listed}
        figures.warn(*_gathered(results, figures.warnings))
        if question.wants("assets"):
            figures.add(NUMERICAL, _TOLERANCE, assets=worst_first([x for own in classes.values() for x in own.ranked]))
        if question.wants("pooling"):
            figures.add(EXACT, pooling=Pooling(False, ("classes",)))
        if question.wants("renewal"):
            figures.add(None, renewal=None)
        if question.ahead is not None:
            with figures.attempt("forecast"):
                if lacking := [name for name, own in results.items() if own.failures and not own.forecast]:
                    raise NoAnswerError(msg("there is none for {names}.", names=some(lacking)))
                self.add_forecast([own.ahead for own in classes.values() if own.ahead])


def _gathered(classes: Mapping[str, Fleet], said: Collection[str]) -> Iterator[str]:
    """Each warning that is not yet `said` of the whole fleet, once, with the classes that it is for."""
    owners = owners_of((name, text) for name, own in classes.items() for text in own.warnings if text not in said)
    return (msg("{place}: {message}", place=some(names), message=warning) for warning, names in owners.items())
