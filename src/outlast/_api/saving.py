"""Saving a model."""

from os import PathLike
from pathlib import Path

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.model_writer import write_model
from outlast.model.block import Block
from outlast.model.model import Model


def save(model: Model | Block, path: str | PathLike[str], *, overwrite: bool = False) -> list[str]:
    """Write a model file that `load` reads back to the same figures. Returns warnings about what it does not keep.

    A life that was read from records still points to them. A file that exists is kept, unless `overwrite` is set.
    """
    if Path(path).exists() and not overwrite:
        raise InputError(msg("it exists already, and is left as it is. Give another name."), str(path))
    return write_model(model if isinstance(model, Model) else Model(model), Path(path))
