"""Running a calculator."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.answers import Answer, asked, completed, contents_of, flag, has_unit
from outlast._base.errors import InputError, NoAnswerError, at, suggest
from outlast._base.messages import msg
from outlast._base.provenance import keeps_inputs
from outlast.calculators.registry import Calculator, named
from outlast.formats.accounting import accounting
from outlast.formats.calculator_input import is_timed, read_argument
from outlast.laws import Law


@keeps_inputs
def calc(name: str, /, *, time_unit: str = "h", **arguments: Any) -> Answer:
    """Run a calculator: `calc("demonstration-size", reliability=0.9, confidence=0.8).trials`.

    The arguments are its flags, with "_" for "-". A law is a `Law` or text; a table is a file, a data frame, a mapping
    of columns or a list of rows. `time_unit` is the unit of bare numbers and of the results.
    """
    return run(named(name), arguments, time_unit, by_flags=False)


def run(calculator: Calculator, arguments: Mapping[str, Any], time_unit: str, by_flags: bool) -> Answer:
    with at("--time-unit" if by_flags else "time_unit"):
        known, unit = calculator.parameters, units.time_unit(time_unit)
    given = {name: value for name, value in arguments.items() if value is not None}
    with_units = [name for name, value in given.items() if units.is_quantity(value)]

    def in_setting(function: Callable[[], Any]) -> Any:
        with asked(unit, by_flags, with_units), np.errstate(all="ignore"):
            try:
                return function()
            except ArithmeticError:
                raise NoAnswerError(
                    msg("the figures pass the range of the machine's numbers. Check the inputs and their units.")
                ) from None

    def read() -> dict[str, Any]:
        for name in given.keys() - known.keys():
            remedy = suggest(name, known)
            raise InputError(msg('{what} has no key "{key}". {remedy}', what=calculator.name, key=name, remedy=remedy))
        for name in (name for name, parameter in known.items() if parameter.required and name not in given):
            raise InputError(msg("{name} is missing. Give it, or see --help.", name=flag(name)))
        return {name: read_argument(value, known[name].hint, flag(name), unit) for name, value in given.items()}

    def finished(found: Answer) -> Answer:
        contents = contents_of(found)
        plot = contents.plot
        # A law alone does not make it a matter of time: it may be that of a stress.
        hints = [parameter.hint for parameter in known.values() if parameter.hint is not Law]
        in_time = any(map(is_timed, hints)) or any(map(has_unit, contents.labels.values()))
        return completed(
            tables.added_to(found),
            time_unit=unit if in_time else None,
            title=calculator.title,
            given={name: values.get(name, parameter.default) for name, parameter in known.items()},
            plot=(lambda: in_setting(plot)) if plot else None,
        )

    with accounting(several=True) as tables:
        values = in_setting(read)
    try:
        return finished(in_setting(lambda: calculator.function(**values)))
    except NoAnswerError as error:
        error.best = finished(error.best) if isinstance(error.best, Answer) else error.best
        raise
