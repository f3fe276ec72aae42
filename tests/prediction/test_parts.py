import math

import pytest
import xlsxwriter
from printed import close, printed
from scipy import stats

from outlast import Component, InputError, Model, analyze, calc, load, predict

BLOCK = {"type": ["digital-ic", "resistor"], "count": [10, 20]}


def one(conditions=None, **part):
    return predict([{"rate": 1e-6} | part], **conditions or {})


def factor(conditions=None, **part):
    return one(conditions, **part).parts[0].factor


def test_a_parts_count_and_its_two_bands():
    found, shared = predict(BLOCK), predict(BLOCK, band="shared")
    assert (found.rate, found.mttf) == (close(2.44e-6), close(1e6 / 2.44))
    assert (found.bounds["rate"].low, found.bounds["rate"].high) == (printed("2.0660e-6"), printed("2.8140e-6"))
    assert (shared.bounds["rate"].low, shared.bounds["rate"].high) == (printed("1.2515e-6"), printed("3.6285e-6"))
    assert "share one error" in found.warnings[-1]
    assert [text for text in shared.warnings if "types.csv: digital-ic" not in text] == []


@pytest.mark.parametrize("band", ["independent", "shared"])
def test_grouping_order_and_units_change_nothing(band):
    split = predict({"тип": ["Резистор", "digital ic", "digital-ic"], "кол-во": [20, 3, 7]}, band=band, time_unit="yr")
    whole = predict(BLOCK, band=band)
    assert (split.rate, split.bounds["rate"].low) == (close(8760 * whole.rate), close(8760 * whole.bounds["rate"].low))


@pytest.mark.parametrize(("target", "verdict"), [(0.997, "met"), (0.9975, "uncertain"), (0.998, "missed")])
def test_the_target_is_compared_with_the_band(target, verdict):
    found = predict(BLOCK, time=1000, target=target)
    assert (found.reliability, found.verdict) == (close(math.exp(-2.44e-3)), verdict)


def test_a_chip():
    found = one(type="digital-ic", rate=0.02e-6, esd_voltage=100, voltage=5, rated_voltage=15, temperature=70)
    assert found.rate == printed("1.40028e-8")
    assert "ic_voltage_load" in found.warnings[0]
    assert factor(type="ic", load=0.1, temperature=35) == close(0.14)
    assert factor(type="ic", load=0, temperature=0) == 0.12


def test_a_capacitor_a_resistor_and_a_semiconductor():
    assert factor(type="ceramic-capacitor", load=0.5, temperature=60) == printed("0.522567")
    assert one(type="ceramic-capacitor", rate=0.05e-6, load=0.5, temperature=60, capacitance_pf=1000).rate == printed(
        "2.39426e-8"
    )
    resistor = one(
        {"temperature": 60}, type="metal-film-resistor", rate=None, power=0.25, rated_power=0.5, resistance_ohm=1e4
    )
    assert resistor.rate == printed("3.55018e-9")
    assert factor(type="diode", temperature=60) == printed("8.2996")
    derated = one(type="transistor", voltage=20, rated_voltage=30)
    assert derated.parts[0].factor == close(math.exp(1.5))
    assert "sign is probably wrong" in derated.warnings[0]


@pytest.mark.parametrize(
    "kind",
    [f"{name}-capacitor" for name in ("ceramic", "trimmer", "glass", "mica", "paper", "film", "electrolytic", "oxide")]
    + [f"{name}-resistor" for name in ("metal-film", "carbon", "precision-wirewound", "power-wirewound")],
)
def test_each_stress_model_gives_about_1_at_room_temperature_and_full_load(kind):
    assert 0.975 < factor(type=kind, load=1, temperature=25) < 1.095


@pytest.mark.parametrize(
    ("ohms", "expected", "doubt"), [(99e3, 0.5, False), (1e5, 2.7, True), (1e6, 2.7, True), (2e6, 0.7, False)]
)
def test_the_band_of_a_resistance(ohms, expected, doubt):
    found = one(type="carbon-resistor", resistance_ohm=ohms)
    assert (found.parts[0].factor, bool(found.warnings)) == (expected, doubt)


def test_overstressed_parts_are_flagged():
    parts = {
        "name": list("abcd"),
        "type": ["digital-ic"] * 2 + ["carbon-resistor"] * 2,
        "load": [0.8, 0.8, 1, 1.01],
        "temperature": [55, 60, 25, 25],
    }
    found = predict(parts)
    assert found.overstressed == ("b", "d")
    assert found.warnings[0].startswith("Overstressed: b, d.")


def test_a_load_that_no_model_uses_is_warned_of():
    assert "leave the rate unchanged" in one(type="relay", load=0.5).warnings[0]


def test_environment_factors():
    found = one({"environment": "railway", "humidity": 95, "temperature": 22, "altitude_km": 3})
    assert found.rate == close(3.388e-6)
    assert factor({"environment": "rocket-first-stage-tail"}, type="mica-capacitor") == 54
    assert factor({"environment": "aircraft"}, type="diode", vibration=1.5) == 1.5
    assert factor({"environment": "storage"}, type="transistor", factor=7) == 0.8e-3


def test_a_gap_in_a_table_takes_the_harsher_band_and_says_so():
    found = one({"altitude_km": 4, "humidity": 75})
    assert found.parts[0].factor == close(1.14 * 1.5)
    assert len(found.warnings) == 2


def test_a_factor_that_the_tables_lack_must_be_given():
    with pytest.raises(InputError, match=r'row 1: .*column "vibration"'):
        one({"environment": "aircraft"}, type="diode")


def test_factor_columns_multiply():
    assert one(rate=2e-7, factor=0.6, k_service=1.5, k_quality=2, k_growth=1.1).rate == close(3.96e-7)


def test_phases_are_averaged_over_the_cycle():
    phases = [{"duration": 100, "factor": 2}, {"duration": "12.5 d", "factor": 0.5}]
    assert one({"phases": phases}).rate == close(8.75e-7)
    stored = [{"duration": 1}, {"duration": 3, "environment": "storage"}]
    found = one({"phases": stored, "environment": "van", "humidity": 85}, type="resistor")
    assert [phase.rate for phase in found.phases] == [close(1.46 * 1.5e-6), close(1e-10)]


def test_ageing_on_top_of_sudden_failures():
    found = predict({"rate": [1e-6, None], "ageing_life": [3e5, 4e5]}, time=5e4)
    assert (found.ageing_life, found.reliability, found.mttf) == (close(240000), printed("0.883318"), printed("194710"))
    assert "ageing_power" in found.warnings[0]
    assert one(ageing_rate=1e-7, test_time=3e4).ageing_life == printed("431293")
    assert one(ageing_life=3e5, count=4).ageing_life == close(1.5e5)


def test_ageing_by_hand():
    alone = calc("dn-ageing", lives=1e4, time=5000)
    assert (alone.reliability, alone.warnings) == (close(stats.invgauss(1, scale=1e4).sf(5000)), ())
    from_rate = calc("dn-ageing", rates=1e-7, test_time=3e4, time=1)
    assert from_rate.lives == [printed("431293")]
    assert "unverified" in from_rate.warnings[0]


def test_parts_in_series_by_hand():
    assert calc("series-parts", reliabilities=0.9998, counts=100).reliability == printed("0.980197")
    found = calc("series-parts", rates=0.32e-6, counts=12000, time=50, target=0.9)
    assert (found.reliability, found.mttf) == (printed("0.825307"), printed("260.417"))
    assert (found.time_to_target, found.part_target) == (close(-math.log(0.9) / 0.00384), close(0.9 ** (1 / 12000)))


def test_a_users_table_replaces_the_built_in_one_and_its_warning(cli, write, tmp_path):
    parts = write("p.csv", "type,count\ndiode,10\n")
    cli("predict", "--write-coefficients", "own")
    assert cli("predict", parts, "--coefficients", "own", "--json").json["rate"] == close(4e-7)
    write("own/types.csv", "type;rate, FIT\ndiode;2,5\n")
    found = cli("predict", parts, "--coefficients", "own", "--band", "shared", "--json").json
    assert (found["rate"], found["warnings"]) == (close(2.5e-8), [])
    assert "exists already" in cli("predict", "--write-coefficients", "own", status=2).err
    (tmp_path / "own" / "types.csv").rename(tmp_path / "own" / "type.csv")
    assert 'Did you mean "types"?' in cli("predict", parts, "--coefficients", "own", status=2).err


def test_the_users_reading_options_leave_the_built_in_tables_alone(cli, write):
    parts = write("p.csv", "type;load;temperature\nprecision-wirewound-resistor;0,5;60\n")
    expected = predict([{"type": "precision-wirewound-resistor", "load": 0.5, "temperature": 60}]).rate
    assert cli("predict", parts, "--decimal", "comma", "--delimiter", ";", "--json").json["rate"] == expected


def test_a_russian_workbook_and_its_report(cli, tmp_path):
    rows = [["Перечень"], ["Наименование", "Количество", "Интенсивность, 10^-6 1/ч"], ["R1", 2, 0.5], ["C1", 1, 3]]
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    found = cli("predict", "p.xlsx", "--json", "--lang", "ru", "--report", "r.html").json
    assert [(part["name"], part["share"]) for part in found["parts"]] == [("C1", close(0.75)), ("R1", close(0.25))]
    assert found["mttf"] == close(250000)
    assert "Диаграмма Парето" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (
            "type,count\ndiode,1\nresistr,2\n",
            'p.csv:3: the type "resistr" is not in the tables',
        ),
        ("name,count\na,1\n", 'no column "rate"'),
        ("name,rate\na,0\n", "no part has a rate above zero"),
        ("type,load,temperature\npaper-capacitor,0.5,900\n", "p.csv:2: the rate is beyond all bounds"),
        ("type,temperature (F)\ndiode,100\n", "a unit that is not converted"),
        ("type,load (%)\nresistor,50\n", "a unit that is not converted"),
        ("rate,ageing_rate\n1e-6,1e-7\n", "p.csv:2: its ageing is not clear"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(cli, write, table, said):
    assert said in cli("predict", write("p.csv", table), status=2).err


def test_rates_that_seem_to_lack_their_unit_are_warned_of():
    assert "missing" in one(rate=0.214).warnings[0]


def test_a_parts_list_is_a_components_life_and_brings_its_warnings(write):
    write("lists/p.csv", "type,count\ndigital-ic,10\nresistor,20\n")
    text = """
        time_unit: yr
        components: {b: {life: {parts: lists/p.csv, environment: van}}}
        system: {parallel: [{copies: 2, of: b}]}
    """
    found = analyze(load(write("m.yaml", text)), [5])
    assert found.unreliability[0] == close(math.expm1(-2.44e-6 * 1.46 * 5 * 8760) ** 2)
    assert "unverified" in found.warnings[0]
    assert analyze(Model(Component("b", life=predict(BLOCK).law), time_unit="d"), [1]).mttf == close(
        1e6 / 2.44 / 24, 1e-9
    )
