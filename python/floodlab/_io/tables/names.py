"""What a column's name says that it holds."""

from __future__ import annotations

import enum
import functools
import re
import unicodedata


class Role(enum.Enum):
    """The part that a column plays."""

    YEAR = enum.auto()
    WATER_YEAR = enum.auto()
    DATE = enum.auto()
    MONTH = enum.auto()
    DAY = enum.auto()
    SITE = enum.auto()
    LABEL = enum.auto()  # A site only if its values repeat: "id" may just number the rows.
    FLOW = enum.auto()
    LOWER = enum.auto()
    UPPER = enum.auto()
    HISTORIC = enum.auto()
    CODES = enum.auto()
    PARAMETER = enum.auto()
    STAGE = enum.auto()  # Or rainfall: read only where there are no flows.
    OTHER = enum.auto()
    UNKNOWN = enum.auto()


TIME_ROLES = (Role.YEAR, Role.WATER_YEAR, Role.DATE)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_UNITS = {
    "cfs": r"\bcfs\b|\bft\^?3\s*/\s*s|cubic f[eo]+t per second|\bcusecs?\b",
    "m3/s": r"\bm\^?3\s*(/\s*|per )?s|\bcms\b|\bcumecs?\b|cubic met(er|re)s per second",
}
_UNIT_WORDS = _words("cfs cms cumec cumecs cusecs m3 m3s ft3 s sec l ml d per in")
_FLOW = _words(
    "flow flows discharge discharges streamflow q qmax qobs hq amax ams runoff abfluss durchfluss "
    "debit caudal vazao portata afvoer przeplyw prutok"
)
_VAGUE_FLOW = _words("peak peaks max maximum maxima value values flood floods wert valeur valor va")
_QUALIFIERS = _words("annual yearly daily mean inst instantaneous observed obs of the river")
_YEAR = _words("year years yr yyyy jahr annee an ano anno jaar rok season")
_WATER = _words("water hydrological hydrologic hydro hyd hydrologisches hydrologique")
_DATE = _words("date dates datetime timestamp time dt datum fecha zeit zeitpunkt")
_SITE = _words("site station stn sta gauge gage gauging location messstelle pegel estacion")
_IDENTIFIER = _words("id no nr num number code name nm monitoring usgs")
_BOUND = _FLOW | _VAGUE_FLOW | _words("bound limit interval")

# A name has a role if it has one of the first words, and no others but the second words.
_WHOLE_NAMES = (
    (Role.YEAR, _YEAR, _FLOW | _VAGUE_FLOW | {"calendar"}),
    (Role.WATER_YEAR, _YEAR, _WATER),
    (Role.WATER_YEAR, _words("wy wyear wateryear hyear abflussjahr"), _YEAR),
    (Role.DATE, _DATE, _FLOW | _VAGUE_FLOW | _words("utc local start")),
    (Role.MONTH, _words("month mon mo mm monat mois mes"), _VAGUE_FLOW),
    (Role.DAY, _words("day dd dy doy tag jour dia"), _VAGUE_FLOW | _words("julian year")),
    (Role.SITE, _SITE | _words("siteid stationid staid gaugeid"), _IDENTIFIER),
    (Role.LABEL, _words("id name river catchment basin stream"), _IDENTIFIER),
    (Role.LOWER, _words("lower low ql"), _BOUND),
    (Role.UPPER, _words("upper high qu"), _BOUND),
    (Role.HISTORIC, _words("historic historical"), _words("is peak flood")),
    (Role.CODES, _words("codes"), _words("peak")),
    (Role.PARAMETER, _words("param parameter parametre variable"), _words("code cd name")),
    (Role.PARAMETER, _words("stat statistic"), _words("sum id")),
    (Role.FLOW, _FLOW | _VAGUE_FLOW, _words("")),
)
# Otherwise one word is enough.
_TELLING_WORDS = (
    (
        Role.OTHER,
        _words(
            "cd code codes flag flags sym symbol quality qualifier grade approval remark remarks "
            "comment comments note notes rank index unnamed count min minimum hour minute hh tm tz "
            "lat latitude lon longitude area altitude probability aep period log ln year date "
            "time temp temperature unit units"
        ),
    ),
    (Role.STAGE, _words("stage level height ht depth elevation wasserstand niveau hauteur nivel")),
    (Role.STAGE, _words("precip precipitation prcp rain rainfall")),
    (Role.FLOW, _FLOW),
)


def units_in(text: str) -> str | None:
    """The unit of flow that the text states, if it states just one."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    found = [unit for unit, pattern in _UNITS.items() if re.search(pattern, text)]
    return found[0] if len(found) == 1 else None


def is_only_units(cell: str) -> bool:
    """Whether the cell is a unit of flow and nothing more."""
    return len(cell.strip(" ()[]\n")) <= 6 and units_in(cell) is not None


@functools.lru_cache(1024)
def role_of(name: str) -> Role:
    """The role that a column's name suggests, in any letter case."""
    if re.fullmatch(r"\W*(yyyy\W?mm\W?dd|dd\Wmm\Wyyyy|mm\Wdd\Wyyyy)\W*", name, re.IGNORECASE):
        return Role.DATE
    words = _words_of(name)
    if words == {"peak", "cd"}:
        return Role.CODES
    essential = words - _UNIT_WORDS - _QUALIFIERS
    for role, needed, allowed in _WHOLE_NAMES:
        if words & needed and essential <= needed | allowed:
            return role
    for role, telling in _TELLING_WORDS:
        if words & telling:
            return role
    return Role.FLOW if not essential and units_in(name) else Role.UNKNOWN


def could_be_place(name: str) -> bool:
    """Whether the name has a word of its own, as a gauge at `High Level Bridge` has."""
    return any(word.isalpha() and len(word) > 3 for word in _words_of(name) - _VOCABULARY)


def _words_of(name: str) -> set[str]:
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    plain = re.sub(r"\(.*?\)|\[.*?\]", " ", plain).lower()
    return {part for word in re.findall(r"[a-z0-9]+", plain) for part in _split_compound(word)}


_VOCABULARY = _QUALIFIERS.union(
    _UNIT_WORDS,
    {"dec"},
    *(needed | allowed for _, needed, allowed in _WHOLE_NAMES),
    *(telling for _, telling in _TELLING_WORDS),
)


@functools.lru_cache(1024)
def _split_compound(word: str) -> tuple[str, ...]:
    """`annualpeakflow` as three words; a word that is not all known words stays whole."""
    if word not in _VOCABULARY:
        for cut in range(len(word) - 2, 2, -1):
            if word[:cut] in _VOCABULARY:
                rest = _split_compound(word[cut:])
                if set(rest) <= _VOCABULARY:
                    return (word[:cut], *rest)
    return (word,)
