"""Which known word an unknown one was meant to be. Only a slip of the fingers counts, never a word that looks alike."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

_MOST_KNOWN = 20_000
_LONG = 8
"""A word of so many letters is still recognisable after two slips."""
_OTHER_NAMES = {
    "scale": "eta η",
    "rate": "lambda λ",
    "sd": "std stdev",
    "mttf": "mtbf",
    # A component
    "rate beside mttr": "failure_rate hazard_rate",
    "mttf beside mttr": "mean_life mean_time_to_failure",
    "mttr beside mttf": "repair_time mean_time_to_repair",
    "probability beside mttf": "unreliability failure_probability",
    "coverage beside test_interval": "dc diagnostic_coverage",
    "test_interval beside coverage": "proof_test_interval inspection_interval test_period ti",
    "test_coverage": "ptc proof_test_coverage",
    "repair_after_test": "mrt",
    "duty beside mttf": "duty_cycle",
    "age beside mttf": "initial_age",
    # A block, and the repair policy
    "need beside of": "k required",
    "switch beside dormancy": "switch_reliability",
    "dormancy": "dormancy_factor",
    "switch_time": "switchover_time changeover_time transfer_time",
    "crews beside while_down": "repairmen repair_crews teams",
    "call_out": "response_time",
    # A law. Beta, alpha, mu and lambda mean different things in different laws and books, so have no entry.
    "shape beside eta": "k slope",
    "scale beside eta": "characteristic_life",
    "shift beside eta": "gamma location threshold t0",
    "mean beside law": "mttf mtbf mttr average",
    "rate beside law mean": "failure_rate repair_rate",
    "sd beside law": "sigma standard_deviation",
    "error_factor": "ef",
    "lower beside law": "minimum",
    "upper beside law": "maximum",
    "mode beside law upper": "most_likely peak",
}
"""The field's other names for a key. Where it depends on the place, the keys that tell the place follow "beside"."""
_NO_OTHER_NAME = {("failure_rate", "shape"), ("repair_rate", "shape")}
"""A word and a key that rules it out: a gamma law's rate is that of its shocks, and not of its failures."""
_WORDS = (
    "mttf mttr mtbf mtbr mtbm mdt mut mrt mean median mode model theta beta eta zeta scale shape share spare rate ratio"
    " date time type cost count load lead pfd pfh saifi saidi caifi caidi maifi lole lolp lolf lold min max start state"
    " stage repair repaired failed stress strength series serial county country line tire ranking"
    " mttfd mttfs mtbfd mttrs mttff mtbcf"
)
_TERMS = frozenset(_WORDS.split())
"""Words that mean something as they stand, and so are no slip for another."""


def meant_by(word: str, known: Iterable[str]) -> str | None:
    """The one known word that this is a slip for, or the field's other name for. None if several are as near."""
    by_folded = {name.lower(): name for name in islice(known, _MOST_KNOWN)}
    typed = word.lower()[:200]
    if same := _other_name(typed, by_folded):
        return by_folded[same]
    parts = _parts(typed)
    near = sorted(
        (slips, name)
        for folded, name in by_folded.items()
        if abs(len(folded) - len(typed)) < 5 and (slips := _slips(parts, _parts(folded))) is not None
    )
    second_names = {other for _, name in near for other in _OTHER_NAMES.get(name, "").split()}
    near = [entry for entry in near if entry[1] not in second_names or entry[0] < near[1][0]]
    return near[0][1] if near and (len(near) == 1 or near[0][0] < near[1][0]) else None


def _other_name(typed: str, known: Collection[str]) -> str | None:
    """The known key or flag that the field also calls so."""
    bare = typed.lstrip("-")
    dashes = typed.removesuffix(bare)
    if typed in known or any(word == bare and key in known for word, key in _NO_OTHER_NAME):
        return None
    for entry, others in _OTHER_NAMES.items():
        keys = [dashes + key for key in entry.split() if key != "beside"]
        if bare in others.split() and all(key in known for key in keys):
            return keys[0]
    return None


def _parts(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", name)


def _slips(typed: list[str], known: list[str]) -> int | None:
    """How many slips part two names, word by word. None if a word was added, or one differs by more than a slip."""
    if "".join(typed) == "".join(known):
        return 0
    if len(typed) != len(known):
        return None
    total = 0
    for a, b in zip(typed, known, strict=True):
        if a == b:
            continue
        # A number, a unit or a letter tells things apart: pump_a and pump_b, repair_h and repair_d.
        short = min(len(a), len(b)) < 3 and a != b + b[-1]
        own_word = a in _TERMS and b != a + "s"
        if short or own_word or a.isdigit() or b.isdigit() or (a[0] != b[0] and a[:2] != b[1::-1] and len(b) < 6):
            return None
        prefixed = len(a) != len(b) and (a.endswith(b) or b.endswith(a))  # reliability and unreliability
        if (slips := _distance(a, b)) > (2 if min(len(a), len(b)) >= _LONG and not prefixed else 1):
            return None
        total += slips
    return total if total <= 2 else None


def _distance(a: str, b: str) -> int:
    """The Damerau-Levenshtein distance, in its restricted form: letters added, dropped, changed or swapped."""
    rows = [list(range(len(b) + 1))]
    for i, letter in enumerate(a, 1):
        row = [i]
        for j, other in enumerate(b, 1):
            best = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other))
            if i > 1 and j > 1 and letter == b[j - 2] and other == a[i - 2]:
                best = min(best, rows[-2][j - 2] + 1)
            row.append(best)
        rows.append(row)
    return rows[-1][-1]
