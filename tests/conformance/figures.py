"""What each command says of a drawn model, as figures with the error that each may honestly have."""

import math
import tempfile
import zlib
from functools import cache, wraps
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from conformance.drafts import MISSION, text
from conformance.solvers import watched

import outlast
from outlast.laws.sampled import RUNS
from outlast.solvers.designs import Designs

CONFIDENCE = 1 - 1e-6
"""For each figure. Among the 3,000 or so of a usual run, chance then fails one in 300 choices of seeds."""
_ROUNDING = 1e-6
"""The relative error allowed in a figure that is not simulated, beside its own stated tolerance."""
_RUNS, _LONG_RUNS, _LONG_HORIZON = 30_000, 300, 50_000
"""They put a probability at a time within 0.014, and the long run within about 2%."""
_SETTLING = 150
"""Hours. A start from new spares a system at most this much of its long-run down time and failures."""
_COMMON, _RARE_WORK, _ACCOUNT_NOISE = 0.003, 1e-4, 0.05
"""An unavailability and a rate an hour from which a simulation's shares and workloads are good to the last."""
_POINTS = [31, 67, 100]
"""Of a simulation's 101 times."""
TIMES = [MISSION * point / 100 for point in _POINTS]


class Figure(NamedTuple):
    value: float
    chance: float = 0.0
    """Half the width of its interval, if it is simulated."""
    bias: float = 0.0


def disagreements(first, second):
    """A line for each figure that only one of two sets has, or on which they differ by more than their errors."""
    lines = [f"{name}: only one has it" for name in first.keys() ^ second.keys()]
    for name in first.keys() & second.keys():
        a, b = first[name], second[name]
        limit = math.hypot(a.chance, b.chance) + a.bias + b.bias + 1e-12
        if not (a.value == b.value or abs(a.value - b.value) <= limit < math.inf):
            lines.append(f"{name}: {a.value:.7g} against {b.value:.7g}, where {limit:.2g} is allowed")
    return sorted(lines)


def _computed(value, tolerance=0.0):
    return Figure(value, bias=(_ROUNDING + tolerance) * abs(value) if math.isfinite(value) else 0.0)


def _sampled(value, low, high):
    return Figure(value, chance=max(high - value, value - low))


def of_a_draft(question):
    """Make a function of a model take a draft, and answer once for equal drafts."""

    @cache
    def answer(model_text, files, *more):
        return question(_loaded(model_text, files), zlib.crc32(model_text.encode()), *more)

    return wraps(question)(lambda draft, *more: answer(text(draft.model), tuple(draft.files.items()), *more))


@cache
def _loaded(model_text, files):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (("model.yaml", model_text.encode()), *files):
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        return outlast.load(Path(folder, "model.yaml"))


def _over_time(name, figures):
    return {f"{name} at {time:g}": figure for time, figure in zip(TIMES, figures, strict=True)}


def _from_analysis(result, name):
    value = getattr(result, name)
    if value is None:
        return {}
    if "simulated" in (result.methods[name] or ""):
        ends = np.atleast_1d(value, result.bounds[name].low, result.bounds[name].high)
        figures = [_sampled(*own) for own in zip(*ends, strict=True)]
    else:
        figures = [_computed(own, result.tolerances.get(name, 0.0)) for own in np.atleast_1d(value)]
    return _over_time(name, figures) if np.ndim(value) else {name: figures[0]}


_ANALYZED = (
    "reliability",
    "reliability_with_repair",
    "point_availability",
    "unavailability",
    "failure_frequency",
    "operational_readiness",
)


@of_a_draft
def analysis(model, seed, preferred=None, only="reliability,availability"):
    """Its figures, and the solvers that were or could be asked."""
    with watched(preferred) as solvers:
        result = outlast.analyze(model, TIMES, only=only, confidence=CONFIDENCE)
    return {key: figure for name in _ANALYZED for key, figure in _from_analysis(result, name).items()}, solvers


def analyzed(draft):
    return analysis(draft)[0]


def _curve(name, estimate):
    return _over_time(name, [_sampled(estimate.mean[k], estimate.low[k], estimate.high[k]) for k in _POINTS])


@of_a_draft
def simulated(model, seed):
    """Over the mission. Each model has a seed of its own, and none has that of `analyze`."""
    result = outlast.simulate(model, MISSION, runs=_RUNS, seed=seed, confidence=CONFIDENCE)
    figures = _curve("point_availability", result.point_availability)
    figures |= _curve("reliability_with_repair", result.reliability_over_time)
    for name in ("availability", "failures", "throughput", "cost"):
        if estimate := getattr(result, name):
            figures[f"mean {name}"] = _sampled(estimate.mean, estimate.low, estimate.high)
    return figures


@of_a_draft
def _long_run(model, seed):
    result = outlast.simulate(model, _LONG_HORIZON, runs=_LONG_RUNS, seed=seed + 1, confidence=CONFIDENCE)
    figures = {}
    for name, estimate, per in (
        ("unavailability", result.unavailability, 1),
        ("failure_frequency", result.failures, _LONG_HORIZON),
    ):
        figure = _sampled(estimate.mean / per, estimate.low / per, estimate.high / per)
        figures[name] = figure._replace(bias=figure.value * _SETTLING / _LONG_HORIZON)
    if result.point_availability.mean[-1] == 0:  # it ends down for good, after a few failures
        figures["unavailability"] = figures["unavailability"]._replace(bias=2 * _SETTLING / _LONG_HORIZON)
        figures["failure_frequency"] = figures["failure_frequency"]._replace(bias=10 / _LONG_HORIZON)
    return figures


def by_simulation(case):
    """The figures of `analyze` that the simulator can give too, under the same names."""
    repaired, unrepaired = case.draft(), case.draft(repaired=False)
    figures = {name: figure for name, figure in simulated(repaired).items() if not name.startswith("mean")}
    # With no repair, to be up is to have lasted. Under not and xor, `reliability` is the chance of being up.
    up = [simulated(unrepaired)[f"point_availability at {time:g}"] for time in TIMES]
    return figures | _over_time("reliability", up) | _long_run(repaired)


def _or_refusal(question):
    """A model that a command does not take must be refused in every order, and with every neutral key."""

    def answer(model, seed):
        try:
            return question(model)
        except outlast.OutlastError:
            return {"refused": Figure(1)}

    return answer


@of_a_draft
@_or_refusal
def improved(model):
    result = outlast.improve(model, TIMES[0], budget=45)
    figure = _of_sampled_life if _rests_on_sampled_life(result, "reliability", "plan") else _computed
    figures = {"reliability": figure(result.reliability), "plan": figure(result.plan.reliability)}
    for option in result.options:
        # A block goes by its formula, which changes with the order.
        name = option.block if option.block in model.components else "the core"
        figures[f"{option.spare} spare for {name}"] = _of_option(option)
    assert len(figures) == 2 + len(result.options)
    return figures


def _rests_on_sampled_life(result, *names):
    return any(result.methods[name] == "simulated" for name in names)


def _of_sampled_life(value):
    """It is labelled simulated, and has no bounds of its own."""
    return Figure(value, chance=NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * math.sqrt(value * (1 - value) / RUNS))


def _of_option(option):
    if option.reliability is None:  # it warns that it gives no figure, and that contradicts none
        return Figure(0.5, bias=0.5)
    if option.bounds is None:
        return _computed(option.reliability)
    wider = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) / NormalDist().inv_cdf(0.975)  # its bounds are at 95%
    figure = _sampled(option.reliability, option.bounds.low, option.bounds.high)
    return figure._replace(chance=wider * figure.chance)


@of_a_draft
@_or_refusal
def maintained(model):
    result = outlast.maintain(model, 2 * MISSION, 12, system_floor=0.55)
    if _rests_on_sampled_life(result, "reliability"):  # noise may then shift a renewal, and all that follows it
        return {f"index at {result.times[k]:g}": _of_sampled_life(result.reliability[k]) for k in (1, 2)}
    figures = {f"index at {time:g}": _computed(own) for time, own in zip(result.times, result.reliability, strict=True)}
    return figures | {"lowest": _computed(result.lowest), "renewals": Figure(len(result.renewals))}


@of_a_draft
def spare_and_its_simulation(model, seed, kind):
    """What `improve` promises of one spare for the weakest block, what its model then does, and the solvers."""
    with watched() as solvers:
        result = outlast.improve(model, TIMES[1], spare=kind)
    (option,) = (option for option in result.options if (option.block, option.spare) == (result.weakest, kind))
    found = outlast.simulate(result.model, TIMES[1], runs=_RUNS, seed=seed, confidence=CONFIDENCE).point_availability
    name = f"reliability with a {kind} spare"
    return {name: _of_option(option)}, {name: _sampled(found.mean[-1], found.low[-1], found.high[-1])}, solvers


COMMANDS = {"analyze": analyzed, "simulate": simulated, "improve": improved, "maintain": maintained}


@of_a_draft
def accounts(model, seed, preferred=None):
    """Who begins the outages, what their time is spent on, and each part's workload, where outages are common."""
    with watched(preferred):
        try:
            found = Designs(CONFIDENCE).performance(model)
            blame = found.blame if _COMMON < found.estimate.down < 1 - _COMMON else None
            workload = found.workload
        except outlast.NoAnswerError:
            return {}
    noise = _ACCOUNT_NOISE if found.estimate.interval else 0.0
    figures = {
        f"{work} of {name}": Figure(rate, chance=noise * (rate + _RARE_WORK), bias=0.01 * rate)
        for name, own in workload.items()
        for work, rate in own._asdict().items()
    }
    if blame and found.estimate.frequency > _RARE_WORK:
        figures |= {f"outages of {name}": Figure(own.outages or 0.0, noise) for name, own in blame.by_type.items()}
        figures |= {f"spent on {name}": Figure(share, noise) for name, share in blame.spent_on.items()}
    return figures
