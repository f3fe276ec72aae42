"""Where to look for a cheaper policy: lines of choices, each of which begins at a first guess.

The guess at a replacement interval is the renewal-reward optimum of one part, with each failure and each planned stop
priced at the down time that it causes in the design at hand.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.laws.traits import area_under, time_scale
from outlast.maintenance.choices import NEVER, Choices, Decision, PartType, PolicyName, Rule, Scope
from outlast.maintenance.prices import replacement_price
from outlast.model.component import Component, law_when_new
from outlast.model.detection import coverage_of
from outlast.model.repair import call_out_of, serves
from outlast.solvers.designs import Performance
from outlast.solvers.replacement_intervals import by_age, by_calendar, with_minimal_repair

WORTHWHILE = 1e-3
"""The least saving that is worth a change of policy, as a share of what is spent on the part."""
_MARGIN = 3.0
"""Where three like parts back each other up, one more failure costs three times the mean of their failures."""
_CLEAR_SAVING = 0.01
_WELL_MEASURED = 0.01
"""A smaller share of a simulated down time rests on too few outages to be quoted."""
_FINE = 1.01
_FINE_MULTIPLES, _COARSE_MULTIPLES = (1.0, 1.25, 1.5, 1.75), (1.0, 1.5)
"""Of powers of two. Tests at these multiples of one interval have a short common period, which exact solvers need."""
_MOST_FINELY_TESTED = 3
"""Types of part. More get the coarse multiples."""


class Line(NamedTuple):
    """`at` gives the choices so many places from the first guess, or None past an end.

    A search begins with steps of `stride` places, and goes no finer than `noisy_stride` where it is simulated.
    """

    at: Callable[[int], Choices | None]
    stride: int = 0
    noisy_stride: int = 1


class EventCosts(NamedTuple):
    """Of one part, with the down time that each causes. The `stop` is the part of `planned` that is down time."""

    failure: float
    planned: float
    stop: float


class Proposals:
    """`design` gives the performance by which down time is priced, or None if there is none yet."""

    def __init__(self, scope: Scope, design: Callable[[], Performance | None]) -> None:
        self._scope, self._design = scope, design
        self._down_times: dict[str, tuple[float, float]] = {}

    def lines(self, decisions: Sequence[Decision], choices: Choices) -> Iterator[Line]:
        """For one decision, or for several that are to share a calendar."""
        if decisions[0].topic == "stock":
            yield self._stock(decisions[0], choices)
        elif decisions[0].topic == "test":
            yield from self._tests(decisions, choices)
        elif len(decisions) > 1:
            yield from self._shutdown(decisions, choices)
        else:
            yield from self._replacements(decisions[0], choices)

    def _type(self, decision: Decision) -> PartType:
        return self._scope.types[str(decision.subject)]

    # Replacements

    def costs(self, kind: PartType, downtime_cost: float | None = None) -> EventCosts:
        """At the model's price of down time, or at another."""
        part, policy = kind.part, self._scope.model.repair
        price = policy.downtime_cost if downtime_cost is None else downtime_cost
        if price and kind.name not in self._down_times:
            self._down_times[kind.name] = self._down_time(kind)
        failure, stop = self._down_times.get(kind.name, (0.0, 0.0))
        repair = (part.repair_cost or 0.0) + policy.crew_cost * (part.repair_law.mean if part.repair_law else 0.0)
        return EventCosts(repair + price * failure, (replacement_price(part) or 0.0) + price * stop, price * stop)

    def _down_time(self, kind: PartType) -> tuple[float, float]:
        """The system's, for each failure and for each planned replacement."""
        part, stop = kind.part, max((kind.part.replace_time or 0.0) - (kind.part.reserve or 0.0), 0.0)
        outage = call_out_of(self._scope.model.repair, part) + (part.repair_law.mean if part.repair_law else 0.0)
        outage += (1 - coverage_of(part)) * (part.test_interval or 0.0) / 2
        unmeasured = (max(outage - (part.reserve or 0.0), 0.0), stop) if kind.in_series else (0.0, 0.0)
        if (design := self._design()) is None or not design.estimate.down:
            return unmeasured
        share = design.blame.by_type.get(kind.name)
        work = [design.workload[copy.name] for copy in kind.copies if copy.name in design.workload]
        failures = sum(own.repairs for own in work)
        if share is None or share.criticality is None or not failures:
            return unmeasured
        stopped = sum(own.replacements * stop + own.tests * (part.test_duration or 0.0) for own in work)
        caused, own_down = max(share.criticality, 0.0) * design.estimate.down, failures * outage + stopped
        felt = min(caused / own_down, 1.0) if own_down else 0.0
        return max(caused - felt * stopped, 0.0) / failures, stop if kind.in_series else felt * stop

    def first_guess(self, kind: PartType, policy: PolicyName, sharing: int = 1) -> float | None:
        """The value of its key, or None if no interval can pay. So many parts are `sharing` one planned stop."""
        part, (failure, planned, stop) = kind.part, self.costs(kind)
        law, planned = law_when_new(part), planned - stop + stop / sharing
        is_redundant = self._scope.model.repair.downtime_cost and not kind.in_series
        for dearer in (1.0, _MARGIN) if is_redundant else (1.0,):
            if kind.ages and (found := _best_interval(law, part.restoration, policy, planned, failure * dearer)):
                return found * (part.duty or 1.0) if policy == "age" else found
        return time_scale(law) / 4 if kind.waits and policy == "calendar" and not part.test_interval else None

    def why_none_pays(self, kind: PartType) -> str:
        costs = self.costs(kind)
        prices = {"failure": float(f"{costs.failure:.2g}"), "planned": float(f"{costs.planned:.2g}")}
        if costs.failure <= costs.planned:
            why = msg("A failure costs about {failure}, no more than a planned replacement at {planned}.", **prices)
        else:
            why = msg("It wears too little to replace at about {planned}, with a failure at {failure}.", **prices)
        if self._scope.model.repair.downtime_cost or (price := self._break_even(kind)) is None:
            return why
        return msg("{why} Replacing it by age would pay from a downtime_cost of roughly {price}.", why=why, price=price)

    def _break_even(self, kind: PartType) -> float | None:
        """To one digit, the price of down time at which replacement by age saves a clear share of the part's cost."""
        design = self._design()
        if design is None or not design.estimate.down or kind.part.restoration not in (None, 1):
            return None
        share, law = design.blame.by_type.get(kind.name), law_when_new(kind.part)
        if design.blame.is_simulated and (share is None or (share.criticality or 0.0) < _WELL_MEASURED):
            return None
        if (ratio := _paying_ratio(law)) is None:
            return None
        free, priced = self.costs(kind, 0.0), self.costs(kind, 1.0)
        gain = priced.failure - free.failure - ratio * priced.stop
        return float(f"{(ratio * free.planned - free.failure) / gain:.1g}") if gain > 0 else None

    def _replacements(self, decision: Decision, choices: Choices) -> Iterator[Line]:
        """By age is never dearer than by the calendar, unless that joins or parts stops, or ends a hidden failure."""
        kind, present = self._type(decision), self._scope.present(decision, choices)
        part, count = kind.part, len(kind.copies)
        if present != NEVER and part.repair_law and (coverage_of(part) or part.test_interval):
            yield Line(lambda _: {decision: NEVER})
        shares_stop = bool(kind.in_series and count > 1 and self.costs(kind).stop)
        forms: list[tuple[PolicyName, bool]] = [("age", False)] if kind.ages and part.repair_law else []
        if shares_stop or kind.waits or (present and present.policy == "calendar"):
            forms.append(("calendar", False))
        if kind.may_take_turns and (kind.waits or self.costs(kind).stop):
            forms.append(("calendar", True))
        for policy, staggered in forms:
            guess = self.first_guess(kind, policy, count if shares_stop and policy == "calendar" else 1)
            if present and present.policy == policy and (decision in choices or not guess):
                guess = present.interval
            elif not guess and policy == "age":
                guess = part.replace_at_age or part.replace_every
            if guess:
                yield self._free_line([decision], Rule(policy, guess, staggered))

    def _shutdown(self, decisions: Sequence[Decision], choices: Choices) -> Iterator[Line]:
        """Parts in series are all replaced in one stop."""
        count = sum(len(self._type(decision).copies) for decision in decisions)
        guesses = {own: guess for own in decisions if (guess := self.first_guess(self._type(own), "calendar", count))}
        if len(guesses) > 1:
            rules = {self._scope.present(decision, choices) for decision in guesses}
            shared = rule.interval if len(rules) == 1 and (rule := rules.pop()) and rule.policy == "calendar" else None
            yield self._free_line(list(guesses), Rule("calendar", shared or _geometric_mean(list(guesses.values()))))

    # Tests

    def _tests(self, decisions: Sequence[Decision], choices: Choices) -> Iterator[Line]:
        kinds = list(map(self._type, decisions))
        rules = [self._scope.present(decision, choices) or NEVER for decision in decisions]
        guess = _geometric_mean(
            [rule.interval or _life(kind.part) / 10 for rule, kind in zip(rules, kinds, strict=True)]
        )
        part, every = kinds[0].part, [own.part for own in self._scope.types.values()]
        if len(kinds) == 1 and rules[0] != NEVER and coverage_of(part) and not part.hidden_until_test:
            yield Line(lambda _: {decisions[0]: NEVER})  # monitoring finds them in the end
        tested = [own for own in every if own.test_interval or coverage_of(own) < 1]
        base = min((own.test_interval for own in tested if own.test_interval), default=None)
        base = base or float(f"{min(map(_life, tested)) / 10:.1g}")
        for staggered in (False, True) if any(kind.may_take_turns for kind in kinds) else (False,):
            rule = Rule("test", guess, staggered)
            if len(tested) == 1 and not part.full_test_interval:
                yield self._free_line(decisions, rule)
            else:
                multiples = _FINE_MULTIPLES if len(tested) <= _MOST_FINELY_TESTED else _COARSE_MULTIPLES
                ladder = partial(_rung, base, multiples, round(len(multiples) * math.log2(guess / base)))
                yield Line(partial(self._at, decisions, rule, ladder), len(multiples) // 2)

    # Either

    def _free_line(self, decisions: Sequence[Decision], guess: Rule) -> Line:
        """Intervals have three digits, or two if they can only be simulated."""
        design = self._design() if self._scope.model.repair.downtime_cost else None
        is_rough = guess.policy == "calendar" or (design is not None and design.estimate.interval is not None)

        def interval(place: int) -> float:
            return float(f"{(guess.interval or 0.0) * _FINE**place:.{2 if is_rough else 3}g}")

        return Line(partial(self._at, decisions, guess, interval), 32, 16)

    def _at(
        self, decisions: Sequence[Decision], rule: Rule, interval_at: Callable[[int], float], place: int
    ) -> Choices | None:
        chosen = {}
        for decision in decisions:
            kind, interval = self._type(decision), interval_at(place)
            if not _is_allowed(kind.part, rule.policy, interval):
                return None
            chosen[decision] = Rule(rule.policy, interval, rule.staggered and kind.may_take_turns)
        return chosen

    # Stock

    def _stock(self, decision: Decision, choices: Choices) -> Line:
        """The first guess covers the mean demand over the lead time, and one and a half of its deviations."""
        model, design = self._scope.model, self._design()
        pool = model.repair.spares[int(decision.subject)]
        served = [name for name, part in model.components.items() if serves(pool, part)]
        work = design.workload if design else {}
        demand = pool.lead_time * sum(work[name].repairs for name in served if name in work)
        guess = choices.get(decision, round(demand + 1.5 * math.sqrt(demand)))
        assert isinstance(guess, int)
        stride = 1 << int(math.log2(max(demand, 1)) / 2)
        return Line(lambda place: {decision: guess + place} if 0 <= guess + place <= 1e6 else None, stride)


def _is_allowed(part: Component, policy: PolicyName, interval: float) -> bool:
    """The range that is searched. A stop takes at most half of an interval, and a test comes within two lives."""
    if policy == "test":
        longest = min(max(2 * _life(part), part.test_interval or 0.0), 0.99 * (part.full_test_interval or math.inf))
        return 2 * (part.test_duration or 0.0) <= interval <= longest and interval >= 1e-9 * _life(part)
    return max(2 * (part.replace_time or 0.0), 1e-6 * _life(part)) <= interval <= 1000 * _life(part)


def _life(part: Component) -> float:
    return time_scale(law_when_new(part))


def _rung(base: float, multiples: Sequence[float], start: int, place: int) -> float:
    octave, within = divmod(start + place, len(multiples))
    return math.ldexp(base * multiples[within], octave)


def _geometric_mean(values: Sequence[float]) -> float:
    return math.exp(math.fsum(map(math.log, values)) / len(values))


@lru_cache(maxsize=256)
def _best_interval(
    law: Law, restoration: float | None, policy: PolicyName, planned: float, failure: float
) -> float | None:
    """A repair that restores only some of the age lies between a perfect one and a minimal one."""
    planned = max(planned, 1e-6 * failure)
    if restoration != 0 and planned < failure:
        try:
            never, best = failure / area_under(law)[0], by_age(law, planned, failure)
            if best.rate < never * (1 - WORTHWHILE) and policy == "calendar":
                best = by_calendar(law, planned, failure)
        except (LimitError, NoAnswerError):
            return time_scale(law) / 2
        if best.rate < never * (1 - WORTHWHILE):
            return best.interval
    if restoration in (None, 1) or not failure:
        return None
    interval = with_minimal_repair(law, planned, failure).interval
    return interval if interval < math.inf else None


@lru_cache(maxsize=256)
def _paying_ratio(law: Law) -> float | None:
    """The least cost of a failure, in planned replacements, at which replacing by age makes a clear saving."""
    curve, mean = by_age(law, 1.0, 1.0), area_under(law)[0]
    # With equal costs the rate is 1 over the mean length of a cycle, and it is linear in the cost of a failure.
    spared = (1 - _CLEAR_SAVING) / mean - law.unreliability(curve.times) * curve.rates
    ratios = (law.reliability(curve.times) * curve.rates)[spared > 0] / spared[spared > 0]
    return float(ratios.min()) if len(ratios) else None
