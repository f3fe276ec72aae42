"""The tables of a fleet's result: a row for each asset and for each mode."""

from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast.fleets import rates
from outlast.fleets.bad_actors import Comparison
from outlast.fleets.histories import Histories
from outlast.fleets.results import AssetRow, Bounds, ModeRow
from outlast.lifedata.significance import significance


class Standing(NamedTuple):
    """How each asset compares with its class, and what it may expect ahead."""

    comparison: Comparison
    ahead: Floats | None


def known(values: Floats) -> list[float | None]:
    return [None if x != x else x for x in values.tolist()]


def bounds_of(figure: rates.Bounded) -> list[Bounds]:
    return [
        None if low != low else (low, high) for low, high in zip(figure.low.tolist(), figure.high.tolist(), strict=True)
    ]


def _columns(found: rates.Rates) -> list[list[Any]]:
    columns = [found.failures.tolist(), known(found.down), known(found.cost)]
    for figure in (found.mtbf, found.mttr, found.availability):
        columns += [known(figure.value), bounds_of(figure)]
    return columns


def mode_rows(histories: Histories, confidence: float) -> tuple[ModeRow, ...]:
    """Those that cost the most down time first, or else the most frequent."""
    rows = map(ModeRow, [None, *histories.mode_names], *_columns(rates.of_modes(histories, confidence)))
    seen = (row for row in rows if row.failures)
    return tuple(sorted(seen, key=lambda row: (-float(f"{row.down_time or 0:.12g}"), -row.failures)))


class RankedAsset(NamedTuple):
    """The least `rank` is the worst asset: by its shrunk rate over its class's, and then by the chance of its count."""

    rank: tuple[float, float]
    row: AssetRow


def asset_rows(histories: Histories, standing: Standing, fleet_size: int, confidence: float) -> list[RankedAsset]:
    """Of one class. `fleet_size` counts the assets of all classes, since the worst of any would be pointed at."""
    (expected, p_value, ratio, _), size = standing.comparison, len(histories.assets.names)
    adjusted = np.minimum(p_value * fleet_size, 1.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        shrunk_rate = ratio * expected / histories.exposure
    rows = map(
        AssetRow, histories.assets.names, [next(iter(histories.class_names), None)] * size, histories.exposure.tolist(),
        *_columns(rates.of_assets(histories, confidence)), expected.tolist(), p_value.tolist(), adjusted.tolist(),
        known(shrunk_rate), (adjusted < significance(confidence)).tolist(),
        [None] * size if standing.ahead is None else standing.ahead.tolist(),
    )  # fmt: skip
    # Rounded, so that assets which tie keep their order whatever the unit of time.
    with np.errstate(divide="ignore"):
        ranks = zip((-ratio).round(9).tolist(), np.log(p_value).round(9).tolist(), strict=True)
    return list(map(RankedAsset, ranks, rows))


def worst_first(assets: list[RankedAsset]) -> tuple[AssetRow, ...]:
    return tuple(asset.row for asset in sorted(assets, key=lambda asset: asset.rank))
