"""The cells of a workbook, and the choice of its sheet."""

import io
import re
from pathlib import Path
from typing import Any

from outlast._base.errors import InputError, closest, suggest
from outlast._base.messages import msg, some
from outlast.formats.cells import as_text
from outlast.formats.grids import Grid, begins_with_number, from_rows, titles_passed
from outlast.formats.headers import Wanted
from outlast.formats.zipped import vetted


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet of "book.xlsx[Pumps]"."""
    found = re.fullmatch(r"(.+\.(?:xls[xm]?|ods))\[(.+)\]", path.name, re.IGNORECASE)
    return (path.with_name(found[1]), found[2]) if found else (path, None)


def sheet_grid(data: bytes, wanted: Wanted, sheet: str | None, optional: bool) -> Grid:
    sheets = {name: rows for name, rows in _sheets(data, sheet, optional).items() if rows}
    if not sheets:
        return Grid([], [], [], [])
    heads = {name: wanted.header(rows) for name, rows in sheets.items()}
    fit, start = max(heads.values())
    name, *rivals = (name for name in sheets if heads[name][0] == fit)
    if rivals:
        raise InputError(
            msg(
                "several sheets could hold the table: {names}. Choose one with --sheet, or after the file's name in"
                " brackets: [{name}].",
                names=some([name, *rivals], 12), name=name,
            )
        )  # fmt: skip
    rows, fitting = sheets[name], [other for other in sheets if heads[other][0]]
    notes: list[str] = [
        msg('sheet "{name}" (the best fit of {names})', name=name, names=some(fitting))
        if len(fitting) > 1
        else msg('sheet "{name}"', name=name)
    ]
    if fit:
        header, notes = list(map(as_text, rows[start])), notes + titles_passed(rows[:start], start + 1)
        grid = from_rows(header, rows[start + 1 :], range(start + 2, len(rows) + 1), notes)
    else:
        cells = [(i, j, cell) for i, row in enumerate(rows, 1) for j, cell in enumerate(row) if cell != ""]
        cells = cells[next((k for k, cell in enumerate(cells) if begins_with_number(str(cell[2]))), len(cells)) :]
        if min(len({cell[axis] for cell in cells}) for axis in (0, 1)) == 1:
            grid = Grid(None, [[cell for _, _, cell in cells]], [i for i, _, _ in cells], notes)
        else:
            grid = Grid([str(cell) for cell in next((row for row in rows if any(row)), [])], [], [], notes)
    grid.sheet = name
    return grid


def _sheets(data: bytes, sheet: str | None, optional: bool) -> dict[str, list[list[Any]]]:
    """The rows of the sheet that is named, or else of every sheet that is not hidden."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(vetted(data) if data.startswith(b"PK") else data))
        shown = [one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible]
        names = shown if sheet is None else _sheet_named(sheet, book.sheet_names, optional)
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise InputError(
            msg("it is not a workbook that can be read ({reason}). Save it again.", reason=str(error)[:80])
        ) from None


def _sheet_named(wanted: str, names: list[str], optional: bool) -> list[str]:
    """The one sheet, or none if it is optional and no name is near enough to be a slip."""
    by_word = {str(i): name for i, name in enumerate(names, 1)} | {name.strip().lower(): name for name in names}
    for word in wanted.lower().split("|"):
        if word.strip() in by_word:
            return [by_word[word.strip()]]
    if optional and not any(closest(word, names, 0.85) for word in wanted.split("|")):
        return []
    wanted = wanted.partition("|")[0]
    raise InputError(msg('no sheet is named "{name}". {remedy}', name=wanted, remedy=suggest(wanted, names)))
