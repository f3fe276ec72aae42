"""What may be decided for each type of part and each pool, and the model that some choices make."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

from outlast._base.messages import msg
from outlast.laws import Exponential
from outlast.maintenance.prices import has_life_in_time, replacement_price, with_keys
from outlast.model.arrangements import Series, standby_blocks
from outlast.model.block import stem, walk
from outlast.model.component import REPAIR_KEYS, Component, is_perfect, is_replaced, law_when_new
from outlast.model.detection import can_hide, coverage_of
from outlast.model.model import Model
from outlast.solvers.cutting import members

PolicyName: TypeAlias = Literal["run_to_failure", "age", "calendar", "test"]
_MOST_STAGGERED = 8
"""Copies. Each gets a calendar of its own, and a name of its own in a written model."""
_SOON_PARTED = 0.25
"""The chance of failing before a replacement, above which copies stop together only once or twice."""


class Decision(NamedTuple):
    """Its `subject` is the name that the copies of a part share, or the number of a pool."""

    topic: Literal["replacement", "test", "stock"]
    subject: str | int


class Rule(NamedTuple):
    """An answer to a decision on replacements or tests. If `staggered`, the copies take turns at even gaps."""

    policy: PolicyName
    interval: float | None = None
    staggered: bool = False


NEVER = Rule("run_to_failure")
Choices: TypeAlias = Mapping[Decision, Rule | int]
"""What is not listed stays as the model has it."""


class PartType(NamedTuple):
    name: str
    copies: list[Component]
    in_series: bool
    """Whether the system is down whenever any one of them is."""

    @property
    def part(self) -> Component:
        return self.copies[0]

    @property
    def ages(self) -> bool:
        return has_life_in_time(self.part) and not isinstance(law_when_new(self.part), Exponential)

    @property
    def waits(self) -> bool:
        """Whether a failure may stay until a test or a planned replacement."""
        return can_hide(self.part) or self.part.repair_law is None

    @property
    def may_take_turns(self) -> bool:
        return 1 < len(self.copies) <= _MOST_STAGGERED and not self.in_series


def rules_of(part: Component) -> Iterator[Rule]:
    """Those that it has."""
    intervals: dict[PolicyName, float | None] = {
        "age": part.replace_at_age, "calendar": part.replace_every, "test": part.test_interval,
    }  # fmt: skip
    return (Rule(policy, interval) for policy, interval in intervals.items() if interval)


class Scope:
    """Each decision is `open` to the search, `settled` without one, or `kept` for want of a price.

    `model` has its defaults, and `given` is the same without them. The last two kinds have `reasons`.
    """

    def __init__(self, given: Model, model: Model) -> None:
        self.model, self._given = model, given
        copies, in_series = defaultdict(list), set(members(model.system, Series))
        for part in model.components.values():
            if not is_perfect(part) or part.repair_law or any(rules_of(part)):
                copies[stem(part.name)].append(part)
        self.types = {name: PartType(name, own, in_series.issuperset(own)) for name, own in copies.items()}
        self.open: list[Decision] = []
        self.settled: dict[Decision, Rule] = {}
        self.kept: set[Decision] = set()
        self.reasons: dict[Decision, str] = {}
        for kind in self.types.values():
            self._sort_replacement(kind)
            if kind.part.test_interval or can_hide(kind.part):
                self._sort(Decision("test", kind.name), self._bar_to_tests(kind.part))
        for number, pool in enumerate(model.repair.spares):
            unpriced = None if pool.holding_cost else msg("Kept: holding a spare has no price. Give holding_cost.")
            self._sort(Decision("stock", number), self._free_down_time() or unpriced)

    @property
    def decisions(self) -> list[Decision]:
        """In the order of the model."""
        possible = [Decision(topic, name) for name in self.types for topic in ("replacement", "test")]
        possible += [Decision("stock", number) for number in range(len(self.model.repair.spares))]
        met = {*self.open, *self.reasons}
        return [decision for decision in possible if decision in met]

    def _sort(self, decision: Decision, bar: str | None) -> None:
        if bar is None:
            self.open.append(decision)
        else:
            self.kept.add(decision)
            self.reasons[decision] = bar

    def _sort_replacement(self, kind: PartType) -> None:
        decision, part = Decision("replacement", kind.name), kind.part
        if not has_life_in_time(part):
            self.reasons[decision] = msg("It has no life that runs out with time.")
        elif kind.ages or (kind.waits and (part.replace_every or not part.test_interval)):
            self._sort(decision, self._bar_to_replacements(kind))
        else:
            self.reasons[decision] = msg("It does not age, so replacing a sound one prevents nothing.")
            self.settled |= {decision: NEVER} if is_replaced(part) else {}

    def _free_down_time(self) -> str | None:
        return None if self.model.repair.downtime_cost else msg("Kept: down time has no price. Give downtime_cost.")

    def _bar_to_replacements(self, kind: PartType) -> str | None:
        """A present plan is not given up merely because the failures that it prevents have no price."""
        part, free = kind.part, self._free_down_time()
        if free and (kind.waits or (is_replaced(part) and self._given.components[part.name].repair_cost is None)):
            return free
        if replacement_price(part) or (part.replace_time and not free):
            return None
        return msg("Kept: a planned replacement has no price. Give replace_cost.")

    def _bar_to_tests(self, part: Component) -> str | None:
        if coverage_of(part) == 1:
            return msg("Kept: with a coverage of 1, the model does not say what its tests find.")
        unpriced = None if part.test_cost or part.test_duration else msg("Kept: a test has no price. Give test_cost.")
        return self._free_down_time() or unpriced

    def present(self, decision: Decision, choices: Choices) -> Rule | None:
        """The rule in force. None if it is two rules at once, by age and by the calendar."""
        if isinstance(chosen := choices.get(decision), Rule):
            return chosen
        part = self.types[str(decision.subject)].part
        rules = [rule for rule in rules_of(part) if (rule.policy == "test") == (decision.topic == "test")]
        return None if len(rules) > 1 else rules[0] if rules else NEVER

    def out_of_step(self, choices: Choices) -> Choices:
        """Redundant copies that are new together would reach one age together. The long run has them apart."""
        pairs = (block for block in standby_blocks(self.model.blocks) if block.dormancy < 1 and block.need == 1)
        resting, found = set(walk(member for block in pairs for member in block.of)), dict(choices)
        for decision, rule in choices.items():
            if not isinstance(rule, Rule) or rule.policy != "age" or not self.model.repair.downtime_cost:
                continue
            kind = self.types[str(decision.subject)]
            age, has_ages = (rule.interval or 0.0) / (kind.part.duty or 1.0), any(part.age for part in kind.copies)
            stop_together = kind.part.replace_time and kind.part not in resting and not has_ages
            if kind.may_take_turns and stop_together and kind.part.law.unreliability(age) < _SOON_PARTED:
                found[decision] = rule._replace(staggered=True)
        return found

    def model_with(self, choices: Choices) -> Model:
        changes, pools = defaultdict[Component, dict[str, Any]](dict), list(self.model.repair.spares)
        for (topic, subject), choice in choices.items():
            if isinstance(choice, int):
                pools[int(subject)] = replace(pools[int(subject)], stock=choice)
                continue
            copies = self.types[str(subject)].copies
            for turn, part in enumerate(copies, 1):
                keys_of = _test_keys if topic == "test" else _replacement_keys
                changes[part] |= keys_of(part, choice, turn / len(copies))
        policy = replace(self.model.repair, spares=tuple(pools))
        return replace(self.model, system=with_keys(self.model.system, changes), repair=policy)


def _first(rule: Rule, turn: float, old_first: float | None, old_interval: float | None) -> float | None:
    """When a calendar begins. One that the model shifts keeps its share of the interval."""
    if rule.interval and rule.staggered:
        return rule.interval * turn
    return (
        rule.interval * old_first / old_interval if rule.interval and old_interval and old_first is not None else None
    )


def _replacement_keys(part: Component, rule: Rule, turn: float) -> dict[str, Any]:
    keys: dict[str, Any] = dict.fromkeys(("replace_at_age", "replace_every", "first_replacement"))
    if rule.policy == "age":
        keys["replace_at_age"] = rule.interval
        keys |= {"age": (rule.interval or 0.0) * (1 - turn) or None} if rule.staggered else {}
    elif rule.policy == "calendar":
        keys["replace_every"] = rule.interval
        keys["first_replacement"] = _first(rule, turn, part.first_replacement, part.replace_every)
    return keys | {"replace_cost": replacement_price(part)} if rule.interval else keys


def _test_keys(part: Component, rule: Rule, turn: float) -> dict[str, Any]:
    if rule.interval:
        return {"test_interval": rule.interval, "first_test": _first(rule, turn, part.first_test, part.test_interval)}
    of_tests = "test_interval", "first_test", "test_coverage", "full_test_interval", "repair_after_test"
    keys: dict[str, Any] = dict.fromkeys((*of_tests, "hidden_until_test"))
    is_timed = any(getattr(part, key) is not None for key in REPAIR_KEYS)
    return keys if is_timed else keys | {"mttr": part.repair_after_test or 0.0}
