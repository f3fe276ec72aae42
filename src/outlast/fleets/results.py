"""What `fleet` answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from outlast._base.results import HIDDEN, ON_REQUEST, Interval, Result
from outlast.fleets.bad_actors import Spread
from outlast.fleets.changes import Change
from outlast.fleets.evidence import Repairs
from outlast.fleets.forecast import FleetForecast
from outlast.fleets.general_renewal import Renewal
from outlast.fleets.histories import Histories
from outlast.fleets.mean_cumulative import MeanCumulative
from outlast.fleets.model_laws import life_for_model, repair_for_model
from outlast.fleets.pooling import Pooling
from outlast.fleets.power_law import Overhaul, PowerLaw
from outlast.fleets.trend import FleetTrend
from outlast.laws import Law

Part: TypeAlias = Literal["assets", "modes", "mcf", "trend", "power_law", "renewal", "pooling"]
Bounds: TypeAlias = tuple[float, float] | None


@dataclass(frozen=True, slots=True)
class ModeRow:
    """The fleet as if it had this one way to fail. A `mode` of None stands for the failures that name none."""

    mode: str | None
    failures: int
    down_time: float | None
    cost: float | None
    mtbf: float | None
    mtbf_bounds: Bounds
    mttr: float | None
    mttr_bounds: Bounds
    availability: float | None
    availability_bounds: Bounds


@dataclass(frozen=True, slots=True)
class AssetRow:
    """One asset, beside the others of its class.

    `p_value` is the chance of so many failures at the class's rate, and `adjusted_p` allows for the number of assets
    that were looked at. `shrunk_rate` is the best guess at its true rate of failures.
    """

    asset: str
    asset_class: str | None
    running_time: float
    failures: int
    down_time: float | None
    cost: float | None
    mtbf: float | None
    mtbf_bounds: Bounds
    mttr: float | None
    mttr_bounds: Bounds
    availability: float | None
    availability_bounds: Bounds
    expected: float
    p_value: float
    adjusted_p: float
    shrunk_rate: float | None
    stands_out: bool
    failures_ahead: float | None = field(default=None, metadata=ON_REQUEST)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fleet(Result):
    """The figures of all the assets together. `classes` maps each class to the same; `assets` has the worst first.

    Times are in `time_unit`; those of repair are in `repair_unit`, which differs only where ages are not times.
    """

    time_unit: str | None
    repair_unit: str | None
    confidence: float
    size: int
    failures: int
    running_time: float
    down_time: float | None
    planned_time: float | None
    mtbf: float | None
    mttr: float | None
    availability: float | None
    utilisation: float | None
    bounds: Mapping[str, Interval] = field(default_factory=dict)
    trend: FleetTrend | None = field(default=None, metadata=ON_REQUEST)
    power_law: PowerLaw | None = field(default=None, metadata=ON_REQUEST)
    renewal: Renewal | None = field(default=None, metadata=ON_REQUEST)
    repairs: Repairs | None = field(default=None, metadata=ON_REQUEST)
    overhaul: Overhaul | None = None
    forecast: FleetForecast | None = field(default=None, metadata=ON_REQUEST)
    spread: Spread | None = field(default=None, metadata=ON_REQUEST)
    pooling: Pooling | None = field(default=None, metadata=ON_REQUEST)
    times: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    mcf: tuple[MeanCumulative, ...] | None = field(default=None, metadata=ON_REQUEST)
    cost_mcf: tuple[MeanCumulative, ...] | None = field(default=None, metadata=ON_REQUEST)
    down_time_mcf: tuple[MeanCumulative, ...] | None = field(default=None, metadata=ON_REQUEST)
    modes: tuple[ModeRow, ...] | None = field(default=None, metadata=ON_REQUEST)
    assets: tuple[AssetRow, ...] | None = field(default=None, metadata=ON_REQUEST)
    classes: Mapping[str, "Fleet"] = field(default_factory=dict)
    changes: tuple[Change, ...] | None = field(default=None, metadata=ON_REQUEST)
    _histories: Histories = field(metadata=HIDDEN)

    @cached_property
    def life(self) -> Law:
        """The law of the running time between failures, ready to be a component's life."""
        return life_for_model(self._histories).life

    @cached_property
    def repair(self) -> Law:
        """The law of the repair times, ready to be a component's repair."""
        return repair_for_model(self._histories).life


def histories_of(result: Fleet) -> Histories:
    return result._histories
