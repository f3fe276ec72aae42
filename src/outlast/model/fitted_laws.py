"""The laws in a model that were fitted to records, and the same blocks with those fits moved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from outlast._base.messages import msg, some
from outlast.laws import Law
from outlast.laws.traits import FromRecords, origin_of, with_time_unit
from outlast.model.block import Block, changed
from outlast.model.labels import kind_label

Fit: TypeAlias = Any
"""A `lifedata.Fit`, which lies in a higher layer."""

LIVES = ("life",)
EVERY_LAW = ("life", "repair", "switch_time")
"""The keys of a block that may hold a law."""


def fits_in(law: object) -> list[Fit]:
    """The fits that a law is made from, through any shift or mixture."""
    if not isinstance(law, Law):
        return []
    if origin_of(law) is None:
        inner = getattr(law, "of", ())
        return [fit for part in (inner if isinstance(inner, tuple) else (inner,)) for fit in fits_in(part)]
    return [origin] if isinstance(origin := origin_of(law), FromRecords) else []


def fitted_blocks(blocks: Iterable[Block], keys: Sequence[str] = LIVES) -> dict[Fit, list[Block]]:
    """Each fit under some keys, with the blocks that rest on it."""
    found: dict[Fit, list[Block]] = {}
    for block in blocks:
        for fit in dict.fromkeys(fit for key in keys for fit in fits_in(getattr(block, key, None))):
            found.setdefault(fit, []).append(block)
    return found


def names_of(blocks: Iterable[Block]) -> tuple[str, ...]:
    """Copies go by one name."""
    return tuple(dict.fromkeys(map(kind_label, blocks)))


def fitted_cautions(blocks: Iterable[Block], keys: Sequence[str] = EVERY_LAW) -> list[str]:
    """For a question that does not carry the limits of the records into its figures."""
    names = names_of(block for own in fitted_blocks(blocks, keys).values() for block in own)
    caution = msg(
        "The laws fitted for {names} are taken as exact. The uncertainty of their records is in no figure or"
        " interval here: outlast analyze shows it.",
        names=some(list(names)),
    )
    return [caution] if names else []


def with_laws(block: Block, laws: Mapping[Fit, Law], keys: Sequence[str] = LIVES) -> Block:
    """With other laws in place of those of some fits; the very same block if it rests on none of them."""
    own = {key: law for key in keys if not laws.keys().isdisjoint(fits_in(law := getattr(block, key, None)))}
    return changed(block, **{key: _moved(law, laws) for key, law in own.items()}) if own else block


def _moved(law: Any, laws: Mapping[Fit, Law]) -> Law:
    inner: Any = getattr(law, "of", ())
    parts = inner if isinstance(inner, tuple) else (inner,)
    if not any(map(fits_in, parts)):
        return laws.get(origin_of(law), law)
    moved = tuple(_moved(with_time_unit(part, None), laws) for part in parts)
    return replace(law, of=moved if parts is inner else moved[0])  # type: ignore[no-any-return]
