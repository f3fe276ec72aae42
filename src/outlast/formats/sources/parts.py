"""`life: {parts: board.csv}`: the law that `outlast predict` finds for a parts list."""

from pathlib import Path

from outlast.formats.binding import Binder
from outlast.laws import Law
from outlast.prediction.parts import Celsius, Kilometres, Percentage


def law(
    binder: Binder,
    parts: Path,
    environment: str | None = None,
    temperature: Celsius | None = None,
    humidity: Percentage | None = None,
    altitude_km: Kilometres | None = None,
    phases: Path | None = None,
    coefficients: Path | None = None,
) -> Law:
    from outlast.formats.coefficients import read_coefficients
    from outlast.formats.parts import read_parts, read_phases
    from outlast.prediction.electronics import predicted

    conditions = {
        "environment": environment,
        "temperature": temperature,
        "humidity": humidity,
        "altitude_km": altitude_km,
    }
    key, unit = (parts, phases, coefficients, *conditions.values()), binder.unit or "h"
    if key not in binder.memo:
        listed, cycle = read_parts(parts, unit), read_phases(phases, conditions, unit)
        binder.memo[key] = predicted(listed, cycle, read_coefficients(coefficients, unit), unit).law
    return binder.memo[key]  # type: ignore[no-any-return]
