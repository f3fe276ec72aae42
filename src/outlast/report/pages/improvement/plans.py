"""What the pages of all goals say of a plan: what it buys, how far it is proven, and where the search looked."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from outlast._base.messages import msg, some
from outlast.improvement.results import Addition, Improvement, Place, Plan, SingleMeasure
from outlast.model.block import stem
from outlast.report.document import Document, Table

KINDS = {
    "hot": msg("hot"),
    "cold": msg("cold"),
    "cold_repaired": msg("cold, repaired"),
    "standby": msg("standby"),
    "test_interval": msg("test interval"),
    "stock": msg("stock"),
    "crews": msg("crews"),
}
_SEARCHED = {
    "hot": msg("hot spares"),
    "cold": msg("cold spares"),
    "standby": msg("further standby members"),
    "test_interval": msg("test intervals"),
    "stock": msg("stock"),
    "crews": msg("crews"),
}


def spares_bought(plan: Plan) -> str:
    counts = Counter[str]()
    for row in plan.additions:
        counts[row.of] += row.count
    return some([msg('{n} of "{name}"', n=count, name=name) for name, count in counts.items()], 6)


def spare_in_words(row: SingleMeasure) -> str:
    words = {"kind": KINDS[row.measure], "of": row.of, "block": row.block, "n": row.count}
    if row.places and stem(row.block) != row.of:
        return msg('one more "{of}" ({kind}) in each of {names}', names=some(row.places, 4), **words)
    if row.places:
        return msg("a spare ({kind}) beside each of {names}", names=some(row.places, 4), **words)
    if stem(row.block) != row.of:
        if row.count > 1:
            return msg('one more "{of}" ({kind}) in each "{block}" ({n} in all)', **words)
        return msg('one more "{of}" ({kind}) in "{block}"', **words)
    if row.count > 1:
        return msg('a spare ({kind}) beside each "{block}" ({n} in all)', **words)
    return msg('a spare ({kind}) beside "{block}"', **words)


def additions_table(plan: Plan) -> Table | None:
    """Copies of a block that get the same share a row."""
    alike: dict[tuple[object, ...], list[Addition]] = defaultdict(list)
    for row in plan.additions:
        alike[stem(row.block), row.of, row.spare, row.count, row.cost].append(row)
    rows = [
        (_places(own), own[0].of, own[0].count, KINDS[own[0].spare], own[0].cost * len(own)) for own in alike.values()
    ]
    return Table([msg("Block"), msg("Add"), msg("Count"), msg("Spare"), msg("Cost")], rows, brief=20) if rows else None


def _places(rows: list[Addition]) -> str:
    return rows[0].block if len(rows) == 1 else msg("each of {names}", names=some([row.block for row in rows], 3))


def missed_target(result: Improvement, plan: Plan) -> Iterator[str]:
    if plan.meets_target is False and plan.search == "optimal":
        yield msg("The target {target} is out of reach. The nearest plan follows.", target=result.target)
    elif plan.meets_target is False:
        yield msg("No plan was found that reaches the target {target}. The nearest follows.", target=result.target)


def how_far_proven(result: Improvement, plan: Plan) -> Iterator[str]:
    if plan.is_cut_short:
        yield msg(
            "The search was cut short at its limit of work: the plan's figures hold, but a better plan may exist."
        )
    elif result.from_start:
        yield msg("The search went by the long run, so a better plan for that time may exist.")
    elif plan.search == "heuristic":
        yield msg("The plan comes from a heuristic search: its figures hold, but a better plan may exist.")
    elif result.goal == "cost" and plan.meets_target is not False and (result.target or result.budget is not None):
        yield msg(
            "This is proven optimal among the measures searched: no set of them that {condition} costs less over that"
            " time.",
            condition=_condition(result),
        )
    elif result.goal == "cost" and plan.meets_target is not False:
        yield msg("This is proven optimal among the measures searched: no set of them costs less over that time.")
    elif plan.meets_target:
        yield msg(
            "This is proven optimal among the measures searched: no cheaper set of them reaches {target}.",
            target=result.target,
        )
    elif result.budget is not None:
        yield msg(
            "This is proven optimal among the measures searched: no set of them does better for {budget}.",
            budget=result.budget,
        )
    elif result.goal != "reliability":
        yield msg("Among the measures searched, no plan takes more than a further 0.1% off the down time.")
    else:
        yield msg("Among the measures searched, no plan takes more than a further 0.1% off the chance of failure.")
    if kinds := list(_searched(plan)):
        yield msg("It searched {kinds}.", kinds=_with_semicolons(kinds))


def _condition(result: Improvement) -> str:
    if result.budget is None:
        return msg("meets the target")
    return msg("meets the target within the budget") if result.target else msg("keeps within the budget")


def _searched(plan: Plan) -> Iterator[str]:
    for kind, title in _SEARCHED.items():
        if not (places := [place for place in plan.searched if place.measure == kind]):
            continue
        names = some(list(dict.fromkeys(place.of for place in places if place.of)), 4)
        least, most = min(place.most for place in places), max(place.most for place in places)
        if kind in ("hot", "cold", "standby"):
            limit = most if least == most else msg("{least} to {most}", least=least, most=most)
            yield msg("{kind} of {names}, at most {limit} at a place", kind=title, names=names, limit=limit)
        else:
            yield msg("{kind} ({names})", kind=title, names=names) if names else title


def _with_semicolons(texts: list[str]) -> str:
    return msg("{first}; {rest}", first=texts[0], rest=_with_semicolons(texts[1:])) if texts[1:] else texts[0]


def _allowed(place: Place) -> str:
    least, most = (place.values.low, place.values.high) if place.values else (0, place.most)
    return msg("{least} to {most}", least=least, most=most)


def add_places(document: Document, plan: Plan) -> None:
    header = [msg("Block"), msg("Places"), msg("Measure"), msg("Of"), msg("Allowed")]
    rows = [(row.block, row.count, KINDS[row.measure], row.of, _allowed(row)) for row in plan.searched]
    if rows:
        document.add(msg("Where the search looked"), Table(header, rows, brief=0))
