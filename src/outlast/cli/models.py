"""The ways in which a command is given a model."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.cli.answering import PATH
from outlast.cli.usage import given_twice, option
from outlast.model.model import Model

SET = option(
    "--set",
    "overrides",
    multiple=True,
    metavar="NAME=VALUE",
    help=msg("Override a parameter or a key, such as n=4 or pump.mttr=12. Repeat it for several."),
)
TIMES = option(
    "--time",
    "times",
    multiple=True,
    metavar="TIME",
    help=msg('A mission time, such as 2000 or "3 yr". Repeat it for several.'),
)


class GivenModel(NamedTuple):
    """What the command line says of its model."""

    files: tuple[Path, ...]
    formula: str | None
    components: Path | None
    top: str | None
    overrides: dict[str, str]

    @property
    def lone_file(self) -> Path | None:
        is_alone = len(self.files) == 1 and (self.formula, self.components, self.top) == (None, None, None)
        return self.files[0] if is_alone else None

    def read(self) -> Model:
        from outlast._api.models import load, note_overrides

        if self.files and self.formula is None and self.components is None:
            return load(*self.files, top=self.top, set=self.overrides)
        if not self.files and self.top is None and self.formula is not None and self.components is not None:
            from outlast.formats.model_file import formula_model

            note_overrides(self.overrides)
            return formula_model(self.formula, self.components, self.overrides)
        place = click.get_current_context().command_path
        raise InputError(msg("one model is needed. Give a model file, or else both --formula and --components."), place)


def names_model(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command its model unread, as `given`."""

    @click.argument("files", nargs=-1, type=PATH, metavar="[MODEL]...")
    @option("--formula", help=msg('A structure formula in place of a model: "-" is series and "/" parallel.'))
    @option("--components", type=PATH, metavar="TABLE", help=msg("The table of the formula's components."))
    @option("--top", metavar="GATE", help=msg("The gate to analyse, where Open-PSA files have several roots."))
    @SET
    @wraps(function)
    def body(
        files: tuple[Path, ...], formula: str | None, components: Path | None, top: str | None,
        overrides: Sequence[str], **arguments: Any,
    ) -> Any:  # fmt: skip
        return function(given=GivenModel(files, formula, components, top, assignments(overrides, "--set")), **arguments)

    return body


def takes_model(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command its `model`, from files or from a formula. Put it under `answers`, which covers the reading."""

    @wraps(function)
    def body(given: GivenModel, **arguments: Any) -> Any:
        return function(model=given.read(), **arguments)

    return names_model(body)


def assignments(words: Sequence[str], flag: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, _, value = map(str.strip, word.partition("="))
        if not name or not value:
            raise InputError(msg('"{text}" lacks a name or a value. Write it like n=4.', text=word), flag)
        if found.setdefault(name, value) != value:
            raise given_twice(name, [found[name], value], flag)
    return found
