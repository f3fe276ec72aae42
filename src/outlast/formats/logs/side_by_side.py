"""A log with a column of times for each asset, under its name."""

from outlast._base.messages import msg
from outlast.formats.cells import as_text
from outlast.formats.grids import Grid
from outlast.formats.headers import Wanted
from outlast.formats.logs.vocabulary import LOG_COLUMNS
from outlast.formats.tables import Table


def has_a_column_for_each_asset(table: Table) -> bool:
    if len(table.others) < max(len(table.headers), 2):
        return False
    profiles = [table.profile(name) for name in table.others]
    are_times = all(not one.is_text and not one.is_dates and not one.is_empty for one in profiles)
    return are_times and not any(one.names_an_asset and not one.is_unique for one in profiles)


def in_rows(table: Table) -> Table:
    """The same as a table of assets and times. Its doubts and notes are those of the one that was read."""
    assets, times, lines = [], [], []
    for name in table.others:
        if (profile := table.profile(name)).is_numbering and profile.filled[0] <= 1:
            table.pass_over(name, msg("unique ids"))
            continue
        table.use(name)
        rows = [row for row, cell in enumerate(table.raw(name)) if as_text(cell).strip(" -—")]
        assets += [table.headers[name]] * len(rows)
        times += [table.raw(name)[row] for row in rows]
        lines += [table.lines[row] for row in rows]
    table.note(msg("a column for each asset"))
    grid = Grid(["asset", "time"], [assets, times], lines, table.notes, delimiter=table.delimiter)
    stacked = Table(grid, table.source, Wanted(LOG_COLUMNS))
    stacked.doubts = table.doubts
    return stacked
