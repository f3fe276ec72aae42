"""Writing files so that a failure leaves the old one whole, and so that users' text stays text in a spreadsheet."""

import codecs
import csv
import errno
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from outlast._base.errors import InputError
from outlast._base.messages import msg


def reason_of(error: Exception) -> str:
    """Why the operating system refused. Its commonest reasons are messages, so that they can be translated."""
    known: dict[int | None, str] = {
        errno.EACCES: msg("permission denied"), errno.EISDIR: msg("it is a folder"),
        errno.ENOENT: msg("no such folder"), errno.ENOTDIR: msg("no such folder"),
        errno.ENOSPC: msg("the disk is full"), errno.EROFS: msg("the disk is read-only"),
    }  # fmt: skip
    return known.get(getattr(error, "errno", None)) or getattr(error, "strerror", None) or str(error)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write to the path that this gives. It takes the place of `path` only if the block finishes."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        reason = reason_of(error)
        raise InputError(
            msg("it cannot be written ({reason}). Choose another place, or close it if it is open.", reason=reason),
            str(path),
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def create(files: Mapping[Path, bytes]) -> None:
    """Write new files, with their folders. If one of them exists with other contents, none is written."""
    for path, data in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == data):
            raise InputError(msg("it exists already, and is left as it is. Give another name."), str(path))
    for path, data in files.items():
        with replacing(path) as draft:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it.

    A file that is not ASCII gets the mark without which Excel takes UTF-8 for a code page.
    """

    def inert(cell: object) -> object:
        return "'" + cell if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell

    with replacing(path) as draft:
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(inert, header))
            writer.writerows(map(inert, row) for row in rows)
        if not (data := draft.read_bytes()).isascii():
            draft.write_bytes(codecs.BOM_UTF8 + data)
