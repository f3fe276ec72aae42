"""Which files a model or a result was made from, each with the checksum of the bytes that were read."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_KEPT_AS = "_input_files"
"""It is no field, so that a copy changed by `dataclasses.replace` does not claim to be what the files hold."""


class InputFile(NamedTuple):
    name: str
    sha256: str


_records: ContextVar[tuple[list[InputFile], ...]] = ContextVar("records", default=())


@contextmanager
def recording() -> Iterator[list[InputFile]]:
    """Gives a list that gains each file that is read inside, once."""
    files: list[InputFile] = []
    token = _records.set((*_records.get(), files))
    try:
        yield files
    finally:
        _records.reset(token)


def record(name: str, data: bytes) -> None:
    if records := _records.get():
        file = InputFile(name, hashlib.sha256(data).hexdigest())
        for files in records:
            if file not in files:
                files.append(file)


def keeps_inputs(function: Callable[P, R]) -> Callable[P, R]:
    """What the function returns remembers the files that it read, and those that its arguments came from."""

    @wraps(function)
    def keeping(*args: P.args, **kwargs: P.kwargs) -> R:
        with recording() as read:
            made = function(*args, **kwargs)
        given = [file for argument in (*args, *kwargs.values()) for file in _own(argument)]
        vars(made)[_KEPT_AS] = tuple(dict.fromkeys([*given, *read]))
        return made

    return keeping


def input_files(result: object) -> list[InputFile]:
    """Those that a result remembers, or the model that it holds."""
    holders = (result, getattr(result, "model", None), *vars(result).values())
    return list(dict.fromkeys(file for holder in holders for file in _own(holder)))


def _own(holder: object) -> tuple[InputFile, ...]:
    files: tuple[InputFile, ...] = getattr(holder, "__dict__", {}).get(_KEPT_AS, ())
    return files
