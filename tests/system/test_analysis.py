import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from printed import printed
from pytest import approx

from outlast import (
    Component,
    Exponential,
    Lognormal,
    Model,
    Normal,
    Weibull,
    analyze,
    copies,
    fit,
    parallel,
    series,
    standby,
    vote,
)


def unit(rate, name="u"):
    return Component(name, rate=rate)


def fixed(*chances):
    return [Component(f"p{i}", reliability=p) for i, p in enumerate(chances)]


def two_of_three(rate, name):
    return vote(2, copies(unit(rate, name), 3))


def cold(rate, spares, name):
    return standby(copies(unit(rate, name), spares + 1))


def computer(processor):
    return series(
        cold(processor, 2, "cpu"),
        two_of_three(20e-4, "io"),
        two_of_three(10e-4, "ram"),
        unit(14e-4),
        cold(10e-4, 1, "psu"),
    )


CHAIN = series(copies(unit(1e-3), 3))
AGEING = series(
    unit(0.16e-3), *(Component(str(b), life=Weibull(shape=b, theta=c / b)) for c, b in ((0.23e-4, 2), (0.6e-7, 3.6)))
)
CHANNEL = fixed(0.9)[0]
WORKED = [
    (series(copies(unit(0.32e-6), 12000)), 50, {"reliability": "0.825307", "mttf": "260.417"}),
    (
        series(copies(unit("0.01/yr"), 10), unit("0.024/yr", "fuse")),
        "1 yr",
        {"reliability": "0.883380", "mttf": f"{8760 / 0.124:.6f}"},
    ),
    (AGEING, 100, {"reliability": "0.673580", "mttf": "119.156"}),
    (series(Component(str(m), mttf=m) for m in (800, 400, 1100)), 100, {"reliability": "0.627564", "mttf": "214.634"}),
    (series(fixed(0.99, 0.98, 0.97)), 1, {"unreliability": "0.058906"}),
    (series(fixed(0.9966, 0.9885, 0.9991, 0.9750)), 1, {"reliability": "0.959646"}),
    (series(fixed(0.9966, 0.9885, 0.9991, 0.9885)), 1, {"reliability": "0.972934"}),
    (series(CHANNEL, parallel(fixed(0.9, 0.8))), 1, {"reliability": "0.90000000"}),
    (parallel(copies(unit(0.1), 2)), 0.5, {"reliability": "0.997621"}),
    (parallel(copies(unit(1e-3), 3)), 500, {"reliability": "0.939084", "mttf": "1833.33", "hazard": "2.99979e-4"}),
    (parallel(copies(unit(1e-4), 2)), 100, {"reliability": "0.999901"}),
    (
        series(copies(parallel(copies(unit(1e-3), 2)), 3)),
        100,
        {"reliability": "0.973078", "mttf": "700.000", "hazard": "5.21361e-4"},
    ),
    (parallel(copies(CHAIN, 2)), 100, {"reliability": "0.932825"}),
    (cold(1e-4, 3, "u"), 1000, {"reliability": "0.999996", "mttf": "40000"}),
    (cold(0.1, 1, "u"), 0.5, {"reliability": "0.998791", "hazard": "0.00476190"}),
    (computer(30e-4), 25, {"reliability": "0.956857"}),
    (computer(80e-4), 25, {"reliability": "0.955821"}),
    (
        series(parallel(unit(0.5, "a"), unit(0.8, "b")), cold(0.02, 1, "t"), parallel(copies(unit(0.1), 2))),
        1,
        {"reliability": "0.776081", "mttf": "2.36222"},
    ),
    (vote(2, copies(CHANNEL, 3)), 1, {"reliability": "0.97200000"}),
    (vote(2, copies(CHANNEL, 3), voter=Component("v", reliability=0.99)), 1, {"reliability": "0.96228"}),
    (
        series(vote(2, copies(CHANNEL, 3)), vote(2, copies(Component("v", reliability=0.99), 3))),
        1,
        {"reliability": "0.971710"},
    ),
    (vote(3, copies(CHANNEL, 5)), 1, {"reliability": "0.99144"}),
    (two_of_three(1, "u"), 1, {"mttf": "0.83333333"}),
]


@pytest.mark.parametrize(("block", "time", "figures"), WORKED)
def test_worked_examples(block, time, figures):
    result = analyze(block, time, only="reliability,mttf")
    assert {name: np.ravel(getattr(result, name))[0] for name in figures} == {
        name: printed(text) for name, text in figures.items()
    }


def test_a_formula_on_the_repair_table(cli, data):
    arguments = "--formula", "19/19/19-14-38/38-59-44-60", "--components", data / "labs/repair.csv", "--time", 8
    assert "0.595492" in cli("analyze", *arguments).out.partition("\n\n")[0]
    blocks = [values[0] for values in cli("analyze", *arguments, "--json").json["blocks"].values()]
    assert blocks == approx([0.939084, 0.683210, 0.988941, 0.964290, 0.982379, 0.990741], abs=5e-7)


def test_a_formula_with_mixed_laws(cli, data):
    arguments = "--formula", "1-(6-16)/(6-16)-23-30/30-9-10", "--components", data / "labs/laws.csv", "--time", 100
    result = cli("analyze", *arguments, "--json").json
    blocks = [values[0] for values in result["blocks"].values()]
    assert blocks == approx([0.882497, 0.993714, 0.889010, 1, 0.978606, 0.866878], abs=5e-7)
    assert (result["reliability"][0], result["mttf"]) == approx((0.661374, 196.476), rel=3e-6)


def test_tiny_probabilities_keep_their_digits_at_both_ends():
    result = analyze(parallel(copies(unit(1e-6), 3)), [1, 5e7, 1e9])
    assert result.unreliability[0] == approx((-math.expm1(-1e-6)) ** 3, rel=1e-13, abs=0)
    assert result.reliability[1] == approx(3 * math.exp(-50), rel=1e-13, abs=0)
    assert result.hazard[2] == approx(1e-6, rel=1e-9)


def test_the_hazard_at_time_zero_is_its_limit():
    early = Component("a", life=Weibull(1, 0.5))
    hazards = [analyze(parallel(copies(early, n)), 0).hazard[0] for n in (1, 2, 3)]
    assert hazards == [math.inf, approx(1), 0]


def test_percent_lives_invert_the_reliability():
    lives = analyze(parallel(copies(unit(1), 2)), 1).percent_life
    assert lives == approx({p: -math.log(1 - math.sqrt(1 - p / 100)) for p in (50, 90, 95, 99, 99.5)}, rel=1e-11)


def test_a_system_that_may_never_fail_has_an_infinite_mttf():
    result = analyze(parallel(unit(1), CHANNEL), 1)
    assert result.to_dict()["mttf"] == "inf"
    assert any("never fails" in text for text in result.warnings)


def test_a_system_is_a_law_that_another_can_use():
    pair = analyze(parallel(copies(unit(1), 2)), 1).law
    assert analyze(series(Component("pair", life=pair), unit(1)), 1).mttf == approx(2 / 2 - 1 / 3)


def test_blocks_get_their_own_lives_and_importance():
    pair = parallel(copies(unit(1), 2), name="pair")
    row = next(row for row in analyze(series(pair, unit(0.1, "x")), 1).block_details if row.block == "pair")
    q, p = (1 - math.exp(-1)) ** 2, math.exp(-0.1)
    assert (row.mttf, row.birnbaum, row.criticality) == approx((1.5, p, p * q / (1 - p * (1 - q))))


def test_factors_multiply_the_hazard_of_any_law():
    part = Component("a", life=Lognormal(2, 1), factors={"dust": 1.5, "heat": 2})
    assert analyze(part, 5).reliability[0] == approx((math.erfc((math.log(5) - 2) / math.sqrt(2)) / 2) ** 3)


def test_a_normal_law_with_mass_below_zero_is_warned_of():
    assert "truncated_normal" in analyze(Component("a", life=Normal(10, 5)), 1).warnings[0]


def test_only_limits_the_figures():
    assert set(analyze(unit(1), 1, only="mttf").methods) == {"mttf", "percent_life"}


@given(st.permutations(range(4)), st.sampled_from(["s", "min", "h", "d", "yr"]), st.integers(1, 3))
def test_units_order_and_grouping_change_nothing(order, time_unit, cut):
    lives = [Exponential("2 yr"), Weibull("9000 h", 1.8), Weibull("300 d", 0.7), Exponential(rate="50000 FIT")]
    parts = [Component(str(i), life=lives[i]) for i in order]
    result = analyze(
        Model(series(series(parts[:cut]), series(parts[cut:])), time_unit=time_unit), "1000 h", only="reliability"
    )
    assert result.reliability[0] == approx(
        math.exp(-1000 / 17520 - (1 / 9) ** 1.8 - (1000 / 7200) ** 0.7 - 0.05), rel=1e-13
    )


def test_a_fit_keeps_its_bounds_inside_a_shifted_law_in_another_unit():
    life = fit({"time (d)": [3, 5, 8, 13, 21]}, laws=["weibull"]).law.shifted(1)
    days, hours = (analyze(Model(Component("a", life=life), time_unit=unit), "6 d") for unit in ("d", "h"))
    assert hours.bounds["reliability"].low == approx(days.bounds["reliability"].low, rel=1e-3)
    assert hours.bounds["reliability"].low[0] < hours.reliability[0] - 0.1


def test_copies_of_a_state_graph_without_a_name_are_independent():
    from outlast import copies, state_graph

    unit = state_graph([("up", "down", 1)], start="up", up=["up"])
    assert analyze(parallel(copies(unit, 2)), 1).unreliability[0] == approx((1 - math.exp(-1)) ** 2)
