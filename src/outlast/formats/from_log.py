"""`from_log: {log: orders.csv, assets: assets.csv, class: pump}`: a component's life and repair, from work orders.

It gives whichever of the two the component does not state itself. The readers are loaded only for a model that has it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from outlast._base.arguments import parameters
from outlast._base.errors import InputError, NoAnswerError, at, suggest
from outlast._base.messages import msg, some
from outlast._base.units import quantity
from outlast.formats.accounting import accounting
from outlast.formats.binding import Binder, Files
from outlast.formats.cells import alike
from outlast.formats.reading import current, reading_for_model
from outlast.formats.yaml_tree import Entries, Text
from outlast.laws import Law
from outlast.laws.traits import source_of, with_source, with_time_unit
from outlast.model.arrangements import standby_blocks
from outlast.model.block import Block, stem, walk
from outlast.model.component import LIFE_KEYS, REPAIR_KEYS, Component

if TYPE_CHECKING:
    from outlast.fleets.histories import Histories

COMPONENT_KEYS = (*(key for key in parameters(Component) if key != "name"), "from_log")
_NEARLY_ALL = 0.99
_RIVALS = {"life": LIFE_KEYS, "repair": REPAIR_KEYS}
_NAMING = {"life": "law", "repair": "repair_law"}
"""The key of `from_log` that names each law."""


@dataclass(frozen=True, kw_only=True)
class LogSource:
    """The life and the repair of a `class` of assets, or of one `mode` of its failures, fitted from a log."""

    log: Files
    assets: Path | None = None
    class_: str | None = None
    mode: str | None = None
    law: str | None = None
    repair_law: str | None = None
    since: str | None = None
    as_of: str | None = None
    columns: Mapping[str, str] | None = None
    ignore: tuple[str, ...] | None = None
    where: Mapping[str, str] | None = None
    failed_words: tuple[str, ...] | None = None
    suspended_words: tuple[str, ...] | None = None
    status_one: Literal["failed", "suspended"] | None = None


class Logged(NamedTuple):
    """Noted on a law, so that a model is written with its log: the key that the law was for, and those of the log."""

    key: str
    entries: Mapping[str, Any]


class LoggedComponents:
    """Those of one model. Components that name the same assets share one fit, and so one uncertainty."""

    def __init__(self, binder: Binder) -> None:
        self._binder, self._idle = binder, list[str]()
        self._lives: dict[str, Histories] = {}

    def laws_of(self, name: str, body: Entries) -> tuple[Entries, dict[str, Law]]:
        """The component's other keys, and the laws that the log gives it."""
        if "from_log" not in body:
            return body, {}
        binder, node = self._binder, body[Text("from_log")]
        rest = Entries({key: value for key, value in body.items() if key != "from_log"})
        rest.line, rest.place = body.line, body.place
        source: LogSource = binder.value(node, LogSource, "from_log")
        wanted = [key for key, rivals in _RIVALS.items() if rest.keys().isdisjoint(rivals)]
        idle = [naming for key, naming in _NAMING.items() if key not in wanted and getattr(source, naming)]
        for key in idle if wanted else ["from_log"]:
            self._idle.append(msg('{key} has no effect on "{name}", which states its own law.', key=key, name=name))
        with at(binder.place(node)):
            histories = self._histories(source)
            laws = {key: self._law(source, histories, key) for key in wanted}
        if "life" in laws:
            self._lives[name] = histories
        if current().is_plain:  # a file cannot hold the reading flags
            files = {"log": [path.resolve() for path in source.log] if source.log[1:] else source.log[0].resolve()}
            entries = binder.worked_out(node) | files | ({"assets": source.assets.resolve()} if source.assets else {})
            laws = {key: with_source(law, (binder.unit, Logged(key, entries))) for key, law in laws.items()}
        return rest, laws

    def _histories(self, source: LogSource) -> "Histories":
        from outlast.formats.logs import read_log
        from outlast.formats.logs.windows import Period

        memo, key = self._binder.memo, _identity(source)
        if key not in memo:
            told = ("columns", "ignore", "where", "failed_words", "suspended_words", "status_one")
            with reading_for_model(**{name: getattr(source, name) for name in told}), accounting(several=True) as read:
                period = Period(source.since, source.as_of)
                memo[key] = read_log(list(source.log), source.assets, period, unit=self._binder.unit)
                read.tables[0].notes += memo[key].changes.counts()
        histories: Histories = memo[key]
        if source.class_ is not None:
            index = _index_of(source.class_, histories.class_names, "class")
            histories = list(histories.by_class())[index][1]
        if source.mode is not None:
            histories = histories.of_mode(_index_of(source.mode, histories.mode_names, "mode"))
        return histories

    def _law(self, source: LogSource, histories: "Histories", key: str) -> Law:
        from outlast.fleets.model_laws import life_for_model, repair_for_model

        if key == "repair" and histories.repair_unit != histories.time_unit:
            text = msg("repair times cannot be in {unit}. Give the repair by its own key.", unit=histories.time_unit)
            raise InputError(text)
        law, fit = getattr(source, _NAMING[key]), life_for_model if key == "life" else repair_for_model
        memo, identity = self._binder.memo, (_identity(source), histories.class_names, source.mode, key, law)
        if identity not in memo:
            try:
                memo[identity] = with_time_unit(fit(histories, law).life, None)
            except NoAnswerError as error:
                raise InputError(error.message) from None
        return memo[identity]  # type: ignore[no-any-return]

    def warnings(self, system: Block) -> Iterator[str]:
        yield from self._idle
        if not self._lives:
            return
        blocks = walk([system])
        used = {stem(block.name): block for block in blocks if isinstance(block, Component)}
        waiting = walk([member for block in standby_blocks(blocks) if block.dormancy < 1 for member in block.of])
        rests = {stem(block.name) for block in waiting if block.name} | {name for name in used if used[name].duty}
        lives = {name: histories for name, histories in self._lives.items() if name in used}
        if names := [name for name, own in lives.items() if own.in_calendar_time and name in rests]:
            yield msg(
                "The log counts all the time that {names} was up, and the model only the time that it runs. If those"
                ' assets stood idle too, the model is too optimistic: give their shares of running under "duty" in the'
                " register.",
                names=some(names),
            )
        if names := [name for name, own in lives.items() if name not in rests and _idles(own)]:
            yield msg(
                "In the log {names} ran for part of the time, and in the model it runs all the time, and so fails more"
                " often. If that is not meant, give the component a duty too.",
                names=some(names),
            )
        for name, own in lives.items():
            part, stopped = used[name], float(own.assets.planned.sum())
            if stopped and not (part.replace_time or part.test_duration):
                yield msg(
                    'The model leaves out the planned stops of "{name}", which took {time} in the log: {share:.2g}% of'
                    " its time.",
                    name=name, time=quantity(float(f"{stopped:.3g}"), own.time_unit),
                    share=100 * stopped / (stopped + own.assets.up.sum()),
                )  # fmt: skip


def _idles(histories: "Histories") -> bool:
    return bool(histories.exposure.sum() < _NEARLY_ALL * histories.assets.up.sum())


def _identity(source: LogSource) -> str:
    """Equal for sources that read the same files in the same way."""
    files, register = Files(path.resolve() for path in source.log), source.assets and source.assets.resolve()
    return repr(replace(source, log=files, assets=register, class_=None, mode=None, law=None, repair_law=None))


def _index_of(name: str, known: tuple[str, ...], key: str) -> int:
    (spelt,) = alike([name], known)
    if spelt in known:
        return known.index(spelt)
    remedy = suggest(name, known) if known else msg("Remove the key, or add that column.")
    raise InputError(msg('the log has no {key} "{name}". {remedy}', key=key, name=name, remedy=remedy))


def with_from_log(given: dict[str, Any], unit: str) -> dict[str, Any]:
    """A component's keys, with `from_log` again in place of the laws that came from it."""
    logged = {}
    for key in [key for key in _RIVALS if key in given]:
        own_unit, source = source_of(given[key]) or (None, None)
        if isinstance(source, Logged) and (source.key, own_unit) == (key, unit):
            logged[key] = source.entries
    if not logged or given.keys().isdisjoint(REPAIR_KEYS):  # the log would give it a repair that it has not
        return given
    entries = next(iter(logged.values()))
    own = {key: value for key, value in given.items() if logged.get(key) != entries}
    idle = {_NAMING[key] for key, rivals in _RIVALS.items() if not own.keys().isdisjoint(rivals)}
    return {"from_log": {key: value for key, value in entries.items() if key not in idle}, **own}
