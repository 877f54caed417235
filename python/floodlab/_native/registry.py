"""The families and methods, as the core declares them."""

import enum
from typing import Any, NamedTuple

from .. import _core
from .._base.wording import unknown
from .traits import TRAITS, Traits

_METHOD_ALIASES = {"pwm": "lmom", "mle": "ml"}


class OptionKind(enum.IntEnum):
    FLAG = 0
    INTEGER = 1
    REAL = 2
    PAIR = 3
    CHOICE = 4
    PWM_POSITION = 5
    PAPER_POSITION = 6
    PRIOR = 7  # in the core, a choice followed by the pairs NAME_parameters and NAME_bounds


class Censoring(enum.IntEnum):
    NONE = 0
    UPPER = 1
    TAILS = 2
    ANY = 3


class Profiled(enum.IntEnum):
    NOTHING = 0
    FLOODS = 1
    EVERYTHING = 2


class Option(NamedTuple):
    name: str
    summary: str
    kind: OptionKind
    preset: tuple[float, float]
    choices: tuple[str, ...]


class Method(NamedTuple):
    number: int
    name: str
    summary: str
    source: str
    options: tuple[Option, ...]
    censoring: Censoring
    fixable: tuple[str, ...]
    likelihood: bool
    profile: Profiled
    consistent: bool
    location_equivariant: bool
    scale_equivariant: bool
    caveat: str


class Family(NamedTuple):
    number: int
    name: str
    title: str
    parameters: tuple[str, ...]
    example: tuple[float, ...]
    positive: tuple[bool, ...]
    logarithmic: bool
    traits: Traits
    methods: dict[str, Method]

    def method(self, name: object) -> Method:
        method = self.methods.get(method_key(name))
        if method is None:
            raise unknown(f"method for {self.name}", name, self.methods)
        return method


def method_key(name: object) -> str:
    key = str(name).lower()
    return _METHOD_ALIASES.get(key, key)


def _options(declared: list[dict[str, Any]]) -> tuple[Option, ...]:
    options = {o["name"]: Option(**o)._replace(kind=OptionKind(o["kind"])) for o in declared}
    for name in [name for name in options if f"{name}_bounds" in options]:
        del options[f"{name}_parameters"], options[f"{name}_bounds"]
        options[name] = options[name]._replace(kind=OptionKind.PRIOR)
    return tuple(options.values())


def _method(number: int, info: dict[str, Any], parameters: tuple[str, ...]) -> Method:
    converted: dict[str, Any] = {
        "number": number,
        "options": _options(info["options"]),
        "censoring": Censoring(info["censoring"]),
        "profile": Profiled(info["profile"]),
        "fixable": tuple(p for i, p in enumerate(parameters) if info["fixable"] >> i & 1),
    }
    return Method(*((info | converted)[field] for field in Method._fields))


def _load() -> dict[str, Family]:
    methods = _core.methods()
    families = {}
    for number, info in enumerate(_core.families()):
        parameters = tuple(p["name"] for p in info["parameters"])
        families[info["name"]] = Family(
            number=number,
            name=info["name"],
            title=info["title"],
            parameters=parameters,
            example=tuple(p["example"] for p in info["parameters"]),
            positive=tuple(p["positive"] for p in info["parameters"]),
            logarithmic=info["logarithmic"],
            traits=TRAITS.get(info["name"], Traits()),
            methods={
                m["name"]: _method(i, m, parameters)
                for i, m in enumerate(methods)
                if m["family"] == number
            },
        )
    return families


FAMILIES = _load()


def family_named(name: object) -> Family:
    """The family of this name, or of this Distribution class."""
    found = getattr(name, "_family", None) if isinstance(name, type) else None
    found = found or FAMILIES.get(str(name).lower())
    if found is None:
        raise unknown("distribution", name, FAMILIES)
    return found


def methods() -> dict[str, tuple[str, ...]]:
    """The names of each distribution's methods.

    Returns
    -------
    dict
        A tuple of names for each family.

    Examples
    --------
    >>> "lmom" in fl.methods()["gev"]
    True
    """
    return {name: tuple(entry.methods) for name, entry in FAMILIES.items()}
