"""The periodic chain, against closed forms and against matrix exponentials multiplied out event by event."""

import math
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.sparse import csr_array, eye_array, kron

from outlast._base.errors import LimitError
from outlast.markov.calendars import Calendar, phases_and_weights
from outlast.markov.chain import Chain
from outlast.markov.periodic import PeriodicBatch, PeriodicChain, entering
from outlast.markov.propagators import stacked

FAILED = np.array([[0.0], [1.0]])


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def renewed(rate, *calendars):
    """A unit that every test makes new."""
    chain = Chain.of_matrix(np.array([[0, rate], [0, 0]]))
    return PeriodicChain(chain, np.eye(2)[0], calendars, lambda _: np.eye(2)[[0, 0]])


@pytest.mark.parametrize("rate", [1e-30, 1e-6, 0.02])
def test_a_saw_tooth_keeps_its_digits(rate):
    chain, times = renewed(rate, Calendar(100, 250)), np.array([0, 249, 250, 349.5, 1e12 + 7])
    assert chain.at(times, FAILED).values[:, 0] == close(-np.expm1(-rate * np.array([0, 249, 0, 99.5, 57])))
    assert chain.long_run(np.array([10.0, 60.0]), FAILED).values[:, 0] == close(-np.expm1(-rate * np.array([60, 10])))
    mean = -sum((-100 * rate) ** k / math.factorial(k + 1) for k in range(1, 40))
    assert chain.mean(FAILED).values[0] == close(mean)
    phases, rates = chain.flow(entering(np.array([True, False])))
    assert (phases, rates) == (close([50]), close([-math.expm1(-100 * rate) / 100]))


def test_events_that_differ_by_rounding_alone_fall_together():
    seen = set()
    chain = Chain.of_matrix(np.array([[0, 1.0], [0, 0]]))
    calendars = [Calendar(0.1, 0.1), Calendar(0.3, 0.3)]
    found = PeriodicChain(chain, np.eye(2)[0], calendars, lambda due: seen.add(due) or np.eye(2)[[0, 0]])
    assert found.at(np.array([0.3, 0.7, 2.1]), FAILED).values[:, 0] == pytest.approx(0, abs=1e-15)
    assert seen == {(0,), (0, 1)}


class Drawn:
    """Random rates and jumps. Events fall on whole hours, so that it can be followed hour by hour."""

    calendars = (Calendar(4, 1, 2), Calendar(6, 15), Calendar(12, 3, 1))

    def __init__(self, size=5):
        random = np.random.default_rng(size)
        self.rates = random.random((size, size)) * (1 - np.eye(size)) * 0.2 / size
        self.begins, self.ends = (0.7 * np.eye(size) + 0.3 * random.dirichlet([1] * size, (3, size)) for _ in "be")
        self.start = np.eye(size)[0]

    def chain(self, form=np.asarray):
        def jumps(matrices):
            return lambda due: form(np.linalg.multi_dot([np.eye(len(self.start)), *matrices[list(due)]]))

        chain = Chain.of_matrix(self.rates)
        return PeriodicChain(chain, self.start, self.calendars, jumps(self.begins), jumps(self.ends))

    def half_hours(self, hours):
        half, row, rows = expm((self.rates - np.diag(self.rates.sum(axis=1))) / 2), self.start, []
        for hour in range(hours):
            for matrices, lagged in ((self.ends, True), (self.begins, False)):
                for matrix, (interval, first, duration) in zip(matrices, self.calendars, strict=True):
                    since = hour - first - duration * lagged
                    if since >= 0 and since % interval == 0 and (duration or not lagged):
                        row = row @ matrix
            rows += [row, row @ half]
            row = rows[-1] @ half
        return np.array(rows)


@pytest.mark.parametrize("form", [np.asarray, csr_array])
def test_calendars_with_offsets_and_durations(form):
    drawn = Drawn()
    chain, expected = drawn.chain(form), drawn.half_hours(612)
    assert chain.at(np.arange(1224) / 2, np.eye(5)).values == close(expected)
    assert chain.long_run(np.arange(24) / 2, np.eye(5)).values == close(expected[1200:])


def test_calendars_with_no_common_period_are_followed_event_by_event():
    chain = renewed(0.01, Calendar(10, 10), Calendar(math.pi * 10, math.pi * 10))
    assert chain.at(np.array([25.0, 35.0]), FAILED).values[:, 0] == close(-np.expm1([-0.05, 0.1 * math.pi - 0.35]))
    with pytest.raises(LimitError, match="common period"):
        chain.mean(FAILED)
    with pytest.raises(LimitError, match="too many"):
        chain.at(np.array([1e9]), FAILED)


def test_the_weights_average_a_product_over_the_common_period():
    """Franel's integral: two saw teeth with periods p and q that share no factor have the covariance 1 / (12 p q)."""
    phases, weights = phases_and_weights([Calendar(3, 3), Calendar(7, 0)], 1e-3)
    assert weights @ (phases % 3 / 3 * (phases % 7 / 7)) == close(1 / 4 + 1 / (12 * 21))


@pytest.mark.parametrize("rate", [1e-12, 1e-2])
@pytest.mark.parametrize("form", [np.asarray, csr_array])
def test_the_first_failure_of_a_pair_that_tests_make_new(rate, form):
    rates = np.array([[0, 2 * rate, 0], [0, 0, rate], [0, 0, 0]])
    chain = PeriodicChain(Chain.of_matrix(rates), np.eye(3)[0], [Calendar(50, 50)], lambda _: form(np.eye(3)[[0] * 3]))
    both, lost = np.array([False, False, True]), math.expm1(-50 * rate) ** 2
    lived = -2 * math.expm1(-50 * rate) / rate + math.expm1(-100 * rate) / (2 * rate)
    assert chain.mean_time_to(both)[0] == close(lived / lost)
    found = chain.stopped_in(both).at(np.array([5000.0]), np.eye(3)).values
    assert found[0, 2] == close(-math.expm1(100 * math.log1p(-lost)))


def test_absorption_by_a_jump_and_absorption_that_may_never_come():
    def mean_time(jump):
        chain = PeriodicChain(Chain.of_matrix(np.zeros((3, 3))), np.eye(3)[0], [Calendar(10, 3)], lambda _: jump)
        return chain.mean_time_to(np.array([False, False, True]))[0]

    assert mean_time(np.array([[0.8, 0, 0.2], [0, 1, 0], [0, 0, 1]])) == close(3 + 10 * 4)
    assert mean_time(np.array([[0.7, 0.1, 0.2], [0, 1, 0], [0, 0, 1]])) == math.inf


def test_a_batch_has_a_calendar_and_rates_for_each_draw():
    rate, interval, times = np.array([1e-20, 1e-3, 0.5]), np.array([10.0, 30.0, 7.0]), np.array([3.0, 65.0, 1000.0])
    rates = stacked([[0, rate, 0], [0, 0, rate], [0, 0, 0]])
    batch = PeriodicBatch(rates, np.eye(3)[0], Calendar(interval, 5.0), stacked([[1, 0, 0]] * 3))
    worn = rate * [3, 30, 1]  # at the instant of a test, it has not yet been made
    expected = np.exp(-worn) * sum(worn**k / math.factorial(k) for k in range(2, 30))
    assert batch.just_before(times, stacked([[0], [0], [1]]))[:, 0] == close(expected)


class Units:
    """Independent units as one large chain: up, hidden, hidden from all but the full test, and in repair.

    One unit alone is small enough for dense matrices, which the tests above check, and the whole is the product.
    """

    def __init__(self, count, rate=1e-5, full_test=True, interval=100):
        self.count, self.calendars = count, [Calendar(interval, 30), Calendar(3 * interval, 30)][: 1 + full_test]
        self.rates = [
            np.array([[0, rate * k, rate / 9, rate], [0, 0, 0, 0], [0, 0, 0, 0], [0.1 / k, 0, 0, 0]])
            for k in range(1, count + 1)
        ]

    def jump(self, due):
        return np.eye(4)[[0, 3, 3 if 1 in due else 2, 3]]

    def alone(self):
        return [PeriodicChain(Chain.of_matrix(own), np.eye(4)[0], self.calendars, self.jump) for own in self.rates]

    def whole(self):
        rates = sum(
            kron(kron(eye_array(4**i), own), eye_array(4 ** (self.count - i - 1))) for i, own in enumerate(self.rates)
        ).tocoo()
        rates.eliminate_zeros()
        chain = Chain(rates.row, rates.col, rates.data, np.zeros(4**self.count))

        def jump(due):
            return reduce(kron, [csr_array(self.jump(due))] * self.count).tocsr()

        return PeriodicChain(chain, np.eye(1, 4**self.count)[0], self.calendars, jump)

    def all_down_and_all_up(self):
        return np.column_stack([reduce(np.kron, [own] * self.count) for own in DOWN_AND_UP.T])


DOWN_AND_UP = np.eye(2)[[1, 0, 0, 0]]


@pytest.mark.parametrize(("count", "rate"), [(4, 1e-5), (6, 1e-9), (6, 1e-3)])
def test_a_large_chain_of_independent_units_is_their_product(count, rate):
    units, times = Units(count, rate), np.array([1.0, 30, 200, 1000, 1e9])
    whole, rewards = units.whole(), units.all_down_and_all_up()
    for ask in (PeriodicChain.at, PeriodicChain.long_run):
        expected = np.prod([ask(own, times, DOWN_AND_UP).values for own in units.alone()], axis=0)
        assert ask(whole, times, rewards).values == close(expected, 1e-9)


def test_a_large_chain_whose_deepest_failures_are_never_found_ends_down():
    units = Units(5, 1e-4, full_test=False)
    found = units.whole().long_run(np.array([50.0]), units.all_down_and_all_up())
    assert found.values[0] == close([1, 0], 1e-9)


def test_the_first_failure_of_a_large_chain():
    """The first of many units to fail does so at the sum of their rates, whatever the tests do."""
    units = Units(6, 1e-14)
    whole, total = units.whole(), sum(own[0].sum() for own in units.rates)
    down = units.all_down_and_all_up()[:, 1] == 0
    assert whole.mean_time_to(down)[0] == close(1 / total, 1e-9)
    times = np.array([10, 1e4, 3 / total])
    found = whole.stopped_in(down).at(times, np.column_stack([down, ~down]).astype(float)).values
    assert found == close(np.column_stack([-np.expm1(-total * times), np.exp(-total * times)]), 1e-9)


def test_a_large_chain_and_a_small_one_agree_on_the_first_failure_of_a_pair_in_it():
    small, large = Units(2, 1e-4), Units(6, 1e-4)
    both = small.all_down_and_all_up()[:, 0] > 0
    assert large.whole().mean_time_to(np.repeat(both, 4**4))[0] == close(small.whole().mean_time_to(both)[0], 1e-8)
