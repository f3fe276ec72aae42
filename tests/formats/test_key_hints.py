"""What is said of the keys that an engineer would try. A hint to rename one must keep its meaning."""

import pytest

import outlast

PLACES = {
    "component": "components: {a: {%s: 1}}\nsystem: a",
    "standby": "components: {a: {mttf: 1}}\nsystem: {standby: {of: [a], %s: 1}}",
    "vote": "components: {a: {mttf: 1}}\nsystem: {vote: {of: [a], %s: 1}}",
    "repair": "components: {a: {mttf: 1}}\nsystem: a\nrepair: {%s: 1}",
}
NO_HINT = "Use one of"
SAID = {
    "component": {
        "lambda failure_rate": '"rate"?',
        "dc": '"coverage"?',
        "proof_test_interval": '"test_interval"?',
        "repair_time": '"mttr"?',
        "mdt": "Waits for a test",
        "fail_to_start": "1 minus this",
        "pfd": "give probability",
        "beta": "common_cause",
        "availability unavailability": "Give mttf and mttr",
        "lead_time": "repair section",
        "n": "copies",
        "k mttfd mtbr mttd mu test_time repair_share": NO_HINT,
    },
    "standby": {"k": '"need"?', "n": "List all the members", "fail_to_start pfd": "1 minus this", "beta": NO_HINT},
    "vote": {"k": '"need"?', "n m": "List all the members"},
    "repair": {"lead_time": "spares: [", "mttr mdt": "belongs to a component", "repairmen": '"crews"?', "n": NO_HINT},
    "exponential": {"lambda failure_rate": '"rate"?', "mttf mtbf": '"mean"?', "mu beta time": NO_HINT},
    "weibull": {"gamma location shfit": '"shift"?', "lambda": "or theta", "alpha mttf zeta": NO_HINT},
    "gamma": {"alpha beta theta failure_rate": NO_HINT},
    "normal": {"sigma std": '"sd"?', "location median": NO_HINT},
    "truncated_normal": {"mean sd std": NO_HINT},
    "lognormal": {"ef": '"error_factor"?', "mttr": '"mean"?', "scale mode": NO_HINT},
}


@pytest.mark.parametrize(
    ("place", "key", "said"),
    [(place, key, said) for place, cases in SAID.items() for keys, said in cases.items() for key in keys.split()],
)
def test_an_unknown_key(tmp_path, place, key, said):
    model = PLACES.get(place, "components: {a: {life: {law: " + place + ", %s: 1}}}\nsystem: a")
    (tmp_path / "m.yaml").write_text(model % key)
    with pytest.raises(outlast.InputError, match=f'has no key "{key}"') as error:
        outlast.load(tmp_path / "m.yaml")
    assert said in str(error.value)
