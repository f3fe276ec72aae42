"""Which files a model or a result was made from, each with the checksum of the bytes that were read."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import NamedTuple, ParamSpec, TypeAlias, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_KEPT_AS = "_input_files"
"""It is no field, so that a copy changed by `dataclasses.replace` does not claim to be what the files hold."""


class InputFile(NamedTuple):
    name: str
    sha256: str


class Override(NamedTuple):
    """A value that was given in place of a file's own."""

    name: str
    value: str


Input: TypeAlias = InputFile | Override
_records: ContextVar[tuple[list[Input], ...]] = ContextVar("records", default=())


@contextmanager
def recording() -> Iterator[list[Input]]:
    """Gives a list that gains each file that is read inside, and each value that is overridden, once."""
    files: list[Input] = []
    token = _records.set((*_records.get(), files))
    try:
        yield files
    finally:
        _records.reset(token)


def record(name: str, data: bytes) -> None:
    if _records.get():
        _add(InputFile(name, hashlib.sha256(data).hexdigest()))


def record_override(name: str, value: str) -> None:
    _add(Override(name, value))


def _add(entry: Input) -> None:
    for entries in _records.get():
        if entry not in entries:
            entries.append(entry)


def record_inputs_of(holder: object) -> None:
    """For one that is not itself an argument of the function that `keeps_inputs`."""
    for entry in _own(holder):
        _add(entry)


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


def inputs_of(result: object) -> list[Input]:
    """Those that a result remembers, or the model that it holds."""
    holders = (result, getattr(result, "model", None), *vars(result).values())
    return list(dict.fromkeys(file for holder in holders for file in _own(holder)))


def _own(holder: object) -> tuple[Input, ...]:
    files: tuple[Input, ...] = getattr(holder, "__dict__", {}).get(_KEPT_AS, ())
    return files
