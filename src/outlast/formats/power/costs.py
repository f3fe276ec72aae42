"""The table of interruption costs: for each customer class a tariff, a damage function or a model of production."""

import math

import numpy as np

from outlast._base.arguments import Duration, NonNegative, Probability
from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.formats.cells import alike
from outlast.formats.power.columns import names, words
from outlast.formats.tables import Table
from outlast.power.damage import Damage, Process, production_loss

CLASS = "customer class|sector|category|класс|категория|группа|тип потребителя"
COSTS = {
    "class": CLASS,
    "cost_per_kw": "per kw|ущерб на квт",
    "cost_per_kwh": "per kwh|ущерб на квтч|ущерб на квт·ч|удельный ущерб",
    "duration_h": "duration|длительность|продолжительность",
    "hourly_loss": "loss per hour|ущерб в час",
    "sudden_loss": "ущерб от внезапности",
    "process": "процесс|схема",
    "tripped": "tripped share|доля отключенной нагрузки",
    "stage_share": "доля ступени",
}
_PROCESSES = {
    "series": "|последовательный|последовательная",
    "refined": "уточненный|уточненная",
    "parallel": "параллельный|параллельная",
    "series-parallel": "последовательно-параллельный|последовательно-параллельная",
}


def read_costs(table: Table | None) -> dict[str, Damage]:
    if table is None:
        return {}
    hints = dict.fromkeys(("cost_per_kw", "cost_per_kwh", "hourly_loss", "sudden_loss"), NonNegative)
    hints |= {"duration_h": Duration, "tripped": Probability, "stage_share": Probability}
    columns = {name: table.numbers(name, hint, blank=math.nan, unit="h").tolist() for name, hint in hints.items()}
    rows: dict[str, list[int]] = {}
    for row, kind in enumerate(alike(names(table, "class"))):
        rows.setdefault(kind, []).append(row)
    processes, found = words(table, "process", _PROCESSES), {}
    for kind, own in rows.items():
        filled = [{name: cells[row] for name, cells in columns.items() if not math.isnan(cells[row])} for row in own]
        with at(table.place(own[-1])):
            found[kind] = _damage(filled, processes[own[0]])
    return found


def _damage(rows: list[dict[str, float]], process: Process) -> Damage:
    if all(row.keys() == {"duration_h", "cost_per_kw"} for row in rows):
        points = sorted((row["duration_h"], row["cost_per_kw"]) for row in rows)
        hours, costs = zip(*[(0.0, 0.0)] * (points[0][0] > 0), *points, strict=True)
        if len(hours) < 2 or np.diff(hours).min() == 0 or np.diff(costs).min() < 0:
            raise InputError(
                msg("the cost of this class must not fall with the duration. Give each duration once, and one above 0.")
            )
        return Damage(hours, costs, per_kw=True)
    row = rows[0]
    if len(rows) == 1 and row and row.keys() <= {"cost_per_kw", "cost_per_kwh"}:
        once = row.get("cost_per_kw", 0.0)
        return Damage((0.0, 1.0), (once, once + row.get("cost_per_kwh", 0.0)), per_kw=True)
    if (
        len(rows) == 1
        and "hourly_loss" in row
        and row.keys() <= {"hourly_loss", "sudden_loss", "tripped", "stage_share"}
    ):
        if ("stage_share" in row) != (process == "series-parallel"):
            raise InputError(msg("stage_share goes with a series-parallel process. Give both, or neither."))
        lasting, once = production_loss(
            process,
            row["hourly_loss"],
            row.get("sudden_loss", 0.0),
            row.get("tripped", 1.0),
            row.get("stage_share", 0.0),
        )
        return Damage((0.0, 1.0), (once, once + lasting), per_kw=False)
    raise InputError(
        msg(
            "the cost of this class is unclear. Give one row with cost_per_kwh, or one with hourly_loss, or rows with"
            " duration_h and cost_per_kw."
        )
    )
