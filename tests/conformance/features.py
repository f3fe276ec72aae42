"""The table of all that a model file can say. A new key, word, law or block gets an entry here.

An entry gives a value at which the key matters, the features that it `needs`, and any `neutral` value at which it
should change nothing. `entries.py` has the kinds of entry, and `drafts.py` the model that they are drawn into.
"""

import math

from conformance.drafts import AS_DRAWN, Feature, between, one_of
from conformance.entries import (
    block,
    block_key,
    common_cause,
    life,
    model_key,
    policy_key,
    repair,
    unit_key,
    upkeep_key,
)
from conformance.sources import SOURCES

NEVER = 1e12
TINY = 1e-15
"""For a feature that is dropped outright at 0, so that 0 would try nothing."""


def _bridge(draft, inner, terminals, **more):
    links = [("s", "a", inner), *((*ends, draft.unit()) for ends in ("sb", "ab", "at", "bt"))]
    return {"network": {"links": links, "terminals": terminals, **more}}


def _shared(draft, inner):
    """Two paths through one unit."""
    common = draft.unit()
    return {"parallel": [{"series": [inner, common]}, {"series": [draft.unit(), common]}]}


def _state_graph(draft, inner):
    moves = [("new", "worn", 0.03), ("worn", "new", 0.02), ("worn", "broken", 0.04)]
    moves += [("broken", "new", 0.05)] * draft.repaired
    return {
        "parallel": [inner, draft.unit(), {"markov": {"start": "new", "up": ["new", "worn"], "transitions": moves}}]
    }


def _beside(**keys):
    """A series with a component that is no unit."""
    return lambda draft, inner: {"series": [inner, draft.component("other", **keys)]}


def _lost_for_good(draft, inner):
    return {"series": [inner, draft.unit(), {"parallel": {"copies": 2, "of": draft.component("other", mttf=150)}}]}


def _large_standby(draft, inner):
    """Too many states for a small chain, and too many unlike spares to convolve."""
    members = tuple(draft.component("other", mttf=100 + 9 * k) for k in range(10))
    return {"parallel": [inner, draft.unit(), {"standby": {"need": 4, "of": members, "dormancy": 0.5}}]}


def _backed_grid(draft, inner):
    """The primary is much the better, so it matters who works."""
    return {"standby": {"of": (draft.component("other", mttf=150, mttr=12), {"series": [inner, draft.unit()]})}}


def _started(kind, **keys):
    """A spare that needs a start, as a whole or in its parts."""
    return lambda draft, inner: {"standby": {"of": (draft.unit(), {**kind([inner, draft.unit()]), **keys})}}


def _supported(draft, inner):
    water = draft.unit()
    return {"standby": {"of": ({"series": [draft.unit(), water]}, {"series": [inner, water]})}}


def _swing_unit(draft, inner):
    swing = draft.unit()
    return {"vote": {"need": 2, "of": [inner, *({"standby": {"of": (draft.unit(), swing)}} for _ in "ab")]}}


def _chance_at_a_time(draft, value):
    for unit in draft.units.values():
        unit |= {"reliability": math.exp(-50 / unit.pop("mttf")), "at": 50}


def _partial_tests(draft, value):
    for unit in draft.units.values():
        unit |= {"test_coverage": value(), "full_test_interval": 192}


def _untimed_repair(draft, value):
    for unit in draft.units.values():
        del unit["mttr"]


def _trades(draft, value):
    draft.model.setdefault("repair", {})["crews"] = {"fitter": value(), "wireman": value()}
    for name, component in draft.model["components"].items():
        if name in draft.units or "mttr" in component:
            component["trade"] = "fitter" if name in draft.units else "wireman"


def _two_betas(draft, value):
    """A draft without upkeep has no monitoring, so there the mean of the two stands for them."""
    shares = {"beta": value() / 4, "beta_detected": value()} if draft.repaired else {"beta": value() * 5 / 8}
    draft.model["common_cause"] = [{"members": list(draft.units), "model": "beta", **shares}]


def _overlapping_groups(draft, value):
    first, *others = draft.units
    draft.model["common_cause"] = [
        {"members": [first, other], "model": "beta", "beta": value()} for other in (others[0], others[-1])
    ]


def _tree(gate):
    return lambda draft, inner: {"fails_when": gate(draft, inner)}


def _like_units(draft, value):
    first, *others = draft.units.values()
    for unit in others:
        unit |= {key: first[key] for key in ("mttf", "mttr") if key in first}


def _shift(draft, value):
    shift = value()
    for unit in draft.units.values():
        unit["life"] = unit["life"] | {"shift": shift}


def _units_at_the_top(draft, value):
    """There, `improve` tries a spare for each of them."""
    draft.model["system"] = {"series": [*draft.core["series"], draft.line]}


def _component_table(draft, value):
    components = draft.model["components"]
    keys = list(components[draft.line])
    rows = [["tag", "site", "bay", *keys]]
    rows += [[name, "east", 7, *(component[key] for key in keys)] for name, component in components.items()]
    rows += [[draft.line, "west", 8, *(1 for _ in keys)]]
    draft.files["components.csv"] = "\n".join(",".join(map(str, row)) for row in rows).encode()
    draft.model["components"] = value()


def _parameters(draft, value):
    draft.model["parameters"] = {"two": 2, "twice": f"{2 * draft.model['mission_time']} h"}
    draft.model["mission_time"] = "$twice / $two"
    for name, unit in draft.units.items():
        draft.model["parameters"][name] = unit["mttf"]
        unit["mttf"] = f"(${name} + ${name}) / $two"


def _priorities(draft, value):
    for rank, component in enumerate(draft.model["components"].values()):
        component["priority"] = value() * rank


def _pool(**keys):
    return lambda generator: lambda draft: [{"of": list(draft.units), **keys}]


_NEGATION = {"takes": ("flow",), "not_in": ("standby",)}

BLOCKS = [
    block("series", lambda draft, inner: {"series": [inner, draft.unit()]}),
    block("parallel", lambda draft, inner: {"parallel": [inner, draft.unit(), draft.unit()]}),
    block("shared part", _shared, takes=("flow",)),
    block("vote", lambda draft, inner: {"vote": {"need": 2, "of": [inner, draft.unit(), draft.unit()]}}),
    block_key("vote", "voter", between(0.7, 0.8), neutral=1),
    block("copies", lambda draft, inner: {"vote": {"need": 2, "of": [inner, {"copies": 2, "of": draft.unit()}]}}),
    block("one copy", lambda draft, inner: {"copies": 1, "of": inner}, neutral=AS_DRAWN, paired=False),
    block("named block", lambda draft, inner: draft.named({"series": [inner]}), neutral=AS_DRAWN, paired=False),
    block("formula", lambda draft, inner: {"formula": "{0}/({1}-{1})".format(draft.named(inner), draft.unit())}),
    block("standby", lambda draft, inner: {"standby": {"of": (draft.unit(), inner)}}),
    block("twin standby", lambda draft, inner: {"standby": {"of": {"copies": 2, "of": inner}}}),
    block("large standby", _large_standby, paired=False),
    block(
        "sliding reserve",
        lambda draft, inner: {"standby": {"need": 2, "of": (draft.unit(), draft.unit(), inner)}},
    ),
    block_key("standby", "dormancy", between(0.4, 0.7), neutral=0, takes=("dormancy",)),
    block_key("standby", "switch", between(0.6, 0.8), neutral=1, takes=("switch",)),
    block_key("standby", "start", between(0.5, 0.7), neutral=1),
    block(
        "switch part",
        lambda draft, inner: {"standby": {"of": (draft.unit(), inner), "switch": draft.unit()}},
        takes=("flow", "switch"),
    ),
    block("backed grid", _backed_grid),
    block("started train", _started(lambda parts: {"series": parts}, start=0.6)),
    block("started vote", _started(lambda parts: {"vote": {"need": 1, "of": parts, "start": 0.6}}), paired=False),
    block("redundant spare", _started(lambda parts: {"parallel": parts}), paired=False),
    block("support system", _supported, takes=("flow",)),
    block("swing unit", _swing_unit),
    block(
        "hot standby",
        lambda draft, inner: {"standby": {"of": (draft.unit(), draft.unit(), inner), "dormancy": 1}},
        takes=("dormancy",),
    ),
    block("network", lambda draft, inner: _bridge(draft, inner, ["s", "t", "a"]), takes=("flow",)),
    block(
        "directed network",
        lambda draft, inner: _bridge(draft, inner, ("s", "t"), directed=True, nodes={"b": draft.unit()}),
        takes=("flow",),
    ),
    block("markov", _state_graph),
    block("and", _tree(lambda draft, inner: {"and": [inner, draft.unit(), draft.unit()]})),
    block("or", _tree(lambda draft, inner: {"or": [inner, draft.unit()]})),
    block("at_least", _tree(lambda draft, inner: {"at_least": 2, "of": [inner, draft.unit(), draft.unit()]})),
    block("priority_and", _tree(lambda draft, inner: {"priority_and": (draft.unit(), inner)}), takes=("flow",)),
    block("xor", _tree(lambda draft, inner: {"xor": [inner, draft.unit()]}), **_NEGATION),
    block("not", _tree(lambda draft, inner: {"and": [inner, {"not": draft.unit()}]}), **_NEGATION),
    block("reliability", _beside(reliability=0.7)),
    block("probability", _beside(probability=0.3), paired=False),
    block("no repair", lambda draft, inner: {"parallel": [inner, draft.component("other", mttf=100)]}),
    block("lost for good", _lost_for_good, paired=False),
]

LAWS = {
    "weibull": lambda mean: {"law": "weibull", "scale": 1.12 * mean, "shape": 3},
    "early weibull": lambda mean: {"law": "weibull", "theta": (0.8 * mean) ** -0.7, "shape": 0.7},
    "normal": lambda mean: {"law": "normal", "mean": mean, "sd": mean / 2},
    "truncated_normal": lambda mean: {
        "law": "truncated_normal",
        "mu": mean,
        "sigma": mean / 2,
        "lower": mean / 4,
        "upper": 2 * mean,
    },
    "lognormal": lambda mean: {"law": "lognormal", "mean": mean, "sd": mean / 2},
    "gamma": lambda mean: {"law": "gamma", "shape": 3, "rate": 3 / mean},
    "dn": lambda mean: {"law": "dn", "mean": mean, "cv": 0.5},
    "fixed": lambda mean: {"law": "fixed", "time": mean},
    "uniform": lambda mean: {"law": "uniform", "lower": 0.4 * mean, "upper": 1.6 * mean},
    "triangular": lambda mean: {"law": "triangular", "lower": 0.3 * mean, "mode": 0.7 * mean, "upper": 2 * mean},
    "rayleigh": lambda mean: {"law": "rayleigh", "mode": 0.8 * mean},
    "loglogistic": lambda mean: {"law": "loglogistic", "scale": 0.9 * mean, "shape": 4},
    "gompertz": lambda mean: {"law": "gompertz", "rate": 0.2 / mean, "growth": 2 / mean},
    "piecewise": lambda mean: {
        "law": "piecewise",
        "times": (0, mean / 2, mean),
        "rates": (0.3 / mean, 0, 4 / mean),
        "between": "step",
    },
    "linear piecewise": lambda mean: {
        "law": "piecewise",
        "times": (0, mean),
        "rates": (0, 2 / mean),
        "between": "linear",
    },
    "mixture": lambda mean: {
        "law": "mixture",
        "of": [{"law": "fixed", "time": 0.4 * mean}, {"law": "gamma", "shape": 4, "scale": 0.35 * mean}],
        "weights": [0.4, 0.6],
    },
    "competing": lambda mean: {
        "law": "competing",
        "of": [{"law": "exponential", "mean": 4 * mean}, {"law": "weibull", "scale": 1.3 * mean, "shape": 4}],
    },
}
_PAIRED_LAWS = ("weibull", "early weibull", "normal", "lognormal", "gamma", "fixed", "mixture")
"""Those that some solver treats apart, or that are hard: with a pole, a jump, or failures at time 0."""
_PAIRED_REPAIRS = ("lognormal", "fixed")

LIVES = [
    *(life(f"{name} life", law, paired=name in _PAIRED_LAWS) for name, law in LAWS.items()),
    life("rate", lambda mean: 1 / mean, key="rate", neutral=AS_DRAWN, paired=False),
    life("exponential life", lambda mean: {"law": "exponential", "rate": 1 / mean}, neutral=AS_DRAWN, paired=False),
    life("mu and sigma", lambda mean: {"law": "lognormal", "mu": math.log(mean), "sigma": 0.4}, paired=False),
    life("law as text", lambda mean: f"weibull:scale={mean},shape=2", paired=False),
    *(
        life(f"{law['law']} by {', '.join(list(law)[1:])}", spelt, paired=False)
        for spelt in (
            lambda mean: {"law": "weibull", "eta": mean, "beta": 3},
            lambda mean: {"law": "lognormal", "median": mean, "error_factor": 2},
            lambda mean: {"law": "gamma", "mean": mean, "sd": mean / 2},
            lambda mean: {"law": "exponential", "reliability": 0.2, "at": mean / 2},
            lambda mean: {"law": "weibull", "shape": 3, "reliability": "90%", "at": mean / 2},
            lambda mean: {"law": "normal", "sd": mean / 3, "reliability": 0.9, "at": mean / 2},
            lambda mean: {"law": "lognormal", "sigma": 0.4, "reliability": 0.9, "at": mean / 2},
            lambda mean: {"law": "gamma", "shape": 5, "reliability": 0.9, "at": mean / 2},
            lambda mean: {"law": "dn", "cv": 0.5, "reliability": 0.9, "at": mean / 2},
            lambda mean: {"law": "rayleigh", "reliability": 0.8, "at": mean / 2},
            lambda mean: {"law": "loglogistic", "shape": 4, "reliability": 0.9, "at": mean / 2},
            lambda mean: {"law": "gompertz", "growth": 2 / mean, "reliability": 0.85, "at": mean / 2},
            lambda mean: {"law": "uniform", "min": mean / 3, "max": 1.5 * mean},
            lambda mean: {"law": "uniform", "low": mean / 3, "high": 1.5 * mean},
            lambda mean: {"law": "uniform", "reliability": 0.7, "at": mean / 2},
            lambda mean: {"law": "triangular", "min": mean / 4, "mode": mean, "max": 2 * mean},
            lambda mean: {"law": "triangular", "low": mean / 4, "mode": mean, "high": 2 * mean},
            lambda mean: {"law": "triangular", "mode": mean, "reliability": 0.85, "at": mean / 2},
            lambda mean: {"law": "truncated_normal", "mu": mean, "sigma": mean, "min": mean / 3, "max": 1.5 * mean},
            lambda mean: {"law": "truncated_normal", "mu": mean, "sigma": mean, "low": mean / 3, "high": 1.5 * mean},
            lambda mean: {"law": "truncated_normal", "sigma": mean / 3, "reliability": 0.9, "at": mean / 2},
        )
        for law in [spelt(1)]
    ),
    life("mtbf", lambda mean: mean, key="mtbf", neutral=AS_DRAWN, paired=False),
    Feature("reliability at a time", _chance_at_a_time, neutral=AS_DRAWN, takes=("life",), paired=False),
    unit_key("age", between(30, 50), neutral=0, needs=("weibull life",)),
    unit_key("duty", between(0.5, 0.7), neutral=1),
    Feature("shift", _shift, between(20, 30), neutral=0, needs=("exponential life",)),
    unit_key("factors", {"heat": 1.3, "vibration": 1.2}, neutral={"heat": 1}),
    unit_key("start", between(0.5, 0.7), neutral=1, needs=("standby",), takes=("start",)),
    unit_key("start", between(0.6, 0.8), name="start in a train", neutral=1, needs=("backed grid",), takes=("start",)),
    unit_key("start", between(0.4, 0.6), name="partial start", neutral=1, needs=("redundant spare",), takes=("start",)),
    Feature("units at the top", _units_at_the_top, needs=("series",), paired=False),
    unit_key("start", 0.5, name="start outside standby", neutral=1, needs=("units at the top",), paired=False),
    *SOURCES,
]

UPKEEP = [
    *(repair(f"{name} repair", LAWS[name]) for name in _PAIRED_REPAIRS),
    # On its own, little but the mean of a repair shows. A reserve brings out its tail.
    *(
        repair(f"{name} repair", law, needs=("reserve",), paired=False)
        for name, law in LAWS.items()
        if name not in _PAIRED_REPAIRS
    ),
    repair("repair_rate", lambda mean: 1 / mean, key="repair_rate", neutral=AS_DRAWN, paired=False),
    upkeep_key("coverage", between(0.6, 0.8), neutral=1, takes=("detection",)),
    upkeep_key("test_interval", one_of(32, 48, 64), takes=("detection",)),
    upkeep_key(
        "coverage",
        between(0.4, 0.6),
        name="tested coverage",
        neutral=0,
        needs=("test_interval",),
        takes=("seen",),
    ),
    upkeep_key("coverage", 0.5, name="half seen", needs=("test_interval",), takes=("seen",), paired=False),
    upkeep_key("test_duration", between(4, 8), neutral=0, needs=("test_interval",)),
    upkeep_key("first_test", between(2, 25), needs=("test_interval",)),
    Feature("partial tests", _partial_tests, between(0.5, 0.7), neutral=1, needs=("test_interval",), upkeep=True),
    upkeep_key("repair_after_test", between(3, 6), needs=("test_interval",)),
    upkeep_key("test_interval", 160, name="seldom tested", needs=("coverage",), paired=False),
    upkeep_key("hidden_until_test", True, neutral=False, needs=("seldom tested",)),
    upkeep_key("evident_when_working", True, neutral=False, needs=("hot standby", "test_interval")),
    Feature("test with no mttr", _untimed_repair, needs=("test_interval",), takes=("repair",), upkeep=True),
    repair("instant repair", lambda mean: 0, key="mttr"),
    block_key("standby", "return_to_primary", True, on="backed grid", neutral=False, upkeep=True),
    block_key("standby", "switch_time", between(4, 8), neutral=0, takes=("switch_time",), upkeep=True),
    block_key(
        "standby",
        "switch_time",
        {"law": "exponential", "mean": 6},
        name="random switch_time",
        takes=("switch_time",),
        upkeep=True,
    ),
    block_key("standby", "reserve", between(5, 12), neutral=0, upkeep=True),
    upkeep_key("reserve", between(5, 12), neutral=0),
    upkeep_key("restoration", between(0.3, 0.5), neutral=1, needs=("weibull life",)),
    upkeep_key("replace_at_age", between(40, 60), neutral=NEVER, needs=("weibull life",)),
    upkeep_key("replace_every", one_of(50, 75), neutral=NEVER, needs=("weibull life",)),
    upkeep_key("first_replacement", between(10, 30), needs=("replace_every",)),
    upkeep_key("replace_time", between(6, 10), neutral=0, needs=("replace_at_age",), takes=("stop",)),
    upkeep_key(
        "replace_time", between(6, 10), name="calendar stop", neutral=0, needs=("replace_every",), takes=("stop",)
    ),
    policy_key("crews", 1, neutral=100),
    policy_key("crews", 2, name="two crews", needs=("vote",)),
    policy_key("order", "first_come", name="first_come", neutral=AS_DRAWN, needs=("crews",), paired=False),
    policy_key("order", "shared", name="shared crews", needs=("crews",)),
    policy_key("order", "priority", name="by priority", neutral=AS_DRAWN, needs=("crews",), paired=False),
    Feature("priority", _priorities, 1, neutral=0, needs=("by priority",), upkeep=True),
    policy_key("while_down", "age", name="age while down", neutral=AS_DRAWN, paired=False),
    policy_key("while_down", "stop", name="stop while down"),
    policy_key("call_out", between(4, 8), neutral=0),
    upkeep_key("call_out", between(4, 8), name="own call_out", neutral=0, takes=("call_out",)),
    Feature("trades", _trades, 1, neutral=100, takes=("crews",), upkeep=True),
    policy_key("spares", _pool(stock=1, lead_time=60), neutral=_pool(stock=1, lead_time=0)),
]

OUTPUT_AND_COSTS = [
    unit_key("capacity", between(0.4, 0.7), takes=("flow",)),
    block_key("vote", "partial_output", True, neutral=False, needs=("capacity",)),
    block_key("standby", "partial_output", True, on="sliding reserve", neutral=False, needs=("capacity",)),
    upkeep_key("test_cost", between(5, 10), neutral=0, needs=("test_interval",)),
    upkeep_key("repair_cost", between(50, 100), neutral=0),
    upkeep_key("replace_cost", between(10, 20), neutral=0, needs=("replace_at_age",)),
    upkeep_key("replace_time", between(6, 10), name="unplanned replacement", neutral=AS_DRAWN, paired=False),
    policy_key("downtime_cost", between(5, 10), neutral=0, paired=False),
    policy_key("crew_cost", between(1, 2), neutral=0),
    policy_key("standing_crew_cost", between(1, 2), neutral=0, needs=("crews",), paired=False),
    policy_key(
        "spares",
        _pool(stock=1, lead_time=0, holding_cost=2),
        name="holding_cost",
        paired=False,
        neutral=_pool(stock=1, lead_time=0, holding_cost=0),
    ),
]

COMMON_CAUSE = [
    Feature("like units", _like_units, paired=False),
    common_cause("beta", {"model": "beta", "beta": 0.3}, neutral={"model": "beta", "beta": TINY}),
    common_cause("beta of 0", {"model": "beta", "beta": 0}, neutral=AS_DRAWN),
    common_cause("unlike members", {"model": "beta", "beta": 0.3, "repair": "together"}, needs=()),
    common_cause(
        "repaired separately",
        {"model": "beta", "beta": 0.3, "repair": "separately"},
        neutral={"model": "beta", "beta": TINY, "repair": "separately"},
    ),
    Feature("beta_detected", _two_betas, 0.4, neutral=TINY, needs=("like units", "half seen"), takes=("common cause",)),
    Feature("overlapping groups", _overlapping_groups, 0.2, neutral=TINY, needs=("vote",), takes=("common cause",)),
    common_cause("mgl", {"model": "mgl", "factors": (0.3,)}, neutral={"model": "mgl", "factors": (TINY,)}),
    common_cause(
        "alpha",
        {"model": "alpha", "factors": (0.8, 0.2)},
        neutral={"model": "alpha", "factors": (1, TINY)},
        paired=False,
    ),
    common_cause(
        "phi",
        {"model": "phi", "factors": (0.7, 0.3)},
        neutral={"model": "phi", "factors": (1, TINY)},
        paired=False,
    ),
    common_cause(
        "shock",
        {"model": "shock", "rate": 0.008, "probability": 0.7},
        neutral={"model": "shock", "rate": TINY, "probability": 0.7},
        paired=False,
    ),
]

WORDS = [
    model_key("outlast", 1, neutral=AS_DRAWN, paired=False),
    Feature("parameters", _parameters, neutral=AS_DRAWN, paired=False),
    model_key("title", "Made up", neutral=AS_DRAWN, paired=False),
    model_key("time_unit", "d", neutral=AS_DRAWN, paired=False),
    unit_key("description", "A made-up unit", neutral=AS_DRAWN, paired=False),
    Feature(
        "component table",
        _component_table,
        {"table": "components.csv", "columns": {"id": "tag"}, "where": {"site": "east"}, "ignore": ["bay"]},
        neutral=AS_DRAWN,
        paired=False,
    ),
]

FEATURES = {feature.name: feature for feature in (*BLOCKS, *COMMON_CAUSE, *LIVES, *UPKEEP, *OUTPUT_AND_COSTS, *WORDS)}
"""Keys are put into a draft in this order. Blocks are built in the order in which a case names them."""
