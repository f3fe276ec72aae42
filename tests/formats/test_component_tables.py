"""The columns of a component table that came after the first release, and the old models that they must not change."""

import math

import pytest
from pytest import approx

import outlast
from outlast import Component
from outlast._base.arguments import parameters

KEYS = {
    "mttf": 900, "mttr": 8, "coverage": 0.5, "test_interval": 100, "replace_every": 700,
    "test_coverage": 0.9, "full_test_interval": 1000, "repair_after_test": 24, "hidden_until_test": True,
    "evident_when_working": True, "first_replacement": 48, "age": 8760, "duty": 0.25, "call_out": 2, "trade": "fitter",
    "test_cost": 30,
}  # fmt: skip
ENGLISH = (
    "name,MTTF,MTTR,DC,Proof test interval,replace every,Proof test coverage (%),Full test interval,MRT (d),"
    'Hidden until test?,Evident when working,First replacement,Age (yr),Duty cycle,"Call-out, min",Craft,Test cost\n'
    "a,900,8,50%,100,700,90,1000,1,yes,TRUE,2 d,1,25%,120,fitter,30"
)
RUSSIAN = (
    "Элемент;Наработка до отказа;Время ремонта;Полнота контроля;Интервал проверки;Периодичность замены;"
    "Полнота проверки, %;Интервал полной проверки;Ремонт после проверки, сут;Скрыт до проверки;Явный при работе;"
    "Первая замена;Возраст, лет;Доля времени работы;Время вызова, мин;Специальность;Стоимость проверки\n"
    "a;900;8;0,5;100;700;90;1000;1;да;Да;48;1;0,25;120;fitter;30"
)


@pytest.fixture
def load(tmp_path):
    def load(table, keys=""):
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        named = f"{{table: t.csv, {keys}}}" if keys else "t.csv"
        (tmp_path / "m.yaml").write_text(f"components: {named}\nsystem: a\n", encoding="utf-8")
        model = outlast.load(tmp_path / "m.yaml")
        return model.system, " ".join(model.warnings)

    return load


@pytest.mark.parametrize("table", [f"id,{','.join(KEYS)}\na,{','.join(map(str, KEYS.values()))}", ENGLISH, RUSSIAN])
def test_every_later_key_is_a_column_and_its_reading_is_said(load, table):
    part, said = load(table)
    assert {key: getattr(part, key) for key in KEYS} == approx(KEYS)
    assert "the figures take in" in said
    assert "not used" not in said


def test_no_key_of_a_component_lacks_a_column(load):
    _, said = load("id,mttf,colour\na,5,3\nb,5,3.5\nc,5,3", "columns: {id: id}")
    assert "colour" in said
    for key in parameters(Component).keys() - {"name", "mttf", "mtbf", "factors"}:
        load("id,mttf,x\na,5,", f"columns: {{{key}: x}}")


@pytest.mark.parametrize("word", ["no", "нет", "0", ""])
def test_no_is_as_if_the_key_were_not_given(load, word):
    part, _ = load(f"id,mttf,mttr,test_interval,hidden_until_test\na,5,1,,{word}\nb,5,1,9,yes")
    assert not part.hidden_until_test


def test_no_beside_a_test_says_that_the_default_is_meant(load):
    table = "id,mttf,test_interval,evident_when_working\na,5,9,{}\nb,5,9,yes"
    assert [load(table.format(word))[0].evident_when_working for word in ("no", "")] == [False, None]


def test_reliability_at_a_time_with_a_law_a_shift_or_neither(load):
    head = "id,law,beta,shift,reliability,at (yr)\n"
    assert load(head + "a,,,,95%,1")[0].law.reliability(2 * 8760) == approx(0.95**2)
    assert load(head + "a,weibull,2,,95%,1")[0].law.reliability(2 * 8760) == approx(0.95**4)
    assert load(head + "a,,,4380,95%,1")[0].law.reliability(2 * 8760) == approx(0.95**3)
    assert load(head + "a,,,,95%,\nb,,,,0.9,1")[0].law.reliability(2 * 8760) == approx(0.95)


@pytest.mark.parametrize(
    ("keys", "header"), [("", "min"), ("columns: {id: id}", "Min"), ("columns: {lower: min}", "min")]
)
def test_min_is_the_least_and_not_minutes(load, keys, header):
    assert load(f"id,law,{header},max\na,uniform,6,10", keys)[0].law.mean == approx(8)


def test_min_may_be_in_minutes_all_the_same(load):
    assert load("id,law,min (min),max\na,uniform,60,3")[0].law.mean == approx(2)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Age", 300), ("Age (yr)", 3), ("duty cycle", 0.5), ("duty", "standby"), ("crew", "E"), ("max", 85), ("DC", 24)],
)
def test_an_everyday_word_leaves_an_old_model_as_it_was_and_says_so(load, header, cell):
    part, said = load(f"id,law,scale,shape,mttr,{header}\na,weibull,1000,2,5,{cell}")
    assert (part.age, part.duty, part.trade, part.coverage) == (None,) * 4
    assert part.law.reliability(500) == approx(math.exp(-0.25))
    assert f'the figures leave out "{header}"' in said


def test_a_key_that_is_spelt_just_so_is_read_unless_the_table_could_then_not_be(load):
    part, said = load("id,law,scale,shape,age,duty\na,weibull,1000,2,500,0.5")
    assert (part.law.reliability(1000), "the figures take in" in said) == (approx(math.exp(0.25 - 1)), True)
    part, said = load("id,law,time,age\na,fixed,100,500")
    assert (part.age, "cannot be sound at its age" in said) == (None, True)


def test_the_remedy_of_that_warning_takes_the_column_in(load):
    table = "id,law,scale,shape,Age\na,weibull,1000,2,500"
    assert "give columns: {age: Age}" in load(table)[1]
    part, said = load(table, "columns: {age: Age}")
    assert (part.law.reliability(500), said) == (approx(math.exp(0.25 - 1)), "")


def test_an_old_table_opens_though_its_later_column_makes_no_sense(load):
    part, said = load("id,mttf,test cost\na,5,high")
    assert part.mttf == 5
    assert 't.csv:2: test cost cannot be "high"' in said
    with pytest.raises(outlast.InputError, match="high"):
        load("id,mttf,test cost\na,5,high", "columns: {id: id}")


@pytest.mark.parametrize("header", ["ages", "trades", "test costs"])
def test_an_old_header_is_not_refused_as_a_slip_for_a_later_one(load, header):
    assert load(f"id,mttf,{header}\na,5,7")[0].mttf == 5


def test_mtbf_is_still_the_mttf_and_that_is_said(load):
    part, said = load("id,MTBF (h),mttr\na,5,1")
    assert part.mttf == 5
    assert "is read as mttf" in said
    assert load("id,MTBF (h),mttr\na,5,1", "columns: {mttf: MTBF (h)}")[1] == load("id,mttf,mttr\na,5,1")[1] == ""
