"""The inputs of a model as tables: tests, upkeep, standby blocks and common causes. Copies share a row."""

from collections.abc import Iterable, Iterator, Sequence

from outlast._base.messages import msg, some
from outlast._base.units import with_unit
from outlast.laws import Law
from outlast.model.arrangements import Group, Standby, standby_blocks
from outlast.model.block import stem
from outlast.model.component import Component
from outlast.model.detection import can_hide, coverage_of, tests_of
from outlast.model.labels import kind_label
from outlast.model.model import Model
from outlast.model.operation import Operation
from outlast.report.document import Table
from outlast.report.laws import law_text


def model_tables(model: Model) -> Iterator[Table]:
    """Those that have something to say."""
    for make in (_tests, _repairs, _replacements, _standby, _starts, _groups):
        if (table := make(model)).rows:
            yield table.without_empty_columns()


def _table(caption: str, header: Sequence[str], rows: Iterable[tuple[object, ...]]) -> Table:
    given = [row for row in dict.fromkeys(rows) if any(cell is not None for cell in row[1:])]
    return Table(header, given, caption=caption)


def _timed(model: Model, *titles: str) -> list[str]:
    return [with_unit(title, model.time_unit) for title in titles]


def _tests(model: Model) -> Table:
    header = [
        msg("Component"), msg("Seen at once"),
        *_timed(model, msg("Test interval"), msg("First test"), msg("Test time")),
        msg("Test coverage"), *_timed(model, msg("Full test interval"), msg("Repair after a test")),
    ]  # fmt: skip
    rows = (
        (
            stem(c.name), coverage_of(c), c.test_interval, c.first_test, c.test_duration, c.test_coverage,
            c.full_test_interval, c.repair_after_test,
        )
        for c in model.components.values()
        if can_hide(c) or tests_of(c)
    )  # fmt: skip
    return _table(msg("Hidden failures and tests"), header, rows)


def _repairs(model: Model) -> Table:
    header = [
        msg("Component"), msg("Trade"), msg("Priority"), *_timed(model, msg("Own call-out"), msg("Time reserve")),
        msg("Share of age restored"),
    ]  # fmt: skip
    rows = (
        (stem(c.name), c.trade, c.priority, c.call_out, c.reserve, c.restoration) for c in model.components.values()
    )
    return _table(msg("How repairs are made"), header, rows)


def _replacements(model: Model) -> Table:
    titles = msg("At the age"), msg("By the calendar, every"), msg("First replacement"), msg("Replacement time")
    rows = (
        (stem(c.name), c.replace_at_age, c.replace_every, c.first_replacement, c.replace_time)
        for c in model.components.values()
    )
    return _table(msg("Planned replacements"), [msg("Component"), *_timed(model, *titles)], rows)


def _standby(model: Model) -> Table:
    header = [
        msg("Block"), msg("At work"), msg("Dormancy"), msg("Switch"),
        *_timed(model, msg("Switch-over time"), msg("Time reserve")),
        msg("Start of a spare"), msg("Returns to primary"),
    ]  # fmt: skip
    standbys = standby_blocks(model.blocks)
    operation = Operation(model.system) if standbys else None

    def row(block: Standby) -> tuple[object, ...]:
        switch, time = block.switch, block.switch_time
        return (
            kind_label(block),
            f"{block.need}/{len(block.of)}",
            block.dormancy,
            switch if isinstance(switch, int | float) else kind_label(switch),
            law_text(time) if isinstance(time, Law) else time,
            block.reserve,
            block.start if block.start < 1 else None,
            msg("yes") if operation and operation.returns_to_primary(block) else msg("no"),
        )

    return _table(msg("Standby blocks"), header, map(row, standbys))


def _starts(model: Model) -> Table:
    blocks = [block for block in model.blocks if isinstance(block, Component | Group)]
    rows = ((kind_label(block), block.start) for block in blocks if block.start < 1 and not isinstance(block, Standby))
    return _table(msg("Starting on demand"), [msg("Part"), msg("Chance of starting")], rows)


def _groups(model: Model) -> Table:
    header = [msg("Members"), msg("Model"), msg("Parameters"), msg("Repair")]
    repairs = {"together": msg("together"), "separately": msg("separately")}
    is_repaired = any(component.repair_law for component in model.components.values())
    rows = []
    for group in model.common_cause:
        keys = ("beta", "beta_detected", "factors", "rate", "probability")
        given = [
            msg("{key} {value}", key=key, value=value) for key in keys if (value := getattr(group, key)) is not None
        ]
        repair = repairs[group.repair] if is_repaired else None
        rows.append((some(group.members, 12), group.model, msg("{names}", names=given), repair))
    return _table(msg("Common causes"), header, rows)
