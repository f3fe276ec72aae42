"""The tables of a fleet's report."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from os.path import commonprefix

from outlast._base.messages import msg
from outlast._base.units import with_unit
from outlast.fleets.changes import ChangeKind
from outlast.fleets.mean_cumulative import MeanCumulative
from outlast.fleets.results import AssetRow, Fleet, ModeRow
from outlast.report.document import Later, Table, percent
from outlast.report.pages.fleets.findings import Groups, groups_of, modes_by_class

_FIGURES = ("mtbf", "mttr", "availability")
_FEW_POINTS = 6


def age_title(result: Fleet) -> str:
    return with_unit(msg("Age"), result.time_unit)


def _titles(result: Fleet) -> list[str]:
    return [with_unit(msg("MTBF"), result.time_unit), with_unit(msg("MTTR"), result.repair_unit), msg("Availability")]


def _bounds_table(result: Fleet, of: str, rows: Sequence[Sequence[object]]) -> Table:
    header = [of, *(title for figure in _titles(result) for title in (figure, msg("low end"), msg("high end")))]
    caption = msg("With {level} bounds", level=percent(result.confidence))
    return Table(header, rows, caption=caption, brief=0).without_empty_columns()


def _figures(group: Fleet) -> list[float | None]:
    return [getattr(group, key) for key in _FIGURES]


def _with_bounds(row: AssetRow | ModeRow) -> list[float | None]:
    return [x for key in _FIGURES for x in (getattr(row, key), *(getattr(row, f"{key}_bounds") or (None, None)))]


def rates(result: Fleet) -> Iterator[Table]:
    groups = dict(groups_of(result)) | ({msg("all"): result} if len(result.classes) > 1 else {})
    header = [
        msg("Class"), msg("Assets"), msg("Failures"), with_unit(msg("Running"), result.time_unit),
        with_unit(msg("Down time"), result.repair_unit), with_unit(msg("Planned stops"), result.time_unit),
        *_titles(result),
    ]  # fmt: skip
    rows = [
        (name, own.size, own.failures, own.running_time, own.down_time, own.planned_time, *_figures(own))
        for name, own in groups.items()
    ]  # fmt: skip
    yield Table(header, rows).without_empty_columns()
    bounded = [
        (name, *(x for key in _FIGURES for x in (getattr(own, key), *_ends(own, key)))) for name, own in groups.items()
    ]
    yield _bounds_table(result, msg("Class"), bounded)


def _ends(group: Fleet, key: str) -> tuple[float | None, float | None]:
    ends = group.bounds.get(key)
    return (ends.low, ends.high) if ends else (None, None)


def assets(result: Fleet) -> tuple[Table, Later]:
    header = [
        msg("Asset"), msg("Class"), msg("Failures"), msg("Its share"), msg("p, adjusted"),
        with_unit(msg("Shrunk rate"), result.time_unit, -1), with_unit(msg("Down time"), result.repair_unit),
        msg("Cost"), msg("Failures ahead"),
    ]  # fmt: skip
    several = len(result.classes) > 1
    rows = [
        (
            row.asset, row.asset_class if several else None, row.failures, row.expected, row.adjusted_p,
            row.shrunk_rate, row.down_time, row.cost, row.failures_ahead,
        )
        for row in result.assets or ()
    ]  # fmt: skip
    return Table(header, rows, brief=5).without_empty_columns(), partial(_rates_of_assets, result)


def _rates_of_assets(result: Fleet) -> Iterator[str | Table]:
    yield msg(
        "An asset's share is the failures that it would have at its class's rate. The adjusted p is a bound on the"
        " chance that some asset would stand out so far by luck. The shrunk rate weighs its own record against its"
        " class's."
    )
    yield _bounds_table(result, msg("Asset"), [(row.asset, *_with_bounds(row)) for row in result.assets or ()])


def modes(result: Fleet) -> tuple[Table, Table]:
    found = sorted(modes_by_class(result), key=lambda row: (-(row.down_time or 0), -row.failures))
    header = [msg("Mode"), msg("Failures"), with_unit(msg("Down time"), result.repair_unit), msg("Cost")]
    rows = [(row.mode or msg("no mode"), row.failures, row.down_time, row.cost, row.mtbf, row.mttr) for row in found]
    return (
        Table([*header, *_titles(result)[:2]], rows, brief=5).without_empty_columns(),
        _bounds_table(result, msg("Mode"), [(row.mode or msg("no mode"), *_with_bounds(row)) for row in found]),
    )


def curves(result: Fleet) -> Iterator[Table]:
    measures = {
        "mcf": msg("Failures per asset"),
        "down_time_mcf": with_unit(msg("Down time per asset"), result.repair_unit),
        "cost_mcf": msg("Cost per asset"),
    }
    groups, level = groups_of(result), percent(result.confidence)
    for key, measure in measures.items():
        points: Sequence[tuple[str | None, MeanCumulative]] = [
            (name, point) for name, own in groups.items() for point in _listed(result, getattr(own, key) or ())
        ]
        header = [
            msg("Class"), age_title(result), msg("Assets at risk"), measure, msg("Standard error"),
            msg("Lower {level} bound", level=level), msg("Upper {level} bound", level=level),
        ]  # fmt: skip
        rows = [(name, x.time, x.at_risk, x.mcf, x.se, x.low, x.high) for name, x in points]
        if rows:
            brief = len(rows) if result.times else 0
            yield Table(header, rows, caption=measure, brief=brief).without_empty_columns()


def _listed(result: Fleet, points: Sequence[MeanCumulative]) -> Sequence[MeanCumulative]:
    """Those that were asked for; or else a few, down from the last, since the plot has the rest."""
    return points if result.times else points[:: -(len(points) // _FEW_POINTS + 1)][::-1]


def ageing(groups: Groups) -> Iterator[Table]:
    """A table for each kind of fit, with a row for each class that has it."""
    unit = next(iter(groups.values())).time_unit
    lower, upper, scale = msg("Lower bound"), msg("Upper bound"), with_unit(msg("Scale"), unit)
    freedom = msg("Degrees of freedom")

    def table(key: str, caption: str, columns: Mapping[str, str], brief: int = 0) -> Iterator[Table]:
        """`columns` maps each attribute to its title."""
        found = {name: figure for name, own in groups.items() if (figure := getattr(own, key))}
        rows = [(name, *(getattr(figure, column) for column in columns)) for name, figure in found.items()]
        yield from _of_classes(caption, list(columns.values()), rows, brief)

    tests = {
        "laplace": msg("Laplace statistic"), "laplace_p": "p", "laplace_robust": msg("Robust statistic"),
        "mil_hdbk": "MIL-HDBK-189", "df": freedom, "mil_hdbk_p": "p",
    }  # fmt: skip
    yield from table("trend", msg("Trend tests"), tests, brief=10)
    yield from _of_classes(
        msg("Power law: the failures by an age t are (t / scale)^shape"),
        [msg("Shape"), lower, upper, scale],
        [(name, law.shape, *law.bounds["shape"], law.scale) for name, own in groups.items() if (law := own.power_law)],
        brief=10,
    )
    yield from _of_classes(
        msg("General renewal: q is the share of age that a repair leaves"),
        [msg("Model"), "q", lower, upper, msg("Shape"), scale, msg("Log-likelihood")],
        [
            (name, title, fit.q, *fit.q_bounds, fit.shape, fit.scale, fit.loglik)
            for name, own in groups.items()
            for kind, title in {"kijima_1": msg("Kijima I"), "kijima_2": msg("Kijima II")}.items()
            if (fit := getattr(own.renewal, kind, None))
        ],
    )
    spread = {
        "statistic": msg("Chi-square"), "df": freedom, "p_value": "p",
        "likelihood_ratio_p": msg("p by likelihood ratio"), "gamma_shape": msg("Gamma shape"),
    }  # fmt: skip
    yield from table("spread", msg("Spread among assets"), spread)
    yield from _of_classes(
        msg("Weibull law of the pooled lives"),
        [msg("May be pooled"), msg("Shape"), lower, upper, scale],
        [
            (name, msg("{value}", value=lives.allowed), lives.weibull_shape, *ends, lives.weibull_scale)
            for name, own in groups.items()
            if (lives := own.pooling) and (ends := lives.weibull_shape_bounds)
        ],
    )
    overhaul = {
        "interval": with_unit(msg("Interval"), unit), "cost_rate": with_unit(msg("Cost rate"), unit, -1),
        "repair_cost": msg("Cost of a repair"),
    }  # fmt: skip
    yield from table("overhaul", msg("Overhauls"), overhaul)
    ahead = {
        "assets": msg("Assets"), "expected": msg("Expected"), "low": lower, "high": upper,
        "at_constant_rate": msg("At the rate so far"),
    }  # fmt: skip
    yield from table("forecast", msg("Failures ahead"), ahead, brief=10 if len(groups) > 1 else 0)


def _of_classes(caption: str, header: list[str], rows: Sequence[Sequence[object]], brief: int = 0) -> Iterator[Table]:
    if rows:
        yield Table([msg("Class"), *header], rows, caption=caption, brief=brief).without_empty_columns()


def changes(result: Fleet) -> Table:
    done: dict[ChangeKind, str] = {
        "cancelled": msg("cancelled: left out"),
        "unknown_asset": msg("no known asset: left out"),
        "no_start": msg("no start: left out"),
        "ends_before_start": msg("ends before it starts: left out"),
        "duplicate": msg("a duplicate: left out"),
        "revised": msg("another version of an order: left out"),
        "outside_window": msg("outside the time watched: left out"),
        "overlap": msg("overlaps: merged into one stop"),
        "begun_before_window": msg("begun before the time watched: down time, but no failure"),
        "ends_after_window": msg("goes on after the time watched: cut there"),
        "never_closed": msg("never closed: given the usual length"),
        "open": msg("still open: lasts to the end of the time watched"),
        "planned": msg("planned: stops the clock, and is no failure"),
    }
    found = result.changes or ()
    shared = commonprefix([place for row in found for place in (row.place, row.other) if place])  # noqa: RUF071
    folder = len(re.sub(r"[^/\\]*$", "", shared))

    def brief(place: str | None) -> str | None:
        return place[folder:] if place and folder else place

    header = [msg("Row"), msg("Work order"), msg("Asset"), msg("Change"), msg("Other row")]
    rows = [(brief(row.place), row.order, row.asset, done[row.kind], brief(row.other)) for row in found]
    return Table(header, rows, brief=8).without_empty_columns()
