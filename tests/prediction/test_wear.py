import pytest
from printed import close, printed
from scipy import stats

from outlast import InputError, analyze, calc, load

BUILD_UP = {"passage_mm": 150, "mm_per_year": 10, "time": 10, "time_unit": "yr"}


def test_the_damage_number_chooses_the_law():
    laws = [calc("wear", limit=r, per_interval=1, interval=7).law.partition(":")[0] for r in (0.5, 1, 1.2, 12, 12.1)]
    assert laws == ["gamma", "exponential", "gamma", "gamma", "normal"]
    assert "below 1" in calc("wear", limit=1, per_interval=2, interval=7).warnings[0]


def test_the_choice_can_be_overridden():
    assert calc("dust-build-up", interval=1, law="gamma", **BUILD_UP).reliability == close(stats.poisson.cdf(14, 10))


def test_the_interval_sets_the_scatter_but_not_the_mean():
    monthly = calc("dust-build-up", interval="1 mo", **BUILD_UP)
    assert (monthly.damage_number, monthly.mean, monthly.sd) == (close(180), close(15), close(180**0.5 / 12))


@pytest.mark.parametrize("unit", ["s", "h", "d", "mo", "yr"])
def test_no_unit_tips_the_law_over_a_threshold(unit):
    found = calc("corrosion", wall_mm=3.6, mm_per_year=0.3, interval="1 yr", time="9 yr", time_unit=unit)
    assert found.reliability == close(stats.gamma.sf(9, 12))


def test_the_printed_law_reads_back():
    found = calc("corrosion", wall_mm=2, mm_per_year=0.4, interval="1 yr")
    assert calc("law", law=found.law, time="3 yr").reliability == printed("0.815263")


def test_the_dust_extraction_example_goes_from_walls_to_the_system(examples):
    def abraded(wall, hits, dust, speed):
        return stats.gamma.sf(2, wall * 9.81 / (hits * dust * speed**3 * 1e-11 * 3.1536e7))

    fan = stats.weibull_min(1.5, scale=134500 / 8760)
    fans = fan.sf(2) + 0.98 * fan.expect(lambda t: fan.sf(2 - t), ub=2)
    cyclone = stats.gamma.sf(2, 7.5) * abraded(0.003, 0.6, 0.0025, 18)
    expected = (
        stats.norm.sf(2, 15, 15**0.5) * abraded(0.004, 0.5, 0.005, 20) ** 2 * cyclone * stats.gamma.sf(2, 7.5) * fans
    )
    assert analyze(load(examples / "dust-extraction" / "plant.yaml"), only="reliability").reliability[0] == close(
        expected, 1e-8
    )


@pytest.mark.parametrize(
    ("wear", "said"),
    [
        ("{}", "wear has no cause"),
        ("{corrosion: {wall_mm: 2}}", '"mm_per_year"'),
        ("{corosion: {}}", 'Did you mean "corrosion"'),
    ],
)
def test_bad_wear_in_a_model_is_refused_with_its_line(write, wear, said):
    with pytest.raises(InputError, match=f"m.yaml:2: .*{said}"):
        load(write("m.yaml", f"components:\n  a: {{life: {{wear: {wear}, interval: 1 yr}}}}\nsystem: a"))


def test_bearings():
    assert calc("bearing-life", rating=8, load=1, kind="roller").million_revolutions == close(1024)
    assert calc("bearing-overheat", loss_ratio=0.5).warnings
    own = calc("bearing-overheat", loss_ratio=2, constant=0, slope=1)
    assert (own.overheat, own.warnings) == (4, ())
