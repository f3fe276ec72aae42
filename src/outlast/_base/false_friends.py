"""Keys that engineers try, whose nearest key here means something else. Each gets a sentence in place of a hint."""

from collections.abc import Collection

from outlast._base.messages import msg


def advice_on(word: str, known: Collection[str]) -> str | None:
    """What to write instead. A key that only one kind of thing has tells which kind `known` belongs to."""
    key = word.lower().replace("-", "_").replace(" ", "_")
    if "mttr" in known and "start" in known:
        return _on_a_component(key)
    if "dormancy" in known and "switch" in known:
        return _on_a_standby_block(key) or _on_members(key)
    if "voter" in known and "need" in known:
        return _on_members(key)
    if "crews" in known and "while_down" in known:
        return _on_the_repair_policy(key)
    if "law" in known and "shift" in known:
        return _on_a_law(key, known)
    return None


_NOT_STARTING = ("fail_to_start", "fails_to_start", "failure_to_start", "start_failure", "fts")
_STOCK = ("lead_time", "stock", "spare_parts")


def _on_a_component(key: str) -> str | None:
    if key in _NOT_STARTING:
        return msg("Give start, the chance that it does start: 1 minus this.")
    if key == "pfd":
        return msg("For a fixed chance of being failed, give probability. To work it out, give rate and test_interval.")
    if key in ("availability", "unavailability"):
        return msg("Give mttf and mttr, from which it follows; or a fixed reliability, which takes no repair.")
    if key in ("mdt", "downtime", "down_time"):
        return msg("Give the repair itself as mttr. Waits for a test, a crew or a spare are added to that.")
    if key in ("beta", "ccf", "beta_factor"):
        return msg("A beta factor goes under common_cause. A Weibull shape goes in life: {{law: weibull, ...}}.")
    if key in ("law", "distribution", "eta", "scale", "shape"):
        return msg("A law goes under life or repair, as in life: {{law: weibull, eta: 700, beta: 2.5}}.")
    if key in ("lambda_du", "lambda_dd", "du", "dd"):
        return msg("Give the two dangerous rates together as rate, and the share that is detected as coverage.")
    if key in ("n", "count", "quantity", "qty", "copies"):
        return msg("For several alike, write {{copies: 3, of: NAME}} among a block's members.")
    if key in (*_STOCK, "spares"):
        return msg("Spares go in the model's repair section: spares: [{{of: [NAME], stock: 1, lead_time: 2 wk}}].")
    return None


def _on_a_standby_block(key: str) -> str | None:
    if key in _NOT_STARTING:
        return msg("Give each member its start, the chance that it does start: 1 minus this.")
    if key in ("pfd", "switch_failure", "switch_fails", "fail_to_switch", "switch_pfd"):
        return msg("Give switch, the chance that a switch-over succeeds: 1 minus this.")
    if key in ("cold", "warm", "hot", "type", "mode", "standby_rate", "dormant_rate"):
        return msg("Give dormancy, a waiting unit's failure rate over a working one's: 0 is cold and 1 is hot.")
    return None


def _on_members(key: str) -> str | None:
    if key in ("n", "m", "spares", "count"):
        return msg("List all the members under of, and give as need how many must work.")
    return None


def _on_the_repair_policy(key: str) -> str | None:
    if key in _STOCK:
        return msg("Spares go in the model's repair section: spares: [{{of: [NAME], stock: 1, lead_time: 2 wk}}].")
    if key in ("mttr", "mdt", "repair_time", "repair_rate", "rate", "law", "time"):
        return msg("A repair time belongs to a component. Give it there, as mttr or repair.")
    return None


def _on_a_law(key: str, known: Collection[str]) -> str | None:
    if key in ("lambda", "λ", "rate", "failure_rate") and "theta" in known:
        return msg("Give scale for exp(-(t/scale)^shape), or theta for exp(-theta t^shape).")
    if key in ("b10", "l10", "b10_life") and "at" in known:
        return msg("Give it as at, with reliability: 0.9.")
    return None
