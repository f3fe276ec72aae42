"""The laws by the names that files and flags use."""

from outlast import laws
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast.laws.law import Law

LAWS: dict[str, type[Law]] = {law.name: law for law in (getattr(laws, name) for name in laws.__all__) if law is not Law}

_OTHER_NAMES = {
    "exp": "exponential", "inverse_gaussian": "dn", "log_normal": "lognormal", "log_logistic": "loglogistic",
    "экспоненциальн": "exponential", "показательн": "exponential", "вейбулл": "weibull", "нормальн": "normal",
    "логнормальн": "lognormal", "гамм": "gamma", "рэле": "rayleigh", "усеченный_нормальн": "truncated_normal",
    "равномерн": "uniform", "треугольн": "triangular", "triangle": "triangular", "rectangular": "uniform",
}  # fmt: skip


def law_named(name: str) -> type[Law]:
    key = name.strip().lower().replace("-", "_").replace(" ", "_").replace("ё", "е")
    key = _OTHER_NAMES.get(key.rstrip("аяыйое"), key)
    if key not in LAWS:
        raise InputError(msg('no law is named "{name}". {remedy}', name=name, remedy=suggest(name, LAWS)))
    return LAWS[key]


def law_title(name: str) -> str:
    """A law's name as it is printed."""
    titles = {
        "competing": msg("competing causes"), "dn": msg("DN"), "exponential": msg("exponential"),
        "fixed": msg("fixed"), "gamma": msg("gamma"), "gompertz": msg("Gompertz"), "loglogistic": msg("log-logistic"),
        "lognormal": msg("lognormal"), "mixture": msg("mixture"), "normal": msg("normal"),
        "piecewise": msg("piecewise hazard"), "rayleigh": msg("Rayleigh"), "triangular": msg("triangular"),
        "truncated_normal": msg("truncated normal"), "uniform": msg("uniform"), "weibull": msg("Weibull"),
    }  # fmt: skip
    return titles.get(name, name)
