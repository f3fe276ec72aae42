"""The kinds of entry in the table of features. Each takes the further fields of a `Feature` as keywords."""

from conformance.drafts import Feature


def block(name, around, **fields):
    """`around(draft, inner)` gives a block that holds `inner` and any new units."""

    def put(draft, value):
        draft.core = around(draft, draft.core)
        if isinstance(draft.core, dict):
            draft.outermost |= draft.core

    return Feature(name, put, builds=True, **fields)


def block_key(kind, key, value, name=None, on=None, needs=(), **fields):
    """`on` is the feature that builds the block, if that is not named for its kind."""

    def put(draft, value):
        draft.outermost[kind][key] = value()

    return Feature(name or f"{kind}.{key}", put, value, needs=(on or kind, *needs), **fields)


def unit_key(key, value, name=None, **fields):
    """Each unit draws a value of its own."""

    def put(draft, value):
        for unit in draft.units.values():
            unit[key] = value()

    return Feature(name or key, put, value, **fields)


def upkeep_key(key, value, **fields):
    return unit_key(key, value, upkeep=True, **fields)


def policy_key(key, value, name=None, **fields):
    """The value may be a function of the draft."""

    def put(draft, value):
        drawn = value()
        draft.model.setdefault("repair", {})[key] = drawn(draft) if callable(drawn) else drawn

    return Feature(name or key, put, value, upkeep=True, takes=(key,), **fields)


def model_key(key, value, **fields):
    def put(draft, value):
        draft.model[key] = value()

    return Feature(key, put, value, **fields)


def _in_place_of(mean, keys, files):
    def put(draft, value):
        draft.files |= files
        for unit in draft.units.values():
            unit |= keys(unit.pop(mean))

    return put


def life(name, law, key="life", files=None, takes=(), **fields):
    """`law(mean)` gives a life of about that mean. `files` are the contents of those that it names."""
    put = _in_place_of("mttf", lambda mean: {key: law(mean)}, files or {})
    return Feature(name, put, takes=("life", *takes), **fields)


def logged(name, keys, files):
    """The units' lives and repairs from a log."""

    def put(draft, value):
        draft.files |= files
        for unit in draft.units.values():
            unit.pop("mttr", None)
            del unit["mttf"]
            unit["from_log"] = keys

    return Feature(name, put, takes=("life", "repair"), upkeep=True, paired=False)


def repair(name, law, key="repair", **fields):
    put = _in_place_of("mttr", lambda mean: {key: law(mean)}, {})
    return Feature(name, put, takes=("repair",), upkeep=True, **fields)


def common_cause(name, keys, needs=("like units",), **fields):
    """A group of all the units. Like units have one life and one repair, and their other keys stay unlike."""

    def put(draft, value):
        draft.model["common_cause"] = [{"members": list(draft.units), **value()}]

    return Feature(name, put, keys, needs=needs, takes=("common cause",), **fields)
