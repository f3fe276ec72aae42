import itertools
import math
import random
from fractions import Fraction

import pytest
from printed import printed
from pytest import approx

import outlast

PAIR = [{"capacity_mw": 50, "count": 2, "forced_outage_rate": 0.1, "mttr_h": 20}]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("ieee-rts79", (9.394175489, 1.368862906, 1176.298460)),
        ("rbts-generation", (1.091560473, 0.146946121, 9.861350704)),
    ],
)
def test_the_reference_systems(data, system, expected):
    result = outlast.adequacy(data / "power" / system / "units.csv", data / "power" / system / "load.csv")
    assert (result.lole_hours, result.lole_days, result.eens_mwh) == approx(expected, rel=1e-8)


def test_two_units_under_a_constant_load():
    result = outlast.adequacy(PAIR, 70, table=True)
    assert (result.lolp, result.lole_hours, result.eens_mwh) == (printed("0.19"), printed("1664.4"), printed("37668"))
    assert result.lolf == approx(8760 * 0.81 * 2 / 180)
    assert [(row["outage_mw"], row["cumulative"]) for row in result.outage_table] == [
        (0, 1),
        (50, approx(0.19)),
        (100, approx(0.01)),
    ]


@pytest.mark.parametrize("decimals", [0, 1, 9])
def test_fractional_and_derated_units_agree_with_enumeration(decimals):
    draw = random.Random(decimals)
    units = [
        {
            "capacity_mw": round(draw.uniform(5, 9), decimals), "forced_outage_rate": draw.uniform(0.01, 0.2),
            "mttr_h": draw.uniform(5, 50), "derated_mw": round(draw.uniform(1, 4), decimals),
            "derated_rate": draw.choice((0, 0.1)), "derated_mttr_h": 8,
        }
        for _ in range(5)
    ]  # fmt: skip
    sizes = [[Fraction(str(unit["capacity_mw"])), 0, Fraction(str(unit["derated_mw"]))] for unit in units]
    chances = [
        [1 - u["forced_outage_rate"] - u["derated_rate"], u["forced_outage_rate"], u["derated_rate"]] for u in units
    ]
    loads = [sum(draw.choice(own) for own in sizes) + draw.choice((0, 0, Fraction(1, 4))) for _ in range(24)]
    lole = eens = lolf = 0
    for state in itertools.product(range(3), repeat=5):
        p = math.prod(own[s] for own, s in zip(chances, state, strict=True))
        capacity = sum(own[s] for own, s in zip(sizes, state, strict=True))
        for load, following in zip(loads, loads[1:] + loads[:1], strict=True):
            if capacity < load:
                lole, eens = lole + p, eens + p * (load - capacity)
                repairs = [
                    (own[0] - own[s], u["mttr_h"] if s == 1 else 8)
                    for own, s, u in zip(sizes, state, units, strict=True)
                    if s
                ]
                lolf += p * (
                    sum(1 / mttr for back, mttr in repairs if capacity + back >= load) + (capacity >= following)
                )
    result = outlast.adequacy(units, list(map(float, loads)))
    assert (result.lole_hours, result.eens_mwh, result.lolf) == approx((lole, eens, lolf), rel=1e-11)


def test_capacity_that_just_equals_the_net_load_serves_it():
    units = {"capacity_mw": [0.1, 0.7], "forced_outage_rate": [0, 0]}
    assert outlast.adequacy(units, {"load_mw": [0.8, 1.1], "wind_mw": [0, 0.3]}).lole_hours == 0


def test_a_tiny_risk_keeps_its_digits():
    result = outlast.adequacy([{"capacity_mw": 10, "count": 12, "forced_outage_rate": 1e-3, "mttr_h": 4}], [4.0])
    assert (result.lolp, result.eens_mwh, result.lolf) == approx((1e-36, 4e-36, 3e-36), rel=1e-12, abs=0)


@pytest.mark.parametrize("by", ["lole", "eens"])
def test_sure_capacity_is_credited_in_full_and_capacity_that_is_never_there_not_at_all(by):
    load = [40 + 0.37 * hour for hour in range(120)]
    for rate, credit in ((0, 12.5), (1, 0)):
        result = outlast.adequacy(PAIR, load, add=[{"capacity_mw": 12.5, "forced_outage_rate": rate}], credit_by=by)
        assert result.credit_mw == approx(credit, abs=1e-9)
    assert outlast.adequacy(PAIR, load, renewable=[7] * 120, credit_by=by).renewable_credit_mw == approx(7)


def test_the_credit_restores_the_old_risk():
    load, new = [40 + 0.37 * hour for hour in range(120)], {"capacity_mw": 30, "forced_outage_rate": 0.2}
    result = outlast.adequacy(PAIR, load, add=[new], credit_by="eens")
    raised = outlast.adequacy([*PAIR, new], [level + result.credit_mw for level in load])
    assert raised.eens_mwh == approx(result.eens_mwh, rel=1e-9)


def test_hours_are_put_in_order_and_units_are_converted():
    hours = random.Random(1).sample(range(48), 48)
    mixed = outlast.adequacy(PAIR, {"hour": hours, "load (kW)": [1500 * hour for hour in hours]})
    assert (mixed.lole_days, mixed.lolf) == approx(
        (0.2, outlast.adequacy(PAIR, [1.5 * hour for hour in range(48)]).lolf)
    )


def test_frequency_is_null_without_repair_times():
    result = outlast.adequacy([{"capacity_mw": 50, "forced_outage_rate": 0.1}], 20)
    assert (result.lolf, result.lold, result.lolp) == (None, None, approx(0.1))
    assert "mttr_h" in result.warnings[0]


def test_rows_that_may_not_be_hours_are_refused_or_doubted():
    with pytest.raises(outlast.InputError, match="less than an hour"):
        outlast.adequacy(PAIR, {"time": ["2024-01-01 00:00", "2024-01-01 00:30"], "load": [1, 2]})
    assert "not clear dates" in outlast.adequacy(PAIR, {"time": ["00:00", "00:30"], "load": [1, 2]}).warnings[0]
