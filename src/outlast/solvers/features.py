"""What a module holds that a solver must understand, derived from the fields of its blocks and its repair policy.

Every field is listed here, with the feature that it brings when it is set. A block or a field that is not listed stops
the analysis, so a new key cannot be ignored by a solver that was written before it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from outlast._base.arguments import parameters
from outlast._base.messages import msg
from outlast.laws import Exponential
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life
from outlast.model.arrangements import (
    Entangled,
    Gate,
    Network,
    Parallel,
    Series,
    Standby,
    Vote,
    switch_law,
    switch_part,
)
from outlast.model.block import Block, walk
from outlast.model.chain import Markov
from outlast.model.component import INSTANT, LIFE_KEYS, REPAIR_KEYS, Component, is_perfect, is_replaced, with_life
from outlast.model.detection import can_hide, coverage_of, repair_after_test_of
from outlast.model.labels import kind_label
from outlast.model.operation import Operation, partly_started
from outlast.model.repair import RepairPolicy, call_out_of, serves, short_of_crews
from outlast.model.shared_failure import Covered, Exposed, SharedFailure


class Feature(IntEnum):
    # Lives
    AGEING = auto()
    """A life that is not exponential."""
    FIXED_PROBABILITY = auto()
    NO_LIFE = auto()
    """Only a probability of being failed at each time."""
    START_FAILURE = auto()
    PRESENT_AGE = auto()
    """Its first life is not like those after a renewal."""
    # Common causes. A shared failure that has neither of these is a component like any other.
    SEPARATE_REPAIR = auto()
    DRIVEN_BY_AGEING = auto()
    # Structure
    STATIC_LOGIC = auto()
    NEGATION = auto()
    STATE_GRAPH = auto()
    STANDBY = auto()
    SEVERAL_WORKING = auto()
    DORMANCY = auto()
    SWITCH_FAILURE = auto()
    SWITCH_PART = auto()
    SWITCH_TIME = auto()
    """At a constant rate."""
    GENERAL_SWITCH_TIME = auto()
    RETURN_TO_PRIMARY = auto()
    SUPPORT_SYSTEM = auto()
    SWING_UNIT = auto()
    PARTIAL_START = auto()
    """A member may go to work with a part of it that has not started."""
    PRIORITY_AND = auto()
    # Upkeep
    REPAIR = auto()
    """At a constant rate."""
    GENERAL_REPAIR = auto()
    INSTANT_REPAIR = auto()
    IMPERFECT_REPAIR = auto()
    HIDDEN_FAILURES = auto()
    OWN_REVEAL_RATE = auto()
    """A hidden failure does not simply come to light at the rate of the seen ones."""
    EVIDENT_WHEN_WORKING = auto()
    PROOF_TEST = auto()
    PARTIAL_TEST = auto()
    REPAIR_AFTER_TEST = auto()
    TEST_DURATION = auto()
    RESERVE = auto()
    REPLACEMENT = auto()
    # The repair policy
    CALL_OUT = auto()
    SPARE_POOL = auto()
    CREWS = auto()
    """Too few for all the repairs that the module may need at once."""
    TRADES = auto()
    REPAIR_PRIORITY = auto()
    SHARED_CREWS = auto()
    STOP_WHILE_DOWN = auto()


class Origin(NamedTuple):
    """The first block in which a feature is met, and the key that brings it."""

    block: Block
    key: str


Features: TypeAlias = dict[Feature, Origin]
_Rule: TypeAlias = Feature | Callable[[Any], Feature | None] | None
"""The feature of a key that is set, or a function of the block that gives it. None is a detail of another key."""


def _life(component: Component) -> Feature | None:
    law = component.law
    if isinstance(law, Exponential):
        return None
    if isinstance(law, Constant):
        return Feature.FIXED_PROBABILITY
    return Feature.AGEING if is_life(law) else Feature.NO_LIFE


def _needs_repairs(component: Component) -> bool:
    """One with a rate of 0 never does, and one with no life has its repairs in its probability."""
    return component.repair_law is not None and _life(component) in (None, Feature.AGEING)


def _if_repaired(feature: Feature, holds: Callable[[Component], object]) -> _Rule:
    return lambda component: feature if _needs_repairs(component) and holds(component) else None


def _repair(component: Component) -> Feature | None:
    if not _needs_repairs(component):
        return None
    if component.repair_law == INSTANT:
        return Feature.INSTANT_REPAIR
    return Feature.REPAIR if isinstance(component.repair_law, Exponential) else Feature.GENERAL_REPAIR


def _repair_after_test(component: Component) -> Feature | None:
    if not _needs_repairs(component) or repair_after_test_of(component) == component.repair_law:
        return None
    return Feature.REPAIR_AFTER_TEST


def _present_age(component: Component) -> Feature | None:
    renewed = component.repair_law is not None or is_replaced(component)
    return Feature.PRESENT_AGE if component.age and renewed and _life(component) is Feature.AGEING else None


def _switch_time(standby: Standby) -> Feature | None:
    if (law := switch_law(standby)) is None:
        return None
    return Feature.SWITCH_TIME if isinstance(law, Exponential) else Feature.GENERAL_SWITCH_TIME


def _shared_tests(event: SharedFailure) -> Feature:
    return Feature.PARTIAL_TEST if any(test.coverage < 1 for test in event.tests) else Feature.PROOF_TEST


_GATES = {
    "and": Feature.STATIC_LOGIC,
    "or": Feature.STATIC_LOGIC,
    "at_least": Feature.STATIC_LOGIC,
    "not": Feature.NEGATION,
    "xor": Feature.NEGATION,
    "priority_and": Feature.PRIORITY_AND,
}

# Each key of a component is in one of these three groups, but for its name, `start`, `age` and `duty`.

LAW_KEYS = (*LIFE_KEYS, "at", "factors")
"""`Component.law` says all that these do."""

UPKEEP_KEYS: Mapping[str, _Rule] = {
    **dict.fromkeys(REPAIR_KEYS, None),
    **dict.fromkeys(("priority", "call_out", "trade"), None),
    "coverage": _if_repaired(Feature.HIDDEN_FAILURES, lambda component: coverage_of(component) < 1),
    "test_interval": Feature.PROOF_TEST,
    "first_test": None,
    "test_coverage": lambda component: Feature.PARTIAL_TEST if component.test_coverage != 1 else None,
    "full_test_interval": Feature.PARTIAL_TEST,
    "repair_after_test": _repair_after_test,
    "hidden_until_test": _if_repaired(Feature.OWN_REVEAL_RATE, lambda component: component.hidden_until_test),
    "evident_when_working": _if_repaired(
        Feature.EVIDENT_WHEN_WORKING, lambda component: component.evident_when_working and can_hide(component)
    ),
    "test_duration": lambda component: Feature.TEST_DURATION if component.test_duration else None,
    "reserve": _if_repaired(Feature.RESERVE, lambda component: component.reserve),
    "restoration": _if_repaired(
        Feature.IMPERFECT_REPAIR, lambda component: component.restoration != 1 and _life(component) is Feature.AGEING
    ),
    "replace_at_age": Feature.REPLACEMENT,
    "replace_every": Feature.REPLACEMENT,
    "first_replacement": None,
    "replace_time": None,
}
"""The keys of a component that play no part in a mission without repair. `features_of` reads those of its repair."""

SHARED_UPKEEP_KEYS: Mapping[str, _Rule] = {
    "tests": _shared_tests,
    "reveal_rate": None,
}
"""Likewise of a shared failure."""

STANDBY_UPKEEP_KEYS: Mapping[str, _Rule] = {
    "switch_time": _switch_time,
    "reserve": lambda standby: Feature.RESERVE if standby.reserve else None,
    "return_to_primary": lambda standby: Feature.RETURN_TO_PRIMARY if standby.return_to_primary else None,
}
"""Likewise of a standby block."""

ACCOUNTING_KEYS = ("description", "cost", "capacity", "repair_cost", "replace_cost", "test_cost")
"""The keys of a component that never change when anything is up or down."""

_OF_COMPONENT: Mapping[str, _Rule] = {
    **dict.fromkeys(LAW_KEYS, _life),
    "age": _present_age,
    "duty": None,
    "start": Feature.START_FAILURE,
    **UPKEEP_KEYS,
}
_OF_GROUP: Mapping[str, _Rule] = {"of": Feature.STATIC_LOGIC, "start": Feature.START_FAILURE}
_KEYS: Mapping[type[Block], Mapping[str, _Rule]] = {
    Component: _OF_COMPONENT,
    SharedFailure: {
        **_OF_COMPONENT,
        **SHARED_UPKEEP_KEYS,
        "together": Feature.SEPARATE_REPAIR,
        "driven": Feature.DRIVEN_BY_AGEING,
    },
    Exposed: {**_OF_GROUP, "shares": None},
    Covered: {**_OF_GROUP, "reserve": Feature.RESERVE},
    Series: _OF_GROUP,
    Parallel: _OF_GROUP,
    Vote: {**_OF_GROUP, "need": None, "voter": None},
    Network: {"links": Feature.STATIC_LOGIC, "terminals": None, "directed": None, "nodes": None},
    Gate: {"kind": lambda gate: _GATES[gate.kind], **_OF_GROUP, "of": None, "need": None},
    Entangled: _OF_GROUP,
    Markov: {"transitions": Feature.STATE_GRAPH, "start": None, "up": None},
    Standby: {
        "of": Feature.STANDBY,
        "need": Feature.SEVERAL_WORKING,
        "dormancy": Feature.DORMANCY,
        "switch": lambda standby: Feature.SWITCH_PART if switch_part(standby) else Feature.SWITCH_FAILURE,
        "start": Feature.START_FAILURE,
        **STANDBY_UPKEEP_KEYS,
    },
}
_OF_NO_BEARING = ("name", "members", "partial_output", *ACCOUNTING_KEYS)
"""Keys of any block that do not change when it is down. A shared failure's members stand beside it in its module."""

_ORDERS = {"first_come": Feature.CREWS, "priority": Feature.REPAIR_PRIORITY, "shared": Feature.SHARED_CREWS}
_WHILE_DOWN = {"age": None, "stop": Feature.STOP_WHILE_DOWN}
_POLICY_KEYS = (
    "call_out",
    "spares",
    "crews",
    "order",
    "while_down",
    "downtime_cost",
    "crew_cost",
    "standing_crew_cost",
)
"""`features_of` reads all but the costs."""


class _Field(NamedTuple):
    key: str
    default: object
    rule: _Rule


def fields_of(kind: type) -> list[_Field]:
    """The fields that bear on when a block of this kind is down."""
    return _fields_of(kind)


@cache
def _fields_of(kind: type) -> list[_Field]:
    listed = next((base for base in kind.__mro__ if base in _KEYS), None)
    if listed is None:
        raise NotImplementedError(f"{__name__} does not list the block {kind.__name__}")
    _check_listed(kind, [*_KEYS[listed], *_OF_NO_BEARING])
    return [_Field(key, parameters(kind)[key].default, rule) for key, rule in _KEYS[listed].items()]


def check_keys_are_listed(blocks: Iterable[Block]) -> None:
    """For the static blocks and lone components that a decision diagram takes, and that so reach no solver."""
    for kind in set(map(type, blocks)):
        fields_of(kind)


def _check_listed(kind: type, listed: Sequence[str]) -> None:
    if forgotten := [key for key in parameters(kind) if key not in listed]:
        raise NotImplementedError(f"{__name__} does not say what these mean in a {kind.__name__}: {forgotten}")


@cache
def _check_policy_keys() -> None:
    _check_listed(RepairPolicy, _POLICY_KEYS)


def features_of(blocks: Sequence[Block], policy: RepairPolicy) -> Features:
    """Of the module that is made of these blocks, parts first, in the order in which they are met."""
    _check_policy_keys()
    found: Features = {}
    repaired = []
    for block in blocks:
        for key, default, rule in fields_of(type(block)):
            if rule is not None and (value := getattr(block, key)) is not default and value != default:
                feature = rule if isinstance(rule, Feature) else rule(block)
                if feature and feature not in found:
                    found[feature] = Origin(block, key)
        if isinstance(block, Component) and (repair := _repair(block)):
            repaired.append(block)
            _add_repair(found, block, repair, policy)
    if len(blocks) > 1 and not found.keys().isdisjoint(_FAIL_OTHERS) and any(map(_fails_only_by_others, blocks)):
        fallible = [with_life(part, rate=1.0) if _fails_only_by_others(part) else part for part in blocks]
        return found | features_of(fallible, policy)
    if short := short_of_crews(policy, repaired):
        first = next(iter(short.values()))[0]
        found[Feature.CREWS] = Origin(first, "crews")
        found.setdefault(_ORDERS[policy.order], Origin(first, "order"))
        if isinstance(policy.crews, Mapping):
            found[Feature.TRADES] = Origin(first, "trade")
    if Feature.STANDBY in found and blocks[-1].parts:
        _add_operation(found, Operation(blocks[-1]))
    if len(blocks) > 1 and (stops := _WHILE_DOWN[policy.while_down]):  # a lone part that is down has nothing to stop
        found[stops] = Origin(blocks[-1], "while_down")
    return found


_FAIL_OTHERS = (Feature.START_FAILURE, Feature.SEPARATE_REPAIR)


def _fails_only_by_others(block: Block) -> TypeGuard[Component]:
    """It has a rate of 0, yet its repair counts if it can fail to start, or be failed by a common cause."""
    return isinstance(block, Component) and block.repair_law is not None and is_perfect(block)


def _add_repair(found: Features, component: Component, repair: Feature, policy: RepairPolicy) -> None:
    found.setdefault(repair, Origin(component, "repair" if component.mttr is None else "mttr"))
    if call_out_of(policy, component):
        found.setdefault(Feature.CALL_OUT, Origin(component, "call_out"))
    if policy.spares and any(serves(pool, component) for pool in policy.spares):
        found.setdefault(Feature.SPARE_POOL, Origin(component, "spares"))
    if isinstance(component, SharedFailure) and can_hide(component):
        found.setdefault(Feature.OWN_REVEAL_RATE, Origin(component, "coverage"))
        if component.tests:
            found.setdefault(Feature.PROOF_TEST, Origin(component, "test_interval"))


def _add_operation(found: Features, operation: Operation) -> None:
    """What follows from where blocks stand, and from no key of theirs."""
    for member in operation.members:
        if member.is_swing:
            found.setdefault(Feature.SWING_UNIT, Origin(member.block, "of"))
        if supports := operation.supports_of(member):
            found.setdefault(Feature.SUPPORT_SYSTEM, Origin(supports[-1], "of"))
        if partial := partly_started(member.block, member.dormancy):
            found.setdefault(Feature.PARTIAL_START, Origin(partial, "start"))
    for standby in operation.standbys:
        if (switch := switch_part(standby)) and (home := operation.home[standby]):
            for part in (part for part in walk([switch]) if home not in operation.around(part)):
                found.setdefault(Feature.SUPPORT_SYSTEM, Origin(part, "of"))


_BY_THE_CLOCK = {
    Feature.PARTIAL_TEST,
    Feature.GENERAL_SWITCH_TIME,
    Feature.PROOF_TEST,
    Feature.RESERVE,
    Feature.REPLACEMENT,
    Feature.CALL_OUT,
    Feature.SPARE_POOL,
}


def in_words(feature: Feature, origin: Origin) -> str:
    """Why a solver that lacks this feature cannot take the module."""
    name = kind_label(origin.block)
    if feature in (Feature.AGEING, Feature.NO_LIFE):
        return msg('the life of "{name}" is not exponential.', name=name)
    if feature is Feature.GENERAL_REPAIR:
        return msg('the repair of "{name}" is not exponential.', name=name)
    if feature in _BY_THE_CLOCK:
        return msg('"{name}" is subject to {key}, which runs by the clock.', name=name, key=origin.key)
    if feature is Feature.DRIVEN_BY_AGEING:
        return msg('the members of the common cause "{name}" age.', name=name)
    if feature is Feature.SEPARATE_REPAIR:
        return msg('the members of the common cause "{name}" are repaired separately.', name=name)
    if feature in (Feature.SUPPORT_SYSTEM, Feature.SWING_UNIT):
        return msg('"{name}" serves in more than one place in standby.', name=name)
    if origin.key in ("of", "kind", "links", "transitions"):
        return msg('the simpler methods do not know the block "{name}".', name=name)
    return msg('the simpler methods do not allow for the {key} of "{name}".', key=origin.key, name=name)
