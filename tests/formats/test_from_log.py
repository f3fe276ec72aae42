"""A component's life and repair from a log."""

import shutil

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import outlast

PUMP = "{from_log: {log: work_orders.csv, assets: assets.csv, class: pump%s}%s}"


@pytest.fixture
def model(data, write, tmp_path):
    for name in ("work_orders.csv", "assets.csv"):
        shutil.copy(data / "fleets" / name, tmp_path)

    def call(inside="", beside="", system="pump"):
        return write("plant.yaml", f"components:\n  pump: {PUMP % (inside, beside)}\nsystem: {system}\n")

    return call


def test_one_command_goes_from_the_orders_to_the_availability_with_its_bounds(cli, model):
    found = cli("analyze", model(), "--json").json
    assert (found["mttf"], found["availability"]) == approx((4800.8, 4800.8 / (4800.8 + 29)))
    # The ratio of two exponential means, from 5 failures and 4 repairs, follows Fisher's law.
    odds = 29 / 4800.8 * stats.f.ppf([0.05, 0.95], 10, 8)
    ends = found["bounds"]["unavailability"]
    assert [ends["low"], ends["high"]] == approx(odds / (1 + odds), rel=0.25)
    assert "1 duplicate left out" in " ".join(found["inputs"])
    assert 'planned stops of "pump", which took 48 h' in " ".join(found["warnings"])


def test_a_component_s_own_repair_and_an_override_stand_before_the_log(cli, model):
    stated = cli("analyze", model(beside=", mttr: 8"), "--json").json
    overridden = cli("analyze", model(), "--set", "pump.mttr=8", "--json").json
    assert (stated["availability"], overridden["availability"]) == approx([4800.8 / 4808.8] * 2)
    idle = outlast.load(model(", repair_law: gamma", ", mttr: 8"))
    assert 'repair_law has no effect on "pump"' in " ".join(idle.warnings)


def test_a_mode_restarts_the_clock_only_at_its_own_repairs(model):
    pump = outlast.load(model(", mode: Bearing")).components["pump"]
    assert (pump.life.mean, pump.repair.mean) == approx((24004 / 2, 30))


def test_a_shape_leaves_out_the_lives_that_began_at_an_unknown_age(model):
    later = stats.CensoredData(uncensored=[3010, 2590, 6030], right=[2166])
    shape, _, scale = stats.weibull_min.fit(later, floc=0)
    life = outlast.load(model(", law: weibull")).components["pump"].life
    assert (life.shape, life.scale) == approx((shape, scale), rel=1e-4)


def test_calendar_time_is_warned_of_for_a_part_that_stands_by(model):
    spared = outlast.load(model(system="{standby: {of: [{copies: 2, of: pump}]}}"))
    assert "too optimistic" in " ".join(spared.warnings)
    assert "too optimistic" not in " ".join(outlast.load(model()).warnings)


def test_a_duty_that_only_the_log_has_is_warned_of(model, tmp_path):
    header, *rows = (register := tmp_path / "assets.csv").read_text().splitlines()
    register.write_text("\n".join([f"{header},duty", *(f"{row},0.5" for row in rows)]))
    assert "give the component a duty too" in " ".join(outlast.load(model()).warnings)
    alike = outlast.load(model(beside=", duty: 0.5"))
    assert ("duty" in " ".join(alike.warnings), alike.components["pump"].law.mean) == (False, approx(4800.8))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", class: pump", "", "Choose one of: fan, pump"),
        ("class: pump", "class: pumps", 'Did you mean "pump"?'),
        ("class: pump", "class: pump, mode: belt", "nothing failed"),
        ("class: pump", "class: pump, ignore: [restored]", "Give the repair by another key"),
        ("class: pump", "klass: pump", 'has no key "klass"'),
    ],
)
def test_what_the_log_cannot_give_is_refused_at_its_line(model, old, new, words):
    path = model()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(outlast.InputError, match=r"plant\.yaml:2") as refusal:
        outlast.load(path)
    assert words in str(refusal.value)


@pytest.mark.parametrize("beside", ["", ", mttr: 8", ", mttf: 900"])
def test_a_written_model_keeps_its_log(model, tmp_path, beside):
    (tmp_path / "plans").mkdir()
    outlast.save(first := outlast.load(model(beside=beside)), written := tmp_path / "plans/again.yaml")
    assert "from_log: {log: ../work_orders.csv, assets: ../assets.csv, class: pump}" in written.read_text()
    before, after = (outlast.analyze(own) for own in (first, outlast.load(written)))
    assert after.bounds["availability"].low == approx(before.bounds["availability"].low)


def gaps(lives, assets=10):
    return {"asset": np.arange(len(lives)) % assets, "gap": lives, "downtime": lives[::-1] / 100}


def test_the_law_ages_where_the_log_shows_wear_and_not_where_assets_merely_differ():
    draw = np.random.default_rng(3)
    worn = outlast.fleet(gaps(lives := 1000 * draw.weibull(2.5, 200)))
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    assert (worn.life.shape, worn.life.scale) == approx((shape, scale), rel=1e-4)
    assert worn.repair.mean == approx(lives.mean() / 100, rel=0.02)
    unlike = outlast.fleet(gaps(lives := draw.exponential(1000, 200) * (1 + 9 * (np.arange(200) % 2))))
    assert (unlike.life.name, unlike.life.mean) == ("exponential", approx(lives.mean()))
    result = outlast.analyze(outlast.Model(outlast.Component("pump", life=unlike.life, repair=unlike.repair)))
    assert "the assets differ" in " ".join(result.warnings)
