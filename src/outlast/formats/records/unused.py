"""The columns of records that no layout used. Any of them could turn the answer, so each is judged by its values."""

from itertools import permutations

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.doubts import Choice
from outlast._base.messages import msg, some
from outlast.formats.profiles import Profile
from outlast.formats.records.counted import GROUPS, are_periods, group_choices
from outlast.formats.records.dated import for_fleet
from outlast.formats.records.factors import Asked
from outlast.formats.records.groups import Groups
from outlast.formats.records.lives import Lives
from outlast.formats.records.survivors import Survivors
from outlast.formats.records.vocabulary import FAILED, FAILURE_PHRASE, MEASURES, OTHER_EVENTS, spelling
from outlast.formats.tables import Table
from outlast.formats.unused_columns import COUNTING, plainly_harmless, raise_slip, raise_unknown
from outlast.lifedata.records import Records

_COUNTS = ("count", "number failed", *GROUPS)
_ENTRY = "entry|start|trunc|initial|begin|prior|age at (?!fail|remov|end)|вход|начал"
_TRUNCATION = "trunc|усечен|^tr$"
_FEW_UNITS = 10
_MOST_LEVELS, _MOST_LISTED = 30, 8
_FEWEST_SHUFFLED = 6
"""So many different whole numbers with no gap among them are ids, in whatever order."""


class Judge:
    """`history` is set where the rows are the failures of one system, so that no group of lives can differ."""

    def __init__(
        self, table: Table, lives: Lives, records: Records, history: bool, gaps: bool, asked: Asked | None
    ) -> None:
        self.table, self.lives, self.records, self.history = table, lives, records, history
        self.groups = Groups(table, lives, records, history, gaps, asked)
        self.survivors = Survivors(table, lives, history)
        self._numbers: list[str] = []
        self._unknown: list[str] = []

    def judge_all(self) -> None:
        for name in self.table.left_to_judge():
            if not raise_slip(self.table, name):
                self._judge(name, self.table.profile(name))
        self._raise_numbers()
        if not self.history:
            self.survivors.raise_in_asides()
            self._raise_other_times()
        asked, headers = self.groups.asked, [self.table.headers[name] for name in self._unknown]
        raise_unknown(self.table, self._unknown, [asked.choice_for(*headers)] if asked and asked.covariates else [])

    def _judge(self, name: str, profile: Profile) -> None:
        table = self.table
        if table.selects(name):
            table.use(name)
            self.groups.raise_one_asset(name)
            return
        if not profile.is_empty:
            if self.history and self._raise_other_events(name, profile):
                return
            if self.survivors.raise_in_column(name, profile) or self.groups.raise_one_asset(name):
                return
            counts = self._may_count(name, profile)
            if (
                (counts or profile.says(f"{_ENTRY}|{_TRUNCATION}"))
                and profile.numbers is not None
                and self._roles(name)
            ):
                self._numbers.append(name)
                return
            if name in _COUNTS and profile.numbers is not None:  # its header is known, but the layout has no use for it
                self._unknown.append(name)
                return
        if reason := plainly_harmless(profile) or self._derived(profile):
            self._pass(name, reason)
        elif profile.is_dates or (profile.is_day_numbers and (profile.says("date|дата") or "start" in table.used)):
            self._judge_dates(name, profile)
        elif self.groups.raise_repeated_ids(name):
            return
        elif profile.is_text or profile.names_a_group or profile.names_an_id:
            self._judge_words(name, profile)
        elif profile.numbers is None:
            self._unknown.append(name)
        elif not profile.says(MEASURES) and self._roles(name):
            self._numbers.append(name)
        elif len(profile.words) > min(_MOST_LEVELS, len(table) / 2):
            self._unknown.append(name)
        elif not self.groups.raise_split(name):
            if profile.says(MEASURES):
                self._pass_factor(name)
            else:
                self._unknown.append(name)

    def _may_count(self, name: str, profile: Profile) -> bool:
        """Whether it is to be asked about as counts, though its values might pass for ids."""
        if profile.may_be_counts:
            return not self.groups.are_histories(name)
        if profile.names_an_id or not profile.holds_counts or profile.filled.max() <= 1:
            return False
        if profile.says(COUNTING):
            return True
        if not self.history or profile.names_a_label or profile.says(MEASURES) or "time" not in self.table.used:
            return False
        times = self.table.profile("time")
        return are_periods(times.filled) and not profile.repeats(times)

    def _raise_other_events(self, name: str, profile: Profile) -> bool:
        """A system's log may list its inspections and fixes among its failures."""
        if not profile.is_text or profile.is_remarks or not 1 < len(profile.words) <= _MOST_LEVELS:
            return False
        counted = np.unique(self.lives.spread(profile.codes)[self.records.failure_count > 0])
        words = {profile.words[i]: spelling(profile.words[i]) for i in counted if profile.words[i]}
        failures = [cell for cell, word in words.items() if word in FAILED and len(word) > 1]
        others = [
            cell
            for cell, word in words.items()
            if not FAILURE_PHRASE.search(word) and cell not in failures and (failures or OTHER_EVENTS.search(word))
        ]
        if not others or len(others) == len(words):
            return False
        question = msg(
            'under "{name}" these may be other events than failures, and would count as failures: {words}.',
            name=profile.header, words=some(others, _MOST_LISTED),
        )  # fmt: skip
        kept = [word for word in profile.words if word and word not in others]
        only = Choice(msg("they are no failures"), {"where": {profile.header: ",".join(kept)}})
        choices = [only, self.table.ignoring([name], msg("every row is a failure"))]
        self.table.ask(question, [name], choices, refuse=True)
        return True

    def _raise_other_times(self) -> None:
        """Times whose header says that they may be no lives: one system's ages, or the lengths of dated stops."""
        table = self.table
        if "time" not in table.used or table.is_named("time") or table.doubts:
            return
        profile, lives = table.profile("time"), [table.naming({"time": "time"}, msg("each row is a life from new"))]
        if profile.says("cumul|суммарн") and (np.diff(self.records.times) >= 0).all():
            question = msg('"{name}" may hold the ages of one system, which go on across repairs.', name=profile.header)
            trend = [Choice(msg("you want its trend"), {}, "growth")] * (not table.options.in_model)
            table.ask(question, ["time"], [*lives, *trend])
        elif profile.says("duration|длительность") and not self.lives.told:
            dated = [name for name in table.headers if table.profile(name).is_dates]
            if dated:
                question = msg(
                    'beside dates and no status, "{name}" may hold the lengths of stops.', name=profile.header
                )
                table.ask(question, ["time"], [*lives, *for_fleet(table)])

    def _pass_factor(self, name: str) -> None:
        if self.history or self.groups.can_compare:
            self._pass(name, msg("a label") if self.history else msg("does not split the lives"))
        else:
            self._unknown.append(name)

    def _pass(self, name: str, reason: str) -> None:
        if not self.survivors.raise_unexplained(name, self.table.profile(name)):
            self.table.pass_over(name, reason)

    def _derived(self, profile: Profile) -> str | None:
        """Shuffled ids; or what follows from a column that is used, such as the time in another unit."""
        for twin in self.table.used:
            if profile.repeats(self.table.profile(twin)):
                return msg('agrees with "{name}"', name=self.table.headers[twin])
        for stress, levels in self.records.stresses.items():
            pairs = np.column_stack([levels, self.lives.spread(profile.codes)])
            if len(profile.words) <= _MOST_LEVELS and len(np.unique(pairs, axis=0)) == len(np.unique(levels)):
                return msg('agrees with "{name}"', name=stress)
        x = profile.filled
        if len(x) < len(self.table) or not np.isfinite(x).all() or self.lives.rows is not None or len(x) < 3:
            return None
        if profile.is_whole and profile.is_unique and len(x) >= _FEWEST_SHUFFLED and np.ptp(x) == len(x) - 1:
            return msg("unique ids")
        times = self.records.lower
        if "time" in self.table.used and times.any() and x.any():
            for derived in (times, *[np.diff(times, prepend=0.0), times.cumsum()] * self.history):
                if np.allclose(x, derived * x.sum() / derived.sum(), rtol=1e-3, atol=0) and not profile.says(_ENTRY):
                    return msg('agrees with "{name}"', name=self.table.headers["time"])
        return None

    def _judge_words(self, name: str, profile: Profile) -> None:
        if self.history:
            return self._pass_factor(name)
        if self.lives.told and not profile.names_a_group and self.groups.follows_the_status(name):
            return self.table.pass_over(name, msg("agrees with the status"))
        if len(profile.words) > _MOST_LEVELS and not profile.names_a_group:
            return self._unknown.append(name)
        may_be_status = not self.lives.told and (not profile.names_a_label or profile.says("fail|fault|отказ"))
        choices = self.survivors.choices(name, []) if may_be_status else []
        if may_be_status and self.survivors.is_likely_status(profile):
            self.survivors.ask(name, choices, refuse=True)
        elif self.groups.raise_split(name, choices):
            return None
        elif may_be_status:
            self.survivors.ask(name, choices, refuse=False)
        else:
            self._pass_factor(name)
        return None

    def _judge_dates(self, name: str, profile: Profile) -> None:
        table = self.table
        if "start" not in table.used:  # ages are given, so a date can only sort the units into groups
            if not self.groups.raise_split(name):
                self._pass_factor(name)
            return
        choices = [
            table.naming({meaning: name}) for meaning in ("failure date", "end", "last seen") if meaning not in table
        ]
        question = msg('the dates under "{name}" are not used, and may be when lives ended.', name=profile.header)
        harmless = profile.says("manufact|made|built|produc|ship|order|report|creat|изготов|выпуск|отгруз")
        table.ask(question, [name], [*choices, table.ignoring([name])], refuse=not harmless)

    def _times(self) -> Floats:
        """An age for each row of the table."""
        ages = np.zeros(len(self.table))
        ages[slice(None) if self.lives.rows is None else self.lives.rows] = self.records.times
        return ages

    def _roles(self, name: str) -> list[Choice]:
        """The meanings that the table lacks, and that these numbers would suit."""
        table, profile, times = self.table, self.table.profile(name), self._times()
        x, found = profile.numbers, []
        assert x is not None
        if profile.filled.min() < 0:
            return []
        flags = bool(np.isin(profile.filled, (0, 1)).all())
        counted = "count" in table or "number failed" in table
        # Some row of nearly any table has few units in it.
        few = (profile.filled.min() <= _FEW_UNITS and not profile.says(_ENTRY)) or profile.may_be_counts
        if profile.holds_counts and not counted and (few or profile.says(COUNTING)):
            if self.history:
                found.append(table.naming({"number failed": name}, msg("it counts the failures in each period")))
            elif not flags:
                found.append(table.naming({"count": name}, msg("it counts the units in each row")))
        elif profile.holds_counts and "count" in table and self.lives.rows is None and not self.history:
            larger = not self.lives.told and (np.nan_to_num(x) >= self.records.count).all()
            found += group_choices(table, name, "count") if larger else []
        if self.history or flags or profile.may_be_counts:
            return found
        reach = (
            np.where(self.records.failed, self.records.upper, self.records.lower) if self.lives.rows is None else times
        )
        if "entry" not in table and (np.nan_to_num(x) <= reach).all() and profile.filled.max() > times.max() / 50:
            found.append(table.naming({"entry": name}, msg("it is the age from which each unit was watched")))
            if "time" in table.used and self.lives.rows is None:
                found.append(table.naming({"lower": name}, msg("it is the age at the last inspection before")))
        if profile.says(_TRUNCATION) and self.records.right_truncation is None and not (x < reach).any():
            answer = msg("each unit is in the records only because it failed by that age")
            return [table.naming({"right truncation": name}, answer), *found]
        if "time" in table.used and not table.is_named("time"):
            if not self.lives.told and (~(x < times)).all():
                found.append(table.naming({"lower": "time", "upper": name}, msg("the unit failed between the two")))
            if not self.lives.told and 0.1 < np.median(profile.filled) / max(np.median(times), 1e-300) < 10:
                found.append(
                    table.naming({"suspension time": name}, msg("it holds the times of units that did not fail"))
                )
            if not profile.says(_ENTRY) and (
                profile.says("time|life|hours|наработка")
                or (found and not profile.holds_counts)
                or (not self.lives.told and found)
            ):
                answer = msg("it holds the lives that you want")
                found.append(table.naming({"time": name}, answer, ignore=[table.headers["time"]]))
        if found and profile.holds_counts and not (counted or few or profile.says(f"{COUNTING}|{_ENTRY}")):
            found.append(table.naming({"count": name}, msg("it counts the units in each row")))
        return found

    def _pairs(self) -> list[Choice]:
        """Meanings that two of the columns would have together."""
        table, found = self.table, []
        names = [name for name in (*self._numbers, *self._unknown) if table.profile(name).numbers is not None]
        for a, b in permutations(names[:4], 2) if "time" in table.used and not self.history else ():
            first, second = table.profile(a), table.profile(b)
            x, y = np.nan_to_num(first.numbers), np.where(second.blank | (second.numbers == -1), np.inf, second.numbers)  # type: ignore[arg-type]
            if not (x <= y).all():
                continue
            counts = first.holds_counts and second.holds_counts and np.isfinite(y).all()
            if counts:
                found += group_choices(table, b, a)
            if (
                not (counts and second.says(COUNTING))
                and (self._times() <= x).all()
                and not table.is_named("time")
                and not self.lives.told
            ):
                answer = msg(
                    'the unit failed between the two, and was watched from "{name}"', name=table.headers["time"]
                )
                found.append(table.naming({"lower": a, "upper": b, "entry": "time"}, answer))
        return found

    def _raise_numbers(self) -> None:
        table, names = self.table, self._numbers
        if not names:
            return
        if choices := self._pairs():
            names = [name for name in (*names, *self._unknown) if table.profile(name).numbers is not None]
            self._unknown = [name for name in self._unknown if name not in names]
        else:
            choices = [
                Choice(msg('{answer} ("{name}")', answer=one.answer, name=table.headers[name]), one.options)
                if names[1:]
                else one
                for name in names
                for one in self._roles(name)[: 1 if names[1:] else None]
            ]
        headers = some([msg('"{text}"', text=table.headers[name]) for name in names], 12)
        question = msg("the numbers under {names} are not used, and could change the answer.", names=headers)
        table.ask(question, names, [*choices, table.ignoring(names)], refuse=True)
