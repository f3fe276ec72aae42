"""`maintain`, which either holds a floor or finds the cheapest policy."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, overload

from outlast._base.arguments import Range, accept
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.model.block import Block
from outlast.model.model import Model

if TYPE_CHECKING:
    from outlast.maintenance.optimizing import MaintenancePolicy
    from outlast.maintenance.planning import Maintenance

Effort: TypeAlias = Annotated[float, Range(0, 1000, "(]")]


@overload
def maintain(
    model: Model | Block,
    horizon: float | str,
    step: float | str,
    *,
    system_floor: float | None = None,
    element_floor: float | None = None,
) -> "Maintenance": ...


@overload
def maintain(model: Model | Block, *, optimize: Literal[True], effort: float | None = None) -> "MaintenancePolicy": ...


def maintain(
    model: Model | Block,
    horizon: float | str | None = None,
    step: float | str | None = None,
    *,
    system_floor: float | None = None,
    element_floor: float | None = None,
    optimize: bool = False,
    effort: float | None = None,
) -> "Maintenance | MaintenancePolicy":
    """When to renew each element up to `horizon` so as to hold one of the two floors; or else the cheapest policy.

    With `system_floor`, the system is looked at every `step`, and its worst elements are renewed while it is below the
    floor. With `element_floor`, each element is renewed the moment its own reliability comes down to it. A floor that
    new elements miss raises `NoAnswerError`, whose `best` has the `highest_floor`.

    With `optimize`, it finds the replacements, tests and stock that cost least in the long run. `effort` multiplies the
    number of trials that the search may make.
    """
    model = model if isinstance(model, Model) else Model(model)
    of_plan = {"horizon": horizon, "step": step, "system_floor": system_floor, "element_floor": element_floor}
    check_arguments(optimize, of_plan, {"effort": effort}, str)
    if optimize:
        from outlast.maintenance import optimizing

        return optimizing.optimize(model, 1.0 if effort is None else accept(effort, Effort, "effort"))
    from outlast.maintenance.planning import plan_renewals

    assert horizon is not None
    assert step is not None
    return plan_renewals(model, horizon, step, system_floor, element_floor)


def check_arguments(
    optimize: bool, of_plan: Mapping[str, object], of_search: Mapping[str, object], spelt: Callable[[str], str]
) -> None:
    """Each of the two questions takes only its own. `spelt` gives a name as its user wrote it."""
    mode = spelt("optimize")
    if optimize:
        if given := [spelt(key) for key, value in of_plan.items() if value is not None]:
            raise InputError(
                msg("{mode} is for the long run, and holds no floor. Leave out {names}.", mode=mode, names=given)
            )
        return
    if given := [spelt(key) for key, value in of_search.items() if value is not None]:
        raise InputError(msg("only {mode} takes {names}. Add it, or leave that out.", mode=mode, names=given))
    if missing := [spelt(key) for key in ("horizon", "step") if of_plan[key] is None]:
        raise InputError(
            msg("a renewal plan needs {names}. Give that, or {mode} for the cheapest policy.", mode=mode, names=missing)
        )
    floors = "system_floor", "element_floor"
    if sum(of_plan[key] is not None for key in floors) != 1:
        raise InputError(msg("exactly one of {names} is needed. Give one.", names=list(map(spelt, floors))))
