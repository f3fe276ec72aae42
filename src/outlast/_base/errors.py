"""The only exceptions that Outlast raises on purpose. Each gives the place, the cause and the remedy."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from outlast._base.false_friends import advice_on
from outlast._base.messages import msg, some
from outlast._base.spelling import meant_by

_MOST_CHOICES = 40


class OutlastError(Exception):
    """Base of Outlast's errors. `place` is a file and line or a flag, where one is known."""

    exit_status = 2

    def __init__(self, message: str, place: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place

    @property
    def text(self) -> str:
        return msg("{place}: {message}", place=self.place, message=self.message) if self.place else self.message

    def __str__(self) -> str:
        return str(self.text)


class InputError(OutlastError, ValueError):
    """The input cannot be used."""


class NoAnswerError(OutlastError):
    """The input is sound, but the question has no answer. `best` is the nearest result that exists, if any."""

    exit_status = 3

    def __init__(self, message: str, place: str | None = None, *, best: object = None) -> None:
        super().__init__(message, place)
        self.best = best


class LimitError(NoAnswerError):
    """The work would pass a limit on size, memory or time."""


@contextmanager
def at(place: str | None) -> Iterator[None]:
    """Give a place to any error that has none yet."""
    try:
        yield
    except OutlastError as error:
        error.place = error.place or place
        raise


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The word that looks most alike. It may mean something else, so a hint comes from `suggest` instead."""
    by_lower = {name.lower(): name for name in islice(known, 20_000)}
    near = difflib.get_close_matches(word.lower()[:200], by_lower, n=1, cutoff=cutoff)
    return by_lower[near[0]] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the one that was meant, or else the choices, those that begin alike first."""
    choices = list(known)
    if word not in choices and (advice := advice_on(word, choices)):
        return advice
    if near := meant_by(word, choices):
        return msg('Did you mean "{name}"?', name=near)
    if len(choices) > _MOST_CHOICES:
        choices.sort(key=lambda name: name[:2].lower() != word[:2].lower())
    return msg("Use one of: {names}.", names=some(choices, _MOST_CHOICES)) if choices else msg("Define it first.")
