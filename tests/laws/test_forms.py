"""The ways of giving a law, and the two laws with limits. Expected values are SciPy's, or closed forms."""

import math

import jsonschema
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import outlast
from outlast import Gamma, InputError, Lognormal, Triangular, Uniform, Weibull
from outlast.formats.laws import parse_law
from outlast.formats.schema import model_schema
from outlast.laws.catalogue import LAWS

Z = stats.norm.ppf(0.95)
SPREAD = stats.lognorm(0.8, scale=24)
SPELT = [
    ("weibull", {"eta": 700, "beta": 2.5}, stats.weibull_min(2.5, scale=700)),
    ("weibull", {"scale": 700, "beta": 2.5}, stats.weibull_min(2.5, scale=700)),
    ("lognormal", {"median": 24, "error_factor": SPREAD.ppf(0.95) / 24}, SPREAD),
    ("lognormal", {"mean": SPREAD.mean(), "error_factor": SPREAD.ppf(0.95) / 24}, SPREAD),
    ("lognormal", {"mu": math.log(24), "error_factor": math.exp(0.8 * Z)}, SPREAD),
    ("lognormal", {"median": 24, "sigma": 0.8}, SPREAD),
    ("lognormal", {"median": 24, "sd": SPREAD.std()}, SPREAD),
    ("lognormal", {"mean": SPREAD.mean(), "sigma": 0.8}, SPREAD),
    ("gamma", {"mean": 12, "sd": 4}, stats.gamma(9, scale=4 / 3)),
    ("gamma", {"mean": 12, "shape": 3}, stats.gamma(3, scale=4)),
    ("uniform", {"upper": 9}, stats.uniform(0, 9)),
    ("truncated_normal", {"mu": 5, "sigma": 2, "min": 1, "high": 7}, stats.truncnorm(-2, 1, 5, 2)),
    *(
        case
        for low, high in (("lower", "upper"), ("min", "max"), ("low", "high"))
        for case in (
            ("uniform", {low: 2, high: 10}, stats.uniform(2, 8)),
            ("triangular", {low: 2, "mode": 4, high: 10}, stats.triang(0.25, 2, 8)),
        )
    ),
    ("triangular", {"lower": 2, "mode": 2, "upper": 10}, stats.triang(0, 2, 8)),
    ("triangular", {"mode": 10, "upper": 10}, stats.triang(1, 0, 10)),
]
THROUGH_A_POINT = [
    ("exponential", {}, stats.expon(scale=900)),
    ("weibull", {"beta": 2}, stats.weibull_min(2, scale=900)),
    ("normal", {"sd": 100}, stats.norm(900, 100)),
    ("normal", {"mean": 900}, stats.norm(900, 100)),
    ("truncated_normal", {"sigma": 2, "lower": 1, "upper": 7}, stats.truncnorm(-2, 1, 5, 2)),
    ("lognormal", {"sigma": 0.8}, SPREAD),
    ("lognormal", {"error_factor": math.exp(0.8 * Z)}, SPREAD),
    ("gamma", {"shape": 3}, stats.gamma(3, scale=40)),
    ("dn", {"cv": 0.5}, stats.invgauss(0.25, scale=400)),
    ("rayleigh", {}, stats.rayleigh(scale=50)),
    ("loglogistic", {"shape": 5}, stats.fisk(5, scale=50)),
    ("gompertz", {"growth": 0.01}, stats.gompertz(0.2, scale=100)),
    ("uniform", {"min": 2}, stats.uniform(2, 8)),
    ("triangular", {"min": 2, "mode": 4}, stats.triang(0.25, 2, 8)),
]
CASES = SPELT + [
    (name, keys | {"reliability": share, "at": peer.isf(share)}, peer)
    for name, keys, peer in THROUGH_A_POINT
    for share in (0.95, 0.2)
]


def as_text(name, keys):
    return f"{name}:" + ",".join(f"{key}={float(value)!r}" for key, value in keys.items())


@pytest.mark.parametrize(("name", "keys", "peer"), CASES, ids=[as_text(*case[:2]) for case in CASES])
def test_each_spelling_gives_the_law_in_python_text_a_model_a_table_and_a_saved_model(name, keys, peer, tmp_path):
    keys = {key: float(value) for key, value in keys.items()}
    (tmp_path / "t.csv").write_text(f"id,law,{','.join(keys)}\na,{name},{','.join(map(repr, keys.values()))}\n")
    # The first release read a truncated normal law without min and max, so there a column has to be named.
    table = "{table: t.csv, columns: {id: id}}" if name == "truncated_normal" else "t.csv"
    (tmp_path / "t.yaml").write_text(f"components: {table}\nsystem: a")
    model = {"components": {"a": {"life": {"law": name, **keys}}}, "system": "a"}
    jsonschema.validate(model, model_schema())
    (tmp_path / "m.yaml").write_text(str(model))
    outlast.save(outlast.load(tmp_path / "m.yaml"), tmp_path / "saved.yaml")
    laws = [outlast.load(tmp_path / file).system.law for file in ("m.yaml", "saved.yaml", "t.yaml")]
    shares = np.array([0.999, 0.9, 0.5, 0.1, 0.001])
    times = peer.isf(shares)
    for law in (LAWS[name](**keys), parse_law(as_text(name, keys)), *laws):
        assert law.reliability(times) == approx(shares, rel=1e-8)
        assert law.density(times) == approx(peer.pdf(times), rel=1e-8)
        assert law.percent_life(100 * shares) == approx(times, rel=1e-8)
        assert (law.mean, law.sd) == approx((peer.mean(), peer.std()), rel=1e-6)


def test_a_law_with_limits_keeps_its_digits_at_both_and_is_certain_beyond_them():
    assert Uniform(0, 8).unreliability(1e-20) == approx(1.25e-21, rel=1e-12, abs=0)
    assert Triangular(0, 2, 8).unreliability(1e-20) == approx(1e-40 / 16, rel=1e-12, abs=0)
    assert Triangular(0, 0, 8).unreliability(1e-20) == approx(2.5e-21, rel=1e-12, abs=0)
    assert Triangular(0, 2, 8).reliability(8 - 2.0**-40) == approx(2.0**-80 / 48, rel=1e-12, abs=0)
    for law in (Uniform(2, 8), Triangular(2, 2, 8), Triangular(2, 8, 8)):
        assert law.reliability([0, 2, 8, 9, math.inf]).tolist() == [1, 1, 0, 0, 0]
        assert law.density([1, 9]).tolist() == [0, 0]
    assert Uniform(2, 8).hazard([1, 6]) == approx([0, 0.5])


def test_a_point_takes_units_and_counts_from_before_the_shift():
    law = parse_law("weibull:shape=2,reliability=90%,at=5 yr,shift=1 yr", "d")
    assert law.reliability([365, 3 * 365, 5 * 365]) == approx([1, 0.9**0.25, 0.9])
    for made in (
        Weibull(beta=2, reliability=0.9, at="5 yr"),
        Lognormal(median="1 d", sigma=1),
        Gamma(mean="2 d", sd="1 d"),
    ):
        assert made.time_unit == "h"
    assert Uniform(max="1 d").mean == approx(12)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("weibull:eta=7,scale=7,beta=2", "scale and eta, which are two names of one parameter"),
        ("uniform:min=1,low=1,max=2", "min and low, which are two names"),
        ("weibull:reliability=0.9,at=5", "just one parameter. Give .*shape . reliability . at"),
        ("weibull:eta=7,beta=2,reliability=0.9,at=5", "just one parameter"),
        ("exponential:reliability=0.9", "only one of reliability and at"),
        ("exponential:reliability=1,at=5", "above 0 and below 1"),
        ("exponential:reliability=0.9,at=5,shift=5", "at is not after shift"),
        ("lognormal:median=3,mean=4,sigma=1", "was given sigma, mean, median"),
        ("lognormal:mu=3,sd=1", "Give mu . sigma, or else mean . sd"),
        ("lognormal:median=3,error_factor=0.5", "above 1"),
        ("fixed:reliability=0.9,at=5", "only ever 1 or 0"),
        ("piecewise:reliability=0.9,at=5", "no one scale"),
        ("normal:mean=4,reliability=0.9,at=5", "do not fix its sd"),
        ("uniform:min=6,reliability=0.9,at=5", "no uniform law with this lower"),
        ("triangular:mode=10,reliability=0.1,at=5", "no triangular law"),
        ("triangular:min=4,mode=2,reliability=0.1,at=3", "mode does not lie between|no triangular law"),
        ("truncated_normal:sigma=1,upper=4,reliability=0.9,at=5", "no truncated_normal law"),
        ("triangular:min=1,mode=5,max=4", "mode does not lie between"),
        ("uniform:min=4,max=4", "lower is not below upper"),
        ("weibull:shape=1e-4,reliability=0.9,at=5", "scale cannot be"),
        ("gamma:shape=1e-5,reliability=0.9,at=5", "rate cannot be"),
    ],
)
def test_keys_that_do_not_fix_a_law_are_refused_with_the_reason(text, said):
    with pytest.raises(InputError, match=said):
        parse_law(text)


def test_the_schema_asks_for_a_whole_form():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"components": {"a": {"life": {"law": "dn", "cv": 1}}}, "system": "a"}, model_schema())
