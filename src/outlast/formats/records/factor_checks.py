"""What the reader checks of one sample, checked again where factors part the rows into several."""

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.records.counted import follows_one_group
from outlast.formats.records.lives import Lives
from outlast.formats.records.timed import survivors_at_end
from outlast.formats.tables import Table
from outlast.lifedata.factors import Category, combinations
from outlast.lifedata.records import Records


def refuse_followed_group(table: Table, flag: str) -> None:
    """Such a table is read from each row to the next, which would run on from one group into another."""
    if name := follows_one_group(table):
        raise InputError(
            msg(
                'with "{name}" the rows follow one group, and {flag} needs each row to stand alone. Give lower, upper'
                " and count for each row, or fit each group with --where.",
                name=table.headers[name], flag=flag,
            ),
            table.source,
        )  # fmt: skip


def raise_within_factors(table: Table, lives: Lives, records: Records, columns: list[str]) -> None:
    """`columns` are the table's names for the factors."""
    _raise_repeated_inspections(table, lives, records)
    _raise_survivors(table, lives, records)
    _raise_repeated_lives(table, lives, columns)


def _raise_repeated_inspections(table: Table, lives: Lives, records: Records) -> None:
    if "inspected" not in table.used or table.is_named("inspected") or "lower" in table or lives.rows is None:
        return
    rows, first = np.unique(lives.rows, return_index=True)
    cells = combinations(list(records.factors.values()))[first]
    times = np.where(records.failed, records.upper, records.lower)[first]
    order = np.argsort(cells, kind="stable")
    goes_on, sizes = np.diff(cells[order]) == 0, table.profile("inspected").filled[rows][order]
    if goes_on.any() and ((np.diff(times[order]) > 0) & (np.diff(sizes) <= 0))[goes_on].all():
        question = msg('"{name}" may count the same units at every inspection.', name=table.headers["inspected"])
        choice = table.naming({"inspected": "inspected"}, msg("each row is another group, inspected once"))
        table.refuse(question, ["inspected"], [choice], advice=msg("Otherwise fit each group with --where."))


def _raise_survivors(table: Table, lives: Lives, records: Records) -> None:
    """Each group's test may have been stopped at a time of its own."""
    if lives.told or "time" not in table.used or any(table.headers["time"] in one.columns for one in table.doubts):
        return
    for factor in records.factors.values():
        for code, level in enumerate(factor.levels) if isinstance(factor, Category) else ():
            own = factor.codes == code  # type: ignore[union-attr]
            if tied := survivors_at_end(records.times[own], records.count[own]):
                question = msg(
                    'there is no status, so all units count as failed; but {n} share the longest time under "{name}",'
                    " as the survivors of a test would.",
                    n=tied, name=table.headers["time"],
                )  # fmt: skip
                question = msg("{place}: {message}", place=f"{factor.name}={level}", message=question)
                table.ask(question, ["time"], [], advice=msg("Add a column of status."))
                return


def _raise_repeated_lives(table: Table, lives: Lives, columns: list[str]) -> None:
    """Even lives from new are alike if they are of one asset, unless the asset is itself a factor."""
    if lives.rows is not None and "start" not in table.used:
        return
    profiles = [table.profile(name) for name in table.others if name not in columns] + table.ignored_profiles()
    for profile in profiles:
        if not profile.names_a_unit or (profile.numbers is not None and not profile.is_whole):
            continue
        if not (profile.is_empty or profile.is_unique or profile.is_constant):
            question = msg(
                'some units have several lives under "{name}". The tests and bounds take all lives as independent, and'
                " so may claim too much.",
                name=profile.header,
            )
            table.ask(question, [], [])
            return
