"""`forecast`, against convolutions, closed forms, quadrature and simulation that are written here."""

import inspect
import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

import outlast
from outlast.cli.commands import fit as fit_command
from outlast.cli.commands import forecast as forecast_command
from outlast.lifedata.forecast.counts import Mixture, Totals
from outlast.lifedata.forecast.survivors import Survivors, of_law

FLEET = {
    "time": [230, 410, 560, 700, 820, 910, 1010, 1150, 200, 600, 1200],
    "failed": [1] * 8 + [0] * 3,
    "count": [1] * 8 + [40, 30, 20],
}
AGES, UNITS = np.array([200.0, 600, 1200]), np.array([40, 30, 20])
KNOWN = {"laws": "weibull", "fixed": {"scale": 1000, "shape": 2}}


def convolved(units, risks):
    chances = np.ones(1)
    for n, p in zip(units, risks, strict=True):
        chances = np.convolve(chances, stats.binom.pmf(np.arange(n + 1), n, p))
    return chances


def interval(cumulative):
    return [int(np.searchsorted(cumulative, level)) for level in (0.05, 0.95)]


def figures(found):
    mixed = found.predictive
    return [found.expected, found.low, found.high, mixed.expected, mixed.low, mixed.high]


def drawn(size, oldest, seed=1):
    random = np.random.default_rng(seed)
    ages, lives = random.uniform(0, oldest, size), 1000 * random.weibull(1.8, size)
    return {"time": np.minimum(ages, lives), "failed": lives <= ages}


@pytest.mark.parametrize(
    ("units", "risks"),
    [
        ([1], [0.5]),
        ([3, 1, 7], [0.0, 1.0, 0.5]),
        ([40, 30, 20], [1e-9, 0.3, 0.999]),
        ([1] * 150, np.linspace(0.01, 0.99, 150)),
        ([5000, 3000], [0.002, 0.5]),
    ],
)
def test_the_total_is_the_convolution_of_the_binomials(units, risks):
    total = Mixture.of_one(Totals.of(np.array([[risks]], float), np.array(units, float)))
    wanted = convolved(units, risks).cumsum()
    assert [total.at_most(k) for k in range(len(wanted))] == approx(wanted, abs=1e-10)


def test_a_billion_units_have_the_binomial_bounds():
    found = outlast.forecast({"time": [5, 100], "failed": [1, 0], "count": [1, 10**9]}, ahead=100, **KNOWN)
    risk = -math.expm1(0.01 - 0.04)
    assert [found.low, found.high] == stats.binom.ppf([0.05, 0.95], 10**9, risk).tolist()


def test_a_small_risk_keeps_its_digits():
    found = outlast.forecast({"time": [5, 0], "failed": [1, 0]}, ahead=1e-6, **KNOWN)
    assert (found.expected, found.high) == (approx(1e-18, rel=1e-9, abs=0), 0)


def test_a_limit_stops_each_unit_at_that_age():
    found = outlast.forecast(FLEET, ahead=500, limit=800, **KNOWN)
    risks = [-math.expm1(0.04 - 0.49), -math.expm1(0.36 - 0.64), 0]
    assert [unit.risk for unit in found.units] == approx(risks)
    assert ([found.low, found.high], found.past_limit) == (interval(convolved(UNITS, risks).cumsum()), 20)
    assert figures(found)[:3] == approx(figures(found)[3:])  # nothing was estimated


@pytest.mark.parametrize("size", [3, 5000])
def test_the_mean_remaining_life_is_that_of_the_closed_form(size):
    ages = np.linspace(0, 9000, size)
    found = outlast.forecast({"time": [5, *ages], "failed": [1] + [0] * size}, ahead=1, **KNOWN)
    wanted = 1000 * math.sqrt(math.pi) / 2 * special.erfcx(ages / 1000)
    assert [unit.mean_remaining_life for unit in found.units] == approx(wanted, rel=1e-8)


def test_the_periods_add_up_and_each_is_a_shorter_forecast():
    found = outlast.forecast(FLEET, "weibull", ahead=250, step=100)
    assert [row.end for row in found.periods] == [100, 200, 250]
    assert sum(row.expected for row in found.periods) == approx(found.expected)
    for row in found.periods:
        alone = outlast.forecast(FLEET, "weibull", ahead=row.end, step=row.end)
        assert (row.cumulative, row.low, row.high) == approx((alone.expected, *figures(alone)[4:]))


LAWS = {
    "weibull": lambda a, b: stats.weibull_min(np.exp(b), scale=np.exp(a)),
    "lognormal": lambda a, b: stats.lognorm(np.exp(b), scale=np.exp(a)),
    "gamma": lambda a, b: stats.gamma(np.exp(b), scale=np.exp(a)),
    "loglogistic": lambda a, b: stats.fisk(np.exp(b), scale=np.exp(a)),
}


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_predictive_is_that_of_a_plain_grid(name):
    a, b = (x.ravel()[:, None] for x in np.meshgrid(np.arange(3, 22, 0.04), np.arange(-2.5, 2.6, 0.05)))
    law = LAWS[name](a, b)
    heights = law.logpdf(FLEET["time"][:8]).sum(axis=1) + law.logsf(AGES) @ UNITS
    kept = heights > np.nanmax(heights) - 16
    weights, law = special.softmax(heights[kept]), LAWS[name](a[kept], b[kept])
    risks = -np.expm1(law.logsf(AGES + 400) - law.logsf(AGES))
    parts = [np.fft.rfft(stats.binom.pmf(np.arange(n + 1), n, risks[:, [i]]), 128) for i, n in enumerate(UNITS)]
    chances = weights @ np.fft.irfft(np.prod(parts, axis=0))
    found = outlast.forecast(FLEET, name, ahead=400, step=400).predictive
    assert (found.expected, found.p_none) == approx((weights @ risks @ UNITS, chances[0]), rel=2e-3)
    assert [found.low, found.high] == interval(chances.cumsum())


@pytest.mark.parametrize("units", [50, 10**4, 10**8])
def test_the_predictive_of_an_exponential_law_is_a_binomial_mixed_over_a_gamma(units):
    """With many units each node's law is far narrower than the step to the next."""
    records = {"time": [10, 20, 30, 40, 500, 0], "failed": [1, 1, 1, 1, 0, 0], "count": [1, 1, 1, 1, 2, units]}
    found = outlast.forecast(records, "exponential", ahead=10, step=10).predictive
    rate = stats.gamma(4, scale=1 / 1100)

    def at_most(k):
        """At most k fail if the (k + 1)-th of so many uniform draws is above the risk."""
        draw = stats.beta(k + 1, units + 2 - k)
        return integrate.quad(lambda u: rate.cdf(-math.log1p(-draw.ppf(u)) / 10), 0, 1, epsabs=1e-9)[0]

    assert found.expected == approx((units + 2) * (1 - (1100 / 1110) ** 4), rel=1e-7)
    none = (1100 / (1100 + 10 * (units + 2))) ** 4
    assert found.p_none == (approx(none, rel=1e-5) if none > 1e-5 else None)
    for count, level in (found.low, 0.05), (found.high, 0.95):
        assert at_most(count) > level - 1e-5
        assert count == 0 or at_most(count - 1) < level + 1e-5


def test_the_modes_of_exponential_laws_add_up_to_the_closed_form():
    """Three parameters are sampled. Each mode's rate has a gamma posterior, and so has their sum."""
    records = FLEET | {"mode": [*"aaabbbcc", "", "", ""]}
    found = outlast.forecast(records, "exponential", ahead=400, step=400, form="by-mode")
    exposure = np.dot(FLEET["time"], FLEET["count"])
    assert found.predictive.expected == approx(90 * (1 - (exposure / (exposure + 400)) ** 8), rel=5e-3)
    assert figures(found)[4:] == figures(outlast.forecast(FLEET, "exponential", ahead=400, step=400))[4:]
    assert found.methods["predictive"] == "quasi-Monte Carlo"


def test_units_that_may_never_fail_have_a_forecast_and_no_end():
    records = {
        "time": [*np.linspace(50, 400, 30), 2000, 100],
        "failed": [1] * 30 + [0, 0],
        "count": [1] * 30 + [70, 50],
    }
    found = outlast.forecast(records, "weibull", ahead=5000, step=5000, form="limited-failure")
    assert found.predictive.expected == approx(found.expected, rel=0.05)
    assert found.predictive.low <= found.low < found.high <= found.predictive.high
    assert {unit.mean_remaining_life for unit in found.units} == {math.inf}


def test_condensed_ages_give_the_same_total():
    ages = np.sort(np.random.default_rng(1).uniform(0, 1500, 20_000))
    every, law = Survivors(ages, np.ones(len(ages)), 300, 1200), of_law(outlast.Weibull(1000, 2.5))
    few = every.condensed(40)
    assert (len(few.ages) < 170, few.units.sum()) == (True, 20_000)
    assert few.risks(law) @ few.units == approx(every.risks(law) @ every.units, rel=1e-6)


def test_many_failures_in_many_rows_take_a_normal_posterior():
    records = drawn(30_000, 800)
    found = outlast.forecast(records, "exponential", ahead=100, step=100)
    exposure, failures = records["time"].sum(), records["failed"].sum()
    wanted = found.in_service * (1 - (exposure / (exposure + 100)) ** failures)
    assert (found.predictive.expected, found.methods["predictive"]) == (approx(wanted, rel=2e-4), "normal-posterior")


def test_the_order_of_rows_and_their_splitting_change_nothing():
    order = np.random.default_rng(1).permutation(98)
    single = {name: np.repeat(FLEET[name], FLEET["count"])[order] for name in ("time", "failed")}
    found, wanted = (outlast.forecast(records, ahead=400, step=400) for records in (single, FLEET))
    assert (found.law, figures(found), len(found.units)) == (wanted.law, approx(figures(wanted), rel=1e-7), 90)


@pytest.mark.parametrize("options", [{}, {"laws": "lognormal"}, {"shape_prior": (1.5, 4)}])
def test_the_unit_of_time_changes_nothing(options):
    hours = {"time (h)" if name == "time" else name: column for name, column in FLEET.items()}
    found = outlast.forecast(hours, ahead="400 h", step="400 h", limit="1300 h", time_unit="yr", **options)
    assert figures(found) == approx(
        figures(outlast.forecast(FLEET, ahead=400, step=400, limit=1300, **options)), rel=1e-7
    )


def test_renewals_of_an_exponential_law_are_poisson():
    found = outlast.forecast(FLEET, "exponential", ahead=3000, step=3000, limit=4000, renewals=True)
    spans, exposure = np.minimum(3000, 4000 - AGES), np.dot(FLEET["time"], FLEET["count"])
    assert [unit.expected for unit in found.units] == approx(UNITS * spans * 8 / exposure, rel=1e-4)
    assert [found.low, found.high] == stats.poisson.ppf([0.05, 0.95], found.expected).tolist()
    mixed = stats.nbinom(8, exposure / (exposure + UNITS @ spans))
    assert figures(found)[3:] == approx([mixed.mean(), *mixed.ppf([0.05, 0.95])], rel=3e-3)


@pytest.mark.parametrize("shape", [0.7, 3])
def test_renewals_agree_with_a_simulation(shape):
    found = outlast.forecast(
        FLEET, "weibull", ahead=1500, step=1500, fixed={"scale": 1000, "shape": shape}, renewals=True
    )
    random, ages = np.random.default_rng(1), np.repeat(AGES, UNITS)
    clock = 1000 * ((ages / 1000) ** shape + random.exponential(size=(20_000, 90))) ** (1 / shape) - ages
    totals = np.zeros(len(clock))
    while (clock <= 1500).any():
        totals += (clock <= 1500).sum(axis=1)
        clock += 1000 * random.weibull(shape, clock.shape)
    assert found.expected == approx(totals.mean(), abs=4 * totals.std() / 140)
    assert [found.low, found.high] == approx(np.quantile(totals, [0.05, 0.95]), abs=1)


def warned(records, text, *laws, **options):
    return any(
        text in warning for warning in outlast.forecast(records, *laws, step=options["ahead"], **options).warnings
    )


def test_it_warns_beyond_the_ages_seen():
    assert warned(FLEET, "beyond the ages seen", "weibull", ahead=400)
    assert not warned(FLEET, "beyond the ages seen", "weibull", ahead=400, limit=1200)


def test_it_warns_of_laws_that_fit_alike_and_forecast_apart():
    assert warned(FLEET, "very different numbers", ahead=2000)
    assert not warned(FLEET, "very different numbers", "weibull,gamma", ahead=100)


def test_it_warns_where_replacements_would_fail_too():
    assert warned(FLEET, "their replacements add", "weibull", ahead=4000)
    assert not warned(FLEET, "their replacements add", "weibull", ahead=100)


def test_one_failure_has_no_predictive_without_a_prior(cli, write):
    write("one.csv", "time,status,count\n500,F,1\n1000,S,100\n")
    found = cli("forecast", "one.csv", "--ahead", 500, "--laws", "weibull")
    assert "too narrow to plan on" in found.text
    assert "its posterior is improper" in found.text
    assert cli("forecast", "one.csv", "--ahead", 500, "--laws", "weibull", "--json").json["predictive"] is None
    assert cli("forecast", "one.csv", "--ahead", 500, "--shape-prior", "1.5..4").text.startswith("Plan on 0 to")


def test_two_failures_leave_much_to_the_flat_prior():
    two = {"time": [500, 800, 1000], "failed": [1, 1, 0], "count": [1, 1, 100]}
    assert warned(two, "rests much on the flat prior", "weibull", ahead=500)
    assert not warned(drawn(300, 500), "rests much on the flat prior", "weibull", ahead=100)


def test_an_improper_posterior_that_matters_little_is_cut_off():
    found = outlast.forecast(drawn(300, 500), "gompertz", ahead=30, step=30)
    assert found.predictive.expected == approx(found.expected, rel=0.1)
    assert any("It is cut off" in warning for warning in found.warnings)


def test_the_next_law_gives_the_predictive_where_the_best_has_none(examples):
    seals = examples / "forecasts" / "seals.csv"
    found = outlast.forecast(seals, ahead=8760, step=8760)
    alone = outlast.forecast(seals, found.predictive_law, ahead=8760, step=8760)
    assert (found.law, found.predictive_law, found.predictive) == ("dn", "lognormal", alone.predictive)
    assert any("is by the lognormal law" in warning for warning in found.warnings)


def test_a_form_with_no_posterior_says_so():
    records = {"time": [*(500 + 100 * stats.weibull_min.ppf(np.linspace(0.02, 0.98, 40), 2.5)), 520]}
    found = outlast.forecast(records | {"failed": [1] * 40 + [0]}, "weibull", ahead=50, form="shifted")
    assert found.predictive is None
    assert any("has no posterior" in warning for warning in found.warnings)


HEAD = "id,time,status\nA1,100,failed\nA2,250,failed\nA3,420,failed\n"
DATED = (
    "serial,installed,failure date,removed\nA1,2024-01-01,2024-03-01,\nA2,2024-01-01,2024-06-01,\n"
    "A3,2024-01-01,,2024-05-01\nA4,2024-02-01,,\nA5,2024-03-01,,2024-11-01\n"
)


@pytest.mark.parametrize(
    ("table", "flags", "ids", "removed"),
    [
        (HEAD + "A4,300,running\nA5,500,removed\n", [], ["A4"], 1),
        (HEAD + "A4,300,работает\nA5,500,снят\n", [], ["A4"], 1),
        (HEAD + "A4,300,suspended\nA5,500,withdrawn\n", ["--all-in-service"], ["A4", "A5"], 0),
        (HEAD + "A4,300,S\nA5,500,scheduled\n", ["--suspended-words", "scheduled"], ["A4"], 1),
        (HEAD + "A4,300,S\nA5,500,moved\n", ["--suspended-words", "moved", "--removed-words", "moved"], ["A4"], 1),
        ("id,time,failed,disposal\nA1,100,1,\nA2,250,1,\nA4,300,0,not removed\nA5,500,0,scrapped\n", [], ["A4"], 1),
        ("id,time,failed,removed\nA1,100,1,yes\nA2,250,1,yes\nA4,300,0,no\nA5,500,0,yes\n", [], ["A4"], 1),
        ("id,time,failed,in service\nA1,100,1,no\nA2,250,1,no\nA4,300,0,yes\nA5,500,0,no\n", [], ["A4"], 1),
        ("id,time,failed,removal date\nA1,100,1,\nA2,250,1,\nA4,300,0,\nA5,500,0,2024-05-01\n", [], ["A4"], 1),
        (DATED, ["--as-of", "2024-12-31"], ["A4"], 2),
        (DATED, ["--as-of", "2024-10-01"], ["A4", "A5"], 1),
        ("time,number failed,number suspended\n100,2,5\n200,3,4\n300,4,20\n", [], [None], 9),
        ("time,number failed,number suspended\n100,2,5\n200,3,4\n300,4,20\n", ["--all-in-service"], [None] * 3, 0),
        ("time,number failed,found sound\n100,2,50\n200,6,40\n300,9,30\n", [], [None] * 3, 0),
    ],
)
def test_a_unit_that_was_removed_is_no_survivor(cli, write, table, flags, ids, removed):
    found = cli("forecast", write("units.csv", table), "--ahead", 50, "--laws", "exponential", "--json", *flags).json
    assert ([unit["id"] for unit in found["units"]], found["removed"]) == (ids, removed)
    assert any("Left out of the forecast" in warning for warning in found["warnings"]) == bool(removed)


@pytest.mark.parametrize(
    ("table", "flags", "status", "text"),
    [
        (HEAD, [], 3, "every unit has failed, so none is left"),
        (HEAD + "A4,300,снят\n", [], 3, "give --all-in-service"),
        ("time,status\n100,S\n200,S\n", [], 3, "nothing failed"),
        (HEAD + "A4,300,S\n", ["--limit", 200], 3, "--limit: every unit is past that age"),
        (HEAD + "A4,300,S\n", ["--limit", -1], 2, "limit cannot be -1"),
        (HEAD + "A4,300,S\n", ["--step", 0.01], 2, "--step: it makes 5000 periods"),
        (HEAD + "A4,300,S\n", ["--step", "1 d"], 2, "the records have none"),
        (HEAD + "A4,300,S\n", ["--removed-words", "moved"], 2, "no column holds the words moved"),
        (HEAD + "A4,300,S\n", ["--removed-words", "S", "--all-in-service"], 2, "does not go with"),
        ("time,right_truncation\n100,500\n200,500\n", [], 2, "cannot allow for right truncation"),
    ],
)
def test_bad_input_is_named(cli, write, table, flags, status, text):
    assert text in cli("forecast", write("units.csv", table), "--ahead", 50, *flags, status=status).err


def test_each_flag_of_fit_works_or_is_refused_by_name(cli):
    fits, own = ({param.opts[0]: param for param in c.command.params[1:]} for c in (fit_command, forecast_command))
    for flag in fits.keys() - own.keys() - {"records"}:
        assert f"{flag} is for fit alone" in cli("forecast", "a.csv", "--ahead", 1, flag, "x", status=2).err
    taken = {*inspect.signature(outlast.forecast).parameters, *inspect.signature(outlast.reading).parameters}
    shared = {param.name for param in own.values()} - {"as_json", "reports", "project", "author", "lang"}
    assert shared - taken == {"fix", "column"}


def test_another_estimate_changes_the_law_and_not_the_posterior():
    ranks, likeliest = (outlast.forecast(FLEET, "weibull", ahead=400, step=400, method=way) for way in ("rank", "mle"))
    assert ranks.parameters == outlast.fit(FLEET, "weibull", method="rank").fits[0].parameters != likeliest.parameters
    assert ranks.predictive == likeliest.predictive


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_report_is_written(cli, examples, tmp_path, language):
    reports = [word for end in ("html", "docx", "xlsx") for word in ("--report", f"a.{end}")]
    found = cli("forecast", examples / "forecasts" / "seals.csv", "--ahead", "1 yr", "--lang", language, *reports)
    assert found.text.startswith("Plan on" if language == "en" else "Число отказов для планирования")
    assert ("Period by period" if language == "en" else "По периодам") in (tmp_path / "a.html").read_text("utf-8")
    assert all((tmp_path / name).stat().st_size > 5000 for name in ("a.docx", "a.xlsx"))


def test_the_result_pickles():
    found = outlast.forecast(FLEET, "weibull", ahead=400, step=400)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()
    assert (found.units[-1].place, found.units[1:][0].age) == ("row 11", 600)


def test_a_method_that_does_not_reach_the_interval_says_so(cli, examples):
    seals = examples / "forecasts" / "seals.csv"
    found = cli("forecast", seals, "--ahead", 8760, "--laws", "weibull", "--method", "rank")
    assert "The law by --method rank has no part in it" in found.text
    likeliest = outlast.forecast(seals, "weibull", ahead=8760, step=8760)
    assert f"whose best law expects {likeliest.expected:.3g}" in found.text
    assert not any("--method" in warning for warning in likeliest.warnings)
