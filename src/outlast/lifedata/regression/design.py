"""The design matrix: covariates as columns of numbers, centred and made uncorrelated, so that no unit can matter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, LimitError, NoAnswerError, suggest
from outlast._base.labels import labels_named
from outlast._base.messages import msg, some
from outlast.lifedata.factors import Category, Factor, Measure
from outlast.lifedata.records import Records
from outlast.lifedata.regression.products import combined, outer_sum

INTERCEPT = "intercept"
MOST_COEFFICIENTS = 200
_MOST_CELLS = 100_000_000
"""Rows times coefficients. The matrix is held about four times over, in 3 GB."""
_COLLINEAR = 1e-10
"""A column with less than this share of its variance to itself follows from the others, but for rounding."""


@dataclass(frozen=True)
class Term:
    """A covariate and its columns. A category has a column of 0 and 1 for each level but the `reference`."""

    factor: Factor
    columns: range
    reference: int | None = None

    @property
    def name(self) -> str:
        return self.factor.name

    @property
    def others(self) -> list[int]:
        """The level of each of a category's columns."""
        return [i for i in range(len(self.columns) + 1) if i != self.reference]

    @property
    def coefficient_names(self) -> list[str]:
        if isinstance(self.factor, Measure):
            return [self.name]
        return [f"{self.name}={self.factor.levels[i]}" for i in self.others]


@dataclass(frozen=True, eq=False)
class Design:
    """`centred` has a row for each coefficient: its covariate less `means`, over `spans`."""

    terms: tuple[Term, ...]
    centred: Floats
    means: Floats
    spans: Floats

    @property
    def size(self) -> int:
        return len(self.means)

    @cached_property
    def names(self) -> list[str]:
        return [name for term in self.terms for name in term.coefficient_names]

    @cached_property
    def covariance(self) -> Floats:
        return outer_sum(self.centred, np.full(self.centred.shape[1], 1 / self.centred.shape[1]))

    @cached_property
    def from_white(self) -> Floats:
        """Row j makes the centred column j out of the white ones."""
        return np.asarray(np.linalg.cholesky(self.covariance), float)

    @cached_property
    def _whitening(self) -> Floats:
        return np.asarray(np.linalg.inv(self.from_white), float)

    @cached_property
    def white(self) -> Floats:
        """The columns that are fitted: they have mean 0 and variance 1, and no correlation."""
        return combined(self._whitening, self.centred)

    def white_at(self, values: Floats) -> Floats:
        """The same for one unit with these values of the covariates' columns."""
        return self._whitening @ ((values - self.means) / self.spans)

    @cached_property
    def slopes(self) -> Floats:
        """Row j is the change in the white columns for one more of covariate j."""
        return (self._whitening / self.spans).T

    def without(self, *terms: Term) -> "Design":
        kept, columns = list[Term](), list[int]()
        for term in self.terms:
            if term not in terms:
                kept.append(Term(term.factor, range(len(columns), len(columns) + len(term.columns)), term.reference))
                columns += term.columns
        return Design(tuple(kept), self.centred[columns], self.means[columns], self.spans[columns])


def design_of(records: Records, factors: Sequence[Factor], references: Mapping[str, str] | None = None) -> Design:
    """`references` names the reference level of some categories. For the rest it is the first that has a failure."""
    terms, size = [], 0
    for factor in factors:
        if isinstance(factor, Category):
            reference = _reference(records, factor, (references or {}).get(factor.name))
            terms.append(Term(factor, range(size, size + len(factor.levels) - 1), reference))
        else:
            terms.append(Term(factor, range(size, size + 1)))
        size = terms[-1].columns.stop
    _check_size(terms, size, len(records.count))
    columns, means, spans = np.empty((size, len(records.count))), np.empty(size), np.ones(size)
    for term in terms:
        own = slice(term.columns.start, term.columns.stop)
        if isinstance(term.factor, Category):
            columns[own] = term.factor.codes == np.array(term.others)[:, None]
        else:
            columns[own], spans[own] = term.factor.values, np.ptp(term.factor.values)
        if not term.columns or not spans[own].all():
            raise NoAnswerError(
                msg('"{name}" is the same in all rows, so its effect is unknown. Leave it out.', name=term.name)
            )
        means[own] = columns[own].mean(axis=1)
        columns[own] -= means[own, None]
        columns[own] *= 1 / spans[own, None]
    design = Design(tuple(terms), columns, means, spans)
    _refuse_collinear(design)
    return design


def level_named(category: Category, given: object) -> int:
    named = labels_named(str(given), category.levels)
    if not named:
        remedy = suggest(str(given), category.levels)
        raise InputError(
            msg('no row has "{value}" under "{name}". {remedy}', value=str(given), name=category.name, remedy=remedy)
        )
    if len(named) > 1:
        raise InputError(
            msg(
                'under "{name}", "{value}" may mean any of {labels}. Write one of them exactly.',
                name=category.name, value=str(given), labels=some([msg('"{text}"', text=level) for level in named]),
            )
        )  # fmt: skip
    return category.levels.index(named[0])


def _reference(records: Records, category: Category, given: str | None) -> int:
    if given is not None:
        return level_named(category, given)
    return int(np.argmax(np.bincount(category.codes, records.failure_count) > 0))


def _check_size(terms: Sequence[Term], size: int, rows: int) -> None:
    if size > MOST_COEFFICIENTS or size * rows > _MOST_CELLS:
        widest = max(terms, key=lambda term: len(term.columns))
        raise LimitError(
            msg(
                'there are {size} coefficients, {own} of them for "{name}", and with these records the most is {most}.'
                " Join some levels, or leave out a covariate.",
                size=size, own=len(widest.columns), name=widest.name, most=min(MOST_COEFFICIENTS, _MOST_CELLS // rows),
            )
        )  # fmt: skip


def _refuse_collinear(design: Design) -> None:
    errors = np.sqrt(design.covariance.diagonal())
    correlation = design.covariance / errors / errors[:, None]
    for j in range(1, design.size):
        weights = np.linalg.solve(correlation[:j, :j], correlation[:j, j])
        if 1 - weights @ correlation[:j, j] < _COLLINEAR:
            causes = [design.names[i] for i in np.flatnonzero(abs(weights) > 1e-4 * abs(weights).max())]
            raise NoAnswerError(
                msg(
                    "the covariates are collinear: {name} follows from {others}, so their effects cannot be told"
                    " apart. Leave out one of them.",
                    name=design.names[j], others=some(causes, 8),
                )
            )  # fmt: skip
