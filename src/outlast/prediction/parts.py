"""A parts list, and the conditions in which it serves."""

from dataclasses import dataclass
from typing import Annotated

from outlast._base.arguments import Count, Lifetime, NonNegative, Positive, PositiveRate, Range, Rate
from outlast._base.rows import Row, Spelt

Celsius = Annotated[float, Range(-273, 1000, "(]")]
Percentage = Annotated[float, Range(0, 100, "[]", in_per_cent=True)]
Kilometres = Annotated[float, Range(0, 100, "[]")]
_TEMPERATURE = Spelt("temp|ambient|temperature c|температура")


@dataclass(frozen=True, kw_only=True)
class Part(Row):
    name: Annotated[
        str, Spelt("part|id|ref|reference|designator|component|наименование|элемент|обозначение|позиция")
    ] = ""
    type: Annotated[str, Spelt("kind|class|category|part type|тип|вид|группа")] = ""
    count: Annotated[Count, Spelt("quantity|qty|n|количество|кол-во|число")] = 1
    rate: (
        Annotated[Rate, Spelt("base rate|failure rate|lambda|lambda0|λ|λ0|интенсивность|интенсивность отказов")] | None
    ) = None
    factor: Annotated[Positive, Spelt("k|коэффициент|поправочный коэффициент")] = 1
    temperature: Annotated[Celsius, _TEMPERATURE] | None = None
    load: Annotated[NonNegative, Spelt("load ratio|stress ratio|нагрузка|коэффициент нагрузки")] | None = None
    voltage: Annotated[NonNegative, Spelt("working voltage|напряжение|рабочее напряжение")] | None = None
    rated_voltage: (
        Annotated[Positive, Spelt("breakdown voltage|номинальное напряжение|предельное напряжение")] | None
    ) = None
    power: Annotated[NonNegative, Spelt("мощность|рабочая мощность")] | None = None
    rated_power: Annotated[Positive, Spelt("номинальная мощность")] | None = None
    esd_voltage: Annotated[NonNegative, Spelt("esd|статический потенциал")] | None = None
    capacitance_uf: Annotated[Positive, Spelt("capacitance, uf|capacitance (uf)|емкость, мкф|емкость (мкф)")] | None = (
        None
    )
    capacitance_pf: Annotated[Positive, Spelt("capacitance, pf|capacitance (pf)|емкость, пф|емкость (пф)")] | None = (
        None
    )
    resistance_ohm: (
        Annotated[Positive, Spelt("resistance, ohm|resistance (ohm)|сопротивление, ом|сопротивление (ом)")] | None
    ) = None
    vibration: Annotated[Positive, Spelt("коэффициент вибрации")] | None = None
    storage: Annotated[Positive, Spelt("коэффициент хранения")] | None = None
    ageing_life: Annotated[Lifetime, Spelt("aging life|ресурс|средний ресурс")] | None = None
    ageing_rate: Annotated[PositiveRate, Spelt("aging rate|интенсивность старения")] | None = None
    test_time: Annotated[Lifetime, Spelt("время испытаний")] | None = None


@dataclass(frozen=True, kw_only=True)
class Phase(Row):
    """A condition that is None has no factor. A part's own temperature overrides the phase's."""

    name: Annotated[str, Spelt("phase|этап|режим")] = ""
    duration: Annotated[Lifetime, Spelt("time|hours|длительность|продолжительность|время")]
    environment: Annotated[str, Spelt("условия|условия эксплуатации")] | None = None
    temperature: Annotated[Celsius, _TEMPERATURE] | None = None
    humidity: Annotated[Percentage, Spelt("влажность")] | None = None
    altitude_km: Annotated[Kilometres, Spelt("altitude, km|altitude (km)|высота, км|высота (км)")] | None = None
    factor: Annotated[Positive, Spelt("k|коэффициент")] = 1

    @property
    def stored(self) -> bool:
        return (self.environment or "").strip().lower() in ("storage", "хранение")
