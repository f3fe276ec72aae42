"""Prediction from a parts list."""

from os import PathLike
from pathlib import Path
from typing import Any

from outlast._base import units
from outlast._base.arguments import Confidence, Duration, accept, checked
from outlast._base.provenance import keeps_inputs
from outlast._base.requirements import needed
from outlast.formats.accounting import accounting
from outlast.formats.coefficients import read_coefficients
from outlast.formats.parts import read_parts, read_phases
from outlast.prediction.electronics import Band, Prediction, predicted
from outlast.prediction.parts import Celsius, Kilometres, Percentage


@keeps_inputs
@checked
def predict(
    parts: Any,
    *,
    environment: str | None = None,
    temperature: Celsius | None = None,
    humidity: Percentage | None = None,
    altitude_km: Kilometres | None = None,
    phases: Any = None,
    coefficients: str | PathLike[str] | None = None,
    band: Band | None = None,
    time: float | str | None = None,
    target: Confidence | None = None,
    time_unit: str = "h",
) -> Prediction:
    """The failure rate and life law of a unit that needs every part on a list.

    `parts` and `phases` are files, data frames, mappings of columns or lists of rows. `coefficients` is a folder of
    tables that replace the built-in ones. Given a `time`, the reliability is found and compared with any `target`.
    """
    unit = units.time_unit(time_unit)
    conditions = {
        "environment": environment,
        "temperature": temperature,
        "humidity": humidity,
        "altitude_km": altitude_km,
    }
    if target is not None:
        needed(time=time)
    with accounting(several=phases is not None or coefficients is not None) as read:
        listed, cycle = read_parts(parts, unit), read_phases(phases, conditions, unit)
        tables = read_coefficients(None if coefficients is None else Path(coefficients), unit)
    mission = None if time is None else accept(time, Duration, "time", unit)
    return read.added_to(predicted(listed, cycle, tables, unit, band=band, time=mission, target=target))
