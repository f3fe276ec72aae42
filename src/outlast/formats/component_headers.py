"""The headers of a table of components: those that the first release read, and those that came later.

The first release passed over a column that it did not know. So the later ones are kept apart, and `components.py` takes
them up only where that cannot change an old model by accident.
"""

from typing import TypeAlias

from outlast.formats.headers import Wanted
from outlast.formats.tables import Table

Later: TypeAlias = dict[str, tuple[str, str | None]]
"""For each later meaning, the column that has it and the unit in its header."""

FIRST_RELEASE = {
    "id": "name|component|element|no|№|номер|номер элемента|№ элемента|"
    "имя|название|наименование|элемент|компонент|обозначение",
    "law": "distribution|закон|распределение|закон распределения",
    "life": "",
    "repair": "",
    "description": "описание",
    "mttf": "mtbf|mean time to failure|mean time between failures|наработка на отказ|средняя наработка на отказ|"
    "средняя наработка|средняя наработка до отказа|наработка до отказа",
    "mttr": "repair time|mean time to repair|время ремонта|время восстановления|среднее время восстановления",
    "rate": "failure rate|lambda|λ|интенсивность отказов",
    "repair_rate": "интенсивность восстановления",
    "reliability": "вбр|вероятность безотказной работы",
    "probability": "вероятность отказа",
    "mean": "среднее|математическое ожидание",
    "sd": "std|ско|среднее квадратическое отклонение",
    "scale": "eta|масштаб|параметр масштаба",
    "shape": "beta|форма|параметр формы",
    "cost": "price|стоимость|цена",
    "priority": "приоритет",
} | dict.fromkeys(
    (
        "cv", "time", "growth", "mu", "sigma", "mode", "lower", "upper", "theta", "shift", "start", "coverage",
        "test_interval", "test_duration", "first_test", "reserve", "restoration", "replace_at_age", "replace_every",
        "replace_time", "capacity", "repair_cost", "replace_cost",
    ),
    "",
)  # fmt: skip

_PLAIN = {
    "test_coverage": "test coverage|proof test coverage|ptc|полнота проверки|охват проверки|охват контрольной проверки",
    "full_test_interval": "full test interval|full proof test interval|интервал полной проверки|"
    "периодичность полной проверки",
    "repair_after_test": "repair after test|repair time after test|ремонт после проверки|время ремонта после проверки",
    "hidden_until_test": "hidden until test|скрыт до проверки|скрытый до проверки",
    "evident_when_working": "evident when working|evident when running|явный при работе|явный в работе",
    "first_replacement": "first replacement|первая замена|время первой замены",
    "call_out": "call out|call-out|callout|call out time|call-out time|время вызова|время прибытия бригады",
    "test_cost": "test cost|proof test cost|стоимость проверки",
    "error_factor": "error factor|фактор ошибки|коэффициент ошибки",
    "age": "initial age|age at start|начальный возраст|начальная наработка",
    "at": "at|at time|за время|за наработку",
}
"""Later headers that can hardly mean anything else."""
_EVERYDAY = {
    "age": "age|возраст",
    "duty": "duty|duty cycle|duty factor|доля времени работы|коэффициент использования",
    "trade": "trade|craft|crew|специальность|бригада",
    "call_out": "response time|вызов",
    "repair_after_test": "mrt",
    "median": "median|медиана",
    "error_factor": "ef",
    "lower": "min|low|minimum|минимум|нижняя граница",
    "upper": "max|high|maximum|максимум|верхняя граница",
    "mode": "most likely|мода",
    "scale": "η",
    "shape": "β",
    "coverage": "dc|diagnostic coverage|охват диагностикой|полнота контроля",
    "test_interval": "proof test interval|интервал проверки|интервал проверок|периодичность проверки",
    "replace_every": "периодичность замены",
}
"""Later headers that an old table, such as a register of assets, may well have for ends of its own."""


def spellings(names: list[str]) -> dict[str, str]:
    """Every header of these columns. An everyday word gives way to another column of its meaning."""
    return {
        name: "|".join(
            [FIRST_RELEASE.get(name, ""), _PLAIN.get(name, "")]
            + [f"~{word}" for word in _EVERYDAY.get(name, "").split("|") if word and word != name]
        )
        for name in names
    }


def later_columns(table: Table, names: list[str]) -> Later:
    """Those of a table that was read with the headers of the first release."""
    wanted = Wanted(spellings(names))
    found: Later = {}
    for column in table.others:
        meaning, unit = wanted.recognise(table.headers[column])
        is_free = meaning is not None and (meaning not in table or meaning in table.others)
        if meaning and is_free and not table.profile(column).is_empty:
            found.setdefault(meaning, (column, unit))
    return found


def is_plain(header: str) -> bool:
    """Whether a later header shows that the table was written for a later release, as a key spelt just so does."""
    if header.strip() in ("age", "duty", "trade"):
        return True
    plain = Wanted({f"{name} plainly": others for name, others in _PLAIN.items()})  # "age" itself is not among them
    return plain.recognise(header)[0] is not None
