"""Opening a model."""

from os import PathLike
from pathlib import Path

from outlast.formats.model_file import read_model
from outlast.model.model import Model


def load(path: str | PathLike[str]) -> Model:
    """Read a model file. Records and tables that it names are read, and fitted, too."""
    return read_model(Path(path))
