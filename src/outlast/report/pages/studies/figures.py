"""What the pages of all studies share: the names of figures, their rounding, and the tables of designs."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval
from outlast._base.units import quantity, unit_name, with_unit
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import Document, KeyFigure, Table, percent
from outlast.report.key_figures import bounded_figure
from outlast.studies.figures import Difference
from outlast.studies.results import Comparison, DesignFigures, Sweep
from outlast.studies.trials import OF_LONG_RUN, OF_MISSION, OVER_TIMES, POWERS

NAMES = {
    "reliability": msg("reliability"), "unreliability": msg("unreliability"), "mttf": msg("MTTF"),
    "availability": msg("availability"), "unavailability": msg("unavailability"),
    "failure_frequency": msg("failure frequency"), "mean_down_time": msg("mean down time"),
    "cost_rate": msg("cost rate"), "purchase_cost": msg("purchase cost"),
}  # fmt: skip
_TITLES = {
    "reliability": msg("Reliability"), "unreliability": msg("Unreliability"), "mttf": msg("MTTF"),
    "availability": msg("Availability"), "unavailability": msg("Unavailability"),
    "failure_frequency": msg("Failure frequency"), "mean_down_time": msg("Mean down time"),
    "cost_rate": msg("Cost rate"), "purchase_cost": msg("Purchase cost"),
}  # fmt: skip
MOST_ROWS = 30
"""In a terminal."""
_UNSEEN = 0.005
"""An interval that is narrower than this share of its figure does not show in three digits."""


class Column(NamedTuple):
    """One figure of every design. One over times is taken at a `place` among them, which is `time` if all share it."""

    name: str
    unit: str
    place: int = -1
    time: float | None = None

    @property
    def title(self) -> str:
        title = _TITLES[self.name]
        if self.time is not None:
            return msg("{name} at {time}", name=title, time=quantity(self.time, self.unit))
        return with_unit(title, self.unit, POWERS[self.name]) if self.name in POWERS else title

    @property
    def subject(self) -> str:
        """To begin a sentence with. It says whether repair counts."""
        if self.name == "unavailability":
            return msg("The long-run unavailability")
        if self.name != "unreliability":
            return msg("The cost rate") if self.name == "cost_rate" else msg("The purchase cost")
        if self.time is None:
            return msg("The unreliability of the mission without repair")
        return msg("The unreliability at {time} without repair", time=quantity(self.time, self.unit))

    def _taken(self, found: Any) -> Any:
        return found[self.place] if found is not None and self.name in OVER_TIMES else found

    def value(self, row: DesignFigures) -> Any:
        return self._taken(getattr(row, self.name))

    def bounds(self, row: DesignFigures) -> Interval | None:
        found = row.bounds.get(self.name)
        return found and Interval(self._taken(found.low), self._taken(found.high))

    def difference(self, row: DesignFigures) -> Difference | None:
        found: Difference | None = self._taken(row.differences.get(self.name))
        return found

    def said(self, value: float) -> str:
        return in_words(value, self.unit, POWERS.get(self.name, 0))

    def in_prose(self, row: DesignFigures) -> str:
        value = self.value(row)
        return self.said(value if self.name == "purchase_cost" else rounded(value, self.bounds(row)))

    def key_figure(self, label: str, row: DesignFigures, confidence: float) -> KeyFigure:
        return key_figure(label, self.value(row), self.bounds(row), confidence)


def in_words(value: float, unit: str, power: int) -> str:
    if power == -1:
        return msg("{value} per {unit}", value=value, unit=unit_name(unit))
    return quantity(value, unit if power == 1 else None)


def rounded(value: float, bounds: Interval | None) -> float:
    """Never past three digits, which is as much as a model's rates can be trusted for."""
    return significant(supported(value, bounds.low, bounds.high) if bounds else value)


def key_figure(label: str, value: float, bounds: Interval | None, confidence: float) -> KeyFigure:
    if bounds and bounds.high - bounds.low > _UNSEEN * value:
        return bounded_figure(label, value, bounds.low, bounds.high, confidence)
    return KeyFigure(label, significant(value))


def columns_of(result: Comparison | Sweep, rows: Sequence[DesignFigures]) -> list[Column]:
    """Those that some design has. The times are those of a design that was solved."""
    times = {row.times for row in rows if row.times}
    some = next(iter(times), ())
    columns = []
    for name in (name for name, method in result.methods.items() if method):
        if name in OVER_TIMES:
            columns += [Column(name, result.time_unit, k, t if len(times) == 1 else None) for k, t in enumerate(some)]
        else:
            columns.append(Column(name, result.time_unit))
    return columns


def leading(columns: Sequence[Column], rows: Sequence[DesignFigures]) -> list[Column]:
    """What the findings speak of: unavailability if the designs have it and else unreliability, and then the costs."""
    latest = sorted(columns, key=lambda column: column.time or 0)
    named = {own.name: own for own in latest if sum(own.value(row) is not None for row in rows) >= min(len(rows), 2)}
    main = "unavailability" if "unavailability" in named else "unreliability"
    return [named[name] for name in (main, "cost_rate", "purchase_cost") if name in named]


def change_in_words(found: Difference, column: Column, confidence: float) -> str:
    """How one figure stands to another."""
    if found.method != SIMULATED or found.high - found.low <= _UNSEEN * abs(found.value):
        size = column.said(abs(found.value if column.name == "purchase_cost" else significant(found.value)))
        if not found.value:
            return msg("the same")
        return msg("lower by {size}", size=size) if found.value < 0 else msg("higher by {size}", size=size)
    if found.is_noise:
        low, high = supported_bounds(found.low, found.high)
        return msg(
            "the same within the noise of the simulation ({level} bounds of the difference: {low} to {high})",
            low=low, high=high, level=percent(confidence),
        )  # fmt: skip
    ends = sorted((abs(found.low), abs(found.high)))
    low, high = supported_bounds(*ends)
    size = msg(
        "{size} ({level} bounds: {low} to {high})",
        size=column.said(supported(abs(found.value), *ends)), level=percent(confidence), low=low, high=high,
    )  # fmt: skip
    return msg("lower by {size}", size=size) if found.value < 0 else msg("higher by {size}", size=size)


def add_tables(
    document: Document, head: str, named: Sequence[tuple[Any, DesignFigures]], columns: Sequence[Column], level: float
) -> None:
    """`named` has what stands for each design in the first column, under `head`."""
    groups = {
        msg("With repair, in the long run"): OF_LONG_RUN,
        msg("A mission without repair"): OF_MISSION,
    }
    last = [title for title, names in groups.items() if any(column.name in names for column in columns)][-1:]
    for title, names in groups.items():
        own = [c for c in columns if c.name in names or (c.name == "purchase_cost" and title in last)]
        rows = [[name, *(column.value(row) for column in own)] for name, row in named]
        if own:
            document.add(title, Table([head, *(column.title for column in own)], rows, brief=MOST_ROWS))
    ends = [msg("Lower {level} bound", level=percent(level)), msg("Upper {level} bound", level=percent(level))]
    if rows := list(_differences(named, columns)):
        header = [head, msg("Figure"), msg("Difference"), *ends, msg("Within the noise")]
        is_simulated = any(row[-1] is not None for row in rows)
        table = Table(header, rows, brief=MOST_ROWS if is_simulated and len(rows) <= MOST_ROWS // 2 else 0)
        document.add(msg("Differences from the first"), table.without_empty_columns())
    bounded = [(name, column, row) for name, row in named for column in columns if column.bounds(row)]
    if rows := [[name, own.title, own.value(row), *vars(own.bounds(row)).values()] for name, own, row in bounded]:
        document.add(msg("Simulated figures"), Table([head, msg("Figure"), msg("Value"), *ends], rows, brief=0))
    document.names |= NAMES
    document.assumptions += _assumptions(columns, any(row.bounds for _, row in named))


def _differences(named: Sequence[tuple[Any, DesignFigures]], columns: Sequence[Column]) -> Iterator[list[Any]]:
    for name, row in named:
        for column in sorted(columns, key=lambda own: own.name not in OF_LONG_RUN):
            if found := column.difference(row):
                noise = [found.low, found.high, msg("{value}", value=found.is_noise)]
                yield [name, column.title, found.value, *(noise if found.method == SIMULATED else [None] * 3)]


def _assumptions(columns: Sequence[Column], is_simulated: bool) -> Iterator[str]:
    names = {column.name for column in columns}
    if is_simulated:
        yield PAIRING
    if "cost_rate" in names:
        yield msg("The cost rate is of down time, repairs, replacements, tests, crews and stock, without discounting.")
    if "purchase_cost" in names:
        yield msg("The purchase cost is the sum of the installed parts' costs. Spares in stock are not in it.")


PAIRING = msg(
    "Simulated long runs share their random numbers part by part, so a difference may be known more closely than"
    " either figure. Where outages are too rare for that, and for a simulated life, the errors of the two designs are"
    " added. All bounds allow for the noise of simulation alone."
)
