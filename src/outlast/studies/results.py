"""What the studies return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from outlast._base.results import HIDDEN, ON_REQUEST, Interval, Result, weakest
from outlast.studies.figures import Difference
from outlast.studies.trials import OVER_TIMES, Trial

COMPARED = ("unreliability", "mttf", "unavailability", "failure_frequency", "cost_rate", "purchase_cost")


@dataclass(frozen=True, kw_only=True)
class DesignFigures:
    """The main figures under the keys of `analyze`. `differences` are from the first design, and over `times` likewise.

    A figure that was tried and has no answer is None, and so is its entry in `methods`.
    """

    times: tuple[float, ...]
    reliability: tuple[float, ...] | None = None
    unreliability: tuple[float, ...] | None = None
    mttf: float | None = None
    availability: float | None = field(default=None, metadata=ON_REQUEST)
    unavailability: float | None = field(default=None, metadata=ON_REQUEST)
    failure_frequency: float | None = field(default=None, metadata=ON_REQUEST)
    mean_down_time: float | None = field(default=None, metadata=ON_REQUEST)
    cost_rate: float | None = field(default=None, metadata=ON_REQUEST)
    purchase_cost: float | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval]
    differences: Mapping[str, Any]
    methods: Mapping[str, str | None]


@dataclass(frozen=True, kw_only=True)
class _Named:
    name: str


@dataclass(frozen=True, kw_only=True)
class Design(DesignFigures, _Named):
    pass


@dataclass(frozen=True, kw_only=True)
class _Valued:
    value: float | str
    """A number if it is one, with any time or rate in the model's unit."""
    text: str
    """The value as it was given."""
    error: str | None = field(default=None, metadata=ON_REQUEST)


@dataclass(frozen=True, kw_only=True)
class SweepRow(DesignFigures, _Valued):
    pass


@dataclass(frozen=True, kw_only=True, repr=False)
class _Study(Result):
    time_unit: str
    confidence: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(_Study):
    times: tuple[float, ...]
    designs: tuple[Design, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(_Study):
    vary: str
    rows: tuple[SweepRow, ...]
    title: str | None = field(metadata=HIDDEN)
    power: int = field(metadata=HIDDEN)
    """Of time, in the values."""
    rivals: Mapping[str, tuple[str, ...]] = field(metadata=HIDDEN)
    """For some figures, the values at which it is within the noise of its lowest."""


@dataclass(frozen=True)
class Move:
    """One end of a bar: the input's `value` there, the system's `figure`, and its `difference` from the model's own."""

    value: float
    figure: float | None
    difference: Difference | None
    error: str | None = field(default=None, metadata=ON_REQUEST)


@dataclass(frozen=True)
class Bar:
    """`kind` is "parameter", or a component's "life", "repair" or fixed "probability" of failure.

    The values of a life or a repair are multiples of the model's own. `swing` is the whole range of the figure.
    """

    name: str
    kind: str
    value: float
    down: Move
    up: Move
    swing: float
    is_noise: bool
    power: int = field(default=0, metadata=HIDDEN)


@dataclass(frozen=True, kw_only=True, repr=False)
class Tornado(_Study):
    """`base` is the model's own `figure`, at `time` if that is its unreliability. The widest bar comes first."""

    figure: str
    time: float | None
    base: float
    bounds: Mapping[str, Interval]
    by: float
    tornado: tuple[Bar, ...]
    title: str | None = field(metadata=HIDDEN)


def figures_of(trial: Trial, first: Trial | None, tried: Mapping[str, object]) -> dict[str, Any]:
    """The fields of `DesignFigures`. Every row has a key for each figure that was `tried` for any."""

    def shaped(name: str, values: list[Any]) -> Any:
        return tuple(values) if name in OVER_TIMES else values[0]

    found = {name: own for name, own in trial.figures.items() if own}
    bounds = {
        name: Interval(*(shaped(name, [getattr(figure.bounds, end) for figure in own]) for end in ("low", "high")))
        for name, own in found.items()
        if own[0].bounds
    }
    differences = {name: trial.less(first, name) for name in COMPARED} if first and first is not trial else {}
    methods = {name: weakest(*(figure.method for figure in own)) for name, own in found.items()}
    return {
        **{name: shaped(name, [figure.value for figure in own]) for name, own in found.items()},
        "times": trial.times,
        "bounds": bounds,
        "differences": {name: shaped(name, own) for name, own in differences.items() if any(own)},
        "methods": dict.fromkeys(tried) | methods,
    }
