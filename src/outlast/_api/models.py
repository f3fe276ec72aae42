"""Opening and exporting a model."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from outlast._base.errors import InputError
from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast._base.provenance import keeps_inputs, record_override
from outlast._base.results import Result
from outlast.formats.reading import is_xml
from outlast.model.block import Block
from outlast.model.model import Model


@keeps_inputs
@collector_paused()
def load(
    path: str | PathLike[str],
    *more: str | PathLike[str],
    top: str | None = None,
    set: Mapping[str, object] | None = None,
) -> Model:
    """Read a model file, with the records and tables that it names; or one or more Open-PSA files (.xml).

    `top` chooses the gate of an Open-PSA model that is analysed. `set` overrides parameters and keys, as in
    `{"n": 4, "pump.mttr": "12 h"}`.
    """
    paths = [Path(one) for one in (path, *more)]
    if more or top is not None or is_xml(paths[0]):
        from outlast.formats.accounting import accounting
        from outlast.formats.mef.reader import read_mef

        if other := next((one for one in paths if one.suffix.lower() in (".yaml", ".yml")), None):
            raise InputError(
                msg("several files and --top are for Open-PSA models. Give a model file on its own."), str(other)
            )
        with accounting():  # it reads no table, so any word about one is refused
            model: Model = read_mef(paths, top)
        if set:
            from outlast.formats.overrides import with_overrides

            model = with_overrides(model, set)
    else:
        from outlast.formats.model_file import read_model

        model = read_model(paths[0], set)
    note_overrides(set)
    return model


def note_overrides(given: Mapping[str, object] | None) -> None:
    """So that a report says that its input files are not the whole of its input."""
    if given:
        from outlast.formats.overrides import as_typed

        for name, value in given.items():
            record_override(name, as_typed(value))


def export(model: Model | Block, path: str | PathLike[str]) -> Result:
    """Write a model as an Open-PSA fault tree. The result's `warnings` name what the format cannot hold."""
    from outlast.formats.mef.writer import write_mef
    from outlast.model.mission import mission_times
    from outlast.solvers.planner import Planner

    model = model if isinstance(model, Model) else Model(model)
    return write_mef(model, Path(path), float(mission_times(model, None)[0]), Planner())
