"""Columns that sort the rows into groups: the ids of repairable units, or a factor that splits the lives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.doubts import Choice
from outlast._base.messages import msg
from outlast.formats.records.dated import for_fleet
from outlast.formats.records.factors import Asked
from outlast.formats.records.lives import Lives
from outlast.formats.tables import Table
from outlast.lifedata.factors import combinations
from outlast.lifedata.log_rank import log_rank
from outlast.lifedata.records import Records
from outlast.lifedata.time_reversal import Reversal

_MOST_GROUPS = 50
_MOST_OFFERED = 4
_MOST_ROWS = 20_000
"""A difference that so many rows do not show is too small to matter."""
_SURE, _LIKELY = 0.01, 0.05
"""Levels of the log-rank test. The laxer counts only for a wide split, or one clean file in twenty would be raised."""
_WIDE = 2.0
"""The ratio of two groups' hazards from which one law suits neither."""
_FEWEST_SHOWN = 5
"""With fewer units in a group, a split is only suspected."""


class Groups:
    """`gaps` is set where the times are those between failures, and `asked` where the caller can compare groups."""

    def __init__(
        self, table: Table, lives: Lives, records: Records, history: bool, gaps: bool, asked: Asked | None
    ) -> None:
        self.table, self.lives, self.records, self.history, self.gaps = table, lives, records, history, gaps
        self.asked = None if records.stresses or records.right_truncation is not None else asked

    def _codes(self, name: str) -> Ints:
        return np.asarray(self.lives.spread(self.table.profile(name).codes), np.int64)

    def _each(self, name: str) -> list[Choice]:
        header = self.table.headers[name]
        return [
            Choice(msg('you want "{value}" alone', value=word), {"where": {header: word}})
            for word in self.table.profile(name).labels[0][:_MOST_GROUPS]
        ]

    def follows_the_status(self, name: str) -> bool:
        """Whether no value is shared by a failure and a suspension, as in a column of modes."""
        codes, failed = self._codes(name), self.records.failed
        return bool(failed.any() and not failed.all() and not np.isin(codes[~failed], codes[failed]).any())

    def _steps(self, name: str) -> tuple[Ints, Bools]:
        """The rows by group, in the file's order within each; and which of them has another of its group after it."""
        codes, profile = self._codes(name), self.table.profile(name)
        order = np.argsort(codes, kind="stable")
        blank = self.lives.spread(profile.blank)[order]
        return order, np.append(np.diff(codes[order]) == 0, False) & ~blank

    def _look_like_histories(self, name: str) -> tuple[bool, bool]:
        """Whether each group's ages rise, and whether each also ends in its one suspension."""
        order, goes_on = self._steps(name)
        ages, failed = self.records.times[order], self.records.failed[order]
        rising = bool((np.append(np.diff(ages), 0) >= 0)[goes_on].all() and failed[goes_on].all())
        return rising, rising and bool(4 * (~failed).sum() >= 3 * (~goes_on).sum())

    def are_histories(self, name: str) -> bool:
        """Whether values repeat, and each one's ages rise to its one suspension."""
        return not self.table.profile(name).is_unique and self._look_like_histories(name)[1]

    def raise_repeated_ids(self, name: str) -> bool:
        table, profile = self.table, self.table.profile(name)
        if profile.is_unique or (self.lives.rows is not None and "start" not in table.used):
            return False
        if profile.numbers is not None and not profile.is_whole:
            return False
        if self.history:
            return self._raise_several_systems(name)
        if profile.names_a_group and not (profile.says("rig( |$)") and self.are_histories(name)):
            return False  # a rig may be the unit itself, and no other group is
        rising, ended = self._look_like_histories(name)
        repeats = int(self._steps(name)[1].sum())
        if not profile.names_a_unit:
            restarts = rising and (np.diff(self.records.times) < 0).any() and repeats >= 2 * len(profile.words)
            tags = not profile.names_a_kind and all(any(map(str.isdigit, word)) for word in profile.sample)
            many = tags and len(profile.words) > max(_MOST_OFFERED, len(table) / 5)
            if not ended and not (self.lives.told and profile.is_text and (restarts or many)):
                return False
            if not ended and (self.follows_the_status(name) or self.raise_split(name)):
                return table.headers[name] in {header for found in table.doubts for header in found.columns}
        question = msg(
            'values repeat under "{name}", as in a log of repairable units. Ages that go on across repairs are not'
            " lives.",
            name=profile.header,
        )
        choices = [table.ignoring([name], msg("each row is a life from new"))]
        if (rising or self.gaps) and self.records.timed and "start" not in table.used and not table.options.in_model:
            word = profile.words[
                int(
                    np.argmax(
                        np.bincount(self._codes(name), self.records.failure_count * ~self.lives.spread(profile.blank))
                    )
                )
            ]
            answer = msg('you want the trend of one unit, such as "{value}"', value=word)
            choices.insert(0, Choice(answer, {"where": {profile.header: word}}, "growth"))
        # Times between failures, and lives with dates of their own, may well be pooled.
        lives = self.gaps or ("start" in table.used and table.profile("start").is_unique)
        refuse = not lives and (ended or (profile.names_a_unit and 5 * repeats > len(table)))
        table.ask(question, [name], [*for_fleet(table), *choices], refuse=refuse)
        return True

    def raise_histories(self, name: str) -> None:
        """The user compares the lives by this column, but each of its values may be one unit with a rising age."""
        table, profile = self.table, self.table.profile(name)
        if self.gaps or "time" not in table.used or table.is_named("time") or self.lives.rows is not None:
            return
        if not profile.names_a_unit or profile.is_unique or not all(any(map(str.isdigit, x)) for x in profile.sample):
            return
        rising, ended = self._look_like_histories(name)
        if rising:
            question = msg(
                'values repeat under "{name}", as in a log of repairable units. Ages that go on across repairs are not'
                " lives.",
                name=profile.header,
            )
            choice = table.naming({"time": "time"}, msg("each row is a life from new"))
            table.ask(question, [name], [*for_fleet(table), choice], refuse=ended)

    def _raise_several_systems(self, name: str) -> bool:
        table, profile = self.table, self.table.profile(name)
        restarts = not self.gaps and (np.diff(self.records.times) < 0).any() and self._look_like_histories(name)[0]
        if not (restarts or profile.names_a_unit):
            return False
        question = msg(
            '"{name}" seems to tell several repairable units apart, and growth is for one.', name=profile.header
        )
        choices = [*self._each(name)[:_MOST_OFFERED], table.ignoring([name], msg("all the times are on one clock"))]
        table.ask(question, [name], [*for_fleet(table), *choices], refuse=True)
        return True

    def raise_one_asset(self, name: str) -> bool:
        """Rising times, all of one named unit, are more likely its history than so many lives."""
        table, profile, records = self.table, self.table.profile(name), self.records
        if (
            self.history
            or self.gaps
            or not profile.names_an_asset
            or profile.names_a_kind
            or not profile.is_constant
            or "time" not in table.used
        ):
            return False
        tagged = any(letter.isdigit() for letter in profile.words[0])
        if not tagged or len(table) < 3 or not records.timed or not self._look_like_histories(name)[0]:
            return False
        question = msg(
            'all rows are of one unit under "{name}", and their times rise. Ages that go on across repairs are not'
            " lives.",
            name=profile.header,
        )
        where = {"where": {profile.header: profile.words[0]}} if table.selects(name) else {}
        choices = [table.ignoring([name], msg("each row is a life from new"))]
        choices += [Choice(msg("you want its trend"), where, "growth")] * (not table.options.in_model)
        table.ask(question, [name], choices)
        return True

    @property
    def can_compare(self) -> bool:
        """Under right truncation the log-rank test runs in reverse time, which takes no late entry or suspension."""
        records = self.records
        return records.right_truncation is None or (records.entry is None and records.failures == records.units)

    def raise_split(self, name: str, others: Sequence[Choice] = ()) -> bool:
        """`others` are further things that the column may mean."""
        table, profile, records, codes = self.table, self.table.profile(name), self.records, self._codes(name)
        if self.history or not records.failures or not self.can_compare or (profile.is_unique and len(table) > 2):
            return False
        largest = np.argsort(-np.bincount(codes, records.count), kind="stable")[:_MOST_GROUPS]
        kept = np.isin(codes, largest) & (records.count > 0)
        if len(kept) > _MOST_ROWS:
            kept &= np.random.default_rng(0).random(len(kept)) < _MOST_ROWS / np.count_nonzero(kept)
        if not records.failure_count[kept].any():
            return False
        group, sample = np.unique(codes[kept], return_inverse=True)[1], replace(records, lines=None).rows(kept)
        test = log_rank(sample if sample.right_truncation is None else Reversal(sample).records, group, _strata(sample))
        hazards = np.where(test.expected > 0, test.observed / np.maximum(test.expected, 1e-300), 1.0)
        wide = hazards.max() >= _WIDE * hazards.min()
        if test.p_value >= (_LIKELY if wide else _SURE):
            return False
        shown = np.bincount(group, sample.count)[[hazards.argmax(), hazards.argmin()]].min() >= _FEWEST_SHOWN
        question = msg(
            'the lives differ by "{name}" (log-rank p = {p:.1g}), so one law for all may suit no group.',
            name=profile.header, p=max(test.p_value, 1e-300),
        )  # fmt: skip
        each = self._each(name)
        compared = [self.asked.choice_for(profile.header)] if self.asked else []
        choices = [*others, *compared, *each[:_MOST_OFFERED], table.ignoring([name], msg("you want them pooled"))]
        advice = None
        if (
            profile.numbers is not None
            and not profile.names_a_label
            and not (table.options.in_model or records.factors)
        ):
            advice = msg(
                "If it is a stress, give --stress {name}:RELATION, with arrhenius, eyring, power or linear.",
                name=profile.header,
            )
        elif len(each) > _MOST_OFFERED:
            advice = msg("Its other values are chosen likewise.")
        # Whoever names factors has chosen what to allow for, and is only told of the rest.
        refuse = bool(wide and shown and test.p_value < _SURE) and not records.factors
        table.ask(question, [name], choices, refuse=refuse, advice=advice)
        return True


def _strata(records: Records) -> Ints | None:
    """A column that only goes with the factors in use splits nothing. Too many strata would leave nothing to test."""
    if not records.factors:
        return None
    strata = combinations(list(records.factors.values()))
    return strata if _FEWEST_SHOWN * (strata.max() + 1) <= records.units else None
