"""The ways in which a command is given a model."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.cli.answering import PATH
from outlast.cli.usage import option
from outlast.model.model import Model


def takes_model(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command its `model`, from files or from a formula. Put it under `answers`, which covers the reading."""

    @click.argument("files", nargs=-1, type=PATH, metavar="[MODEL]...")
    @option("--formula", help=msg('A structure formula in place of a model: "-" is series and "/" parallel.'))
    @option("--components", type=PATH, metavar="TABLE", help=msg("The table of the formula's components."))
    @option("--top", metavar="GATE", help=msg("The gate to analyse, where Open-PSA files have several roots."))
    @wraps(function)
    def body(
        files: tuple[Path, ...], formula: str | None, components: Path | None, top: str | None, **arguments: Any
    ) -> Any:
        return function(model=_model(files, formula, components, top), **arguments)

    return body


def _model(files: tuple[Path, ...], formula: str | None, components: Path | None, top: str | None) -> Model:
    from outlast._api.models import load

    if files and formula is None and components is None:
        return load(*files, top=top)
    if not files and top is None and formula is not None and components is not None:
        from outlast.formats.model_file import formula_model

        return formula_model(formula, components)
    place = click.get_current_context().command_path
    raise InputError(msg("one model is needed. Give a model file, or else both --formula and --components."), place)
