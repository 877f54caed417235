"""What a column's name says that it holds."""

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
    CLOCK = enum.auto()
    SITE = enum.auto()
    LABEL = enum.auto()  # A site only if its values repeat: "id" may just number the rows.
    FLOW = enum.auto()
    LOWER = enum.auto()
    UPPER = enum.auto()
    HISTORIC = enum.auto()
    CODES = enum.auto()
    PARAMETER = enum.auto()
    UNITS = enum.auto()
    REJECTED = enum.auto()
    ACCEPTED = enum.auto()
    STAGE = enum.auto()  # Or rainfall: read only where there are no flows.
    OTHER = enum.auto()
    UNKNOWN = enum.auto()


class Statistic(enum.IntEnum):
    """Which flow of a period a name speaks of. The highest is nearest to the flood's peak."""

    MINIMUM = enum.auto()
    MEAN = enum.auto()
    UNSTATED = enum.auto()
    DAILY_MAXIMUM = enum.auto()
    MAXIMUM = enum.auto()
    INSTANTANEOUS = enum.auto()


TIME_ROLES = (Role.YEAR, Role.WATER_YEAR, Role.DATE)


def vocabulary(text: str) -> frozenset[str]:
    """Words, spelled as `words_of` gives them."""
    return frozenset(_plain(text).split())


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ł", "l")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_UNITS = {
    "cfs": r"\bcfs\b|\bft\^?3\s*/\s*s|cubic f[eo]+t per second|\bcusecs?\b",
    "m3/s": r"\bm(\^|\*\*)?3\s*(/\s*|per |[.·])?s(?!\W*km)|\bcms\b|\bcumecs?\b|\bmc/s|м3/\u0441"
    r"|cubic met(er|re)s per second",
    "l/s": r"\bl\s*/\s*s(ec)?\b(?!\W*(km|ha))",
    "ML/d": r"\bml\s*/\s*d(ay)?\b",
}
_LENGTH = r"[cm]?m|ft|feet|met(er|re)s?|inch(es)?|mm/d(ay)?|m ?a\.?[so]\.?[ld]\.?|m ?AHD|m ?ü\..*"
_NOT_FLOW = r"°\s?[CF]|deg ?[CF]|%|km\^?[2²]|mi\^?[2²]|m/s|mg/[lL]|[µu]S/cm|NTU"
_UNIT_WORDS = vocabulary("cfs cms cumec cumecs cusecs m3 m3s ft3 s sec l ml d per in")
_FLOW = vocabulary(
    "flow flows discharge discharges streamflow q qmax qobs hq amax ams runoff abfluss durchfluss "
    "débit caudal vazão portata afvoer przepływ průtok расход 流量"
)
_MAXIMUM = vocabulary("peak peaks max maximum maxima flood floods")
_VAGUE_FLOW = _MAXIMUM | vocabulary("value values wert valeur valor va")
_STAGE = vocabulary(
    "stage level levels height ht depth elevation wasserstand niveau hauteur nivel cota livello "
    "waterstand уровень 水位 prec precip precipitation prcp rain rainfall"
)
_QUALIFIERS = vocabulary("annual yearly daily mean inst instantaneous observed obs of the river")
_YEAR = vocabulary("year years yr yyyy jahr année an año anno jaar rok season год 年")
_WATER = vocabulary("water hydrological hydrologic hydro hyd hydrologisches hydrologique")
_DATE = vocabulary("date dates datetime timestamp time dt datum fecha zeit zeitpunkt дата 日期")
_CLOCK = vocabulary("hour hours hr hh hhmm minute tm tz stunde uhrzeit heure hora")
_SITE = vocabulary(
    "site station stn sta gauge gage gauging location messstelle pegel estación estação stazione "
    "stacja stanice siteid stationid staid gaugeid"
)
_IDENTIFIER = vocabulary(
    "id no nr num number code name nm monitoring usgs ref reference código codice kod nummer "
    "número nom nombre nome"
)
_BOUND = _FLOW | _VAGUE_FLOW | vocabulary("bound limit interval")
_REJECTED = vocabulary(
    "reject rejected rejection exclude excluded omit omitted ignore ignored discard discarded "
    "invalid unusable unsuitable removed deleted verworfen ungültig abgelehnt rejeté rejetée exclu "
    "rechazado descartado excluido"
)
_ACCEPTED = vocabulary(
    "valid use used usable include included accept accepted keep suitable gültig valide válido"
)
_OF_A_ROW = _FLOW | _VAGUE_FLOW | _YEAR | vocabulary("is flag for from analysis fit ffa am data")

# A name has a role if it has one of the first words, and no others but the second words.
_WHOLE_NAMES = (
    (Role.YEAR, _YEAR, _FLOW | _VAGUE_FLOW | vocabulary("calendar decimal dec")),
    (Role.WATER_YEAR, _YEAR, _WATER),
    (Role.WATER_YEAR, vocabulary("wy wyear wateryear hyear abflussjahr"), _YEAR),
    (Role.DATE, _DATE, _FLOW | _VAGUE_FLOW | vocabulary("utc local start")),
    (Role.MONTH, vocabulary("month mon mo mm monat mois mes mese maand месяц 月"), _VAGUE_FLOW),
    (
        Role.DAY,
        vocabulary("day dd dy doy tag jour día giorno 日"),
        _VAGUE_FLOW | {"julian", "year"},
    ),
    (Role.CLOCK, _CLOCK, _VAGUE_FLOW | vocabulary("mm cd utc local day")),
    (Role.SITE, _SITE, _IDENTIFIER),
    (Role.LABEL, vocabulary("id name river catchment basin stream"), _IDENTIFIER),
    (Role.LOWER, vocabulary("lower low ql"), _BOUND),
    (Role.UPPER, vocabulary("upper high qu"), _BOUND),
    (Role.HISTORIC, vocabulary("historic historical"), vocabulary("is peak flood")),
    (Role.CODES, vocabulary("codes"), vocabulary("peak")),
    (Role.PARAMETER, vocabulary("param parameter paramètre variable"), vocabulary("code cd name")),
    (Role.PARAMETER, vocabulary("stat statistic"), vocabulary("sum id")),
    (Role.UNITS, vocabulary("unit units einheit unité unidad"), vocabulary("measure name")),
    (Role.REJECTED, _REJECTED, _OF_A_ROW),
    (Role.ACCEPTED, _ACCEPTED, _OF_A_ROW),
    (Role.FLOW, _FLOW | _VAGUE_FLOW, vocabulary("")),
)
# Otherwise one word is enough.
_WHEN = _CLOCK - {"hours", "hr"} | vocabulary("year date time period")
_OTHER = _WHEN | vocabulary(
    "cd code codes flag flags sym symbol quality qualifier grade approval remark remarks "
    "comment comments note notes rank index unnamed count min minimum lat latitude lon longitude "
    "area altitude probability aep log ln temp temperature tmin tmax tmean tavg pet evap "
    "evaporation unit units"
)
_STATISTICS = (
    (Statistic.MINIMUM, vocabulary("min minimum minima minimo lowest low qmin nq")),
    (Statistic.MAXIMUM, _MAXIMUM | vocabulary("maximo massimo highest qmax hq amax ams")),
    (Statistic.MEAN, vocabulary("mean average avg median daily mittel moyen media medio mq")),
)
_PERIOD = re.compile(r"\b(for|of|in|per|by) (the |each )?(water |calendar )?(year|month|day)\b")


def units_in(text: str) -> str | None:
    """The unit of flow that the text states, if it states just one."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    found = [unit for unit, pattern in _UNITS.items() if re.search(pattern, text)]
    return found[0] if len(found) == 1 else None


def is_only_units(cell: str) -> bool:
    """Whether the cell is a unit of flow and nothing more."""
    return len(cell.strip(" ()[]\n")) <= 6 and units_in(cell) is not None


def role_by_unit(name: str) -> Role | None:
    """What a unit in brackets, or after an underscore, says that a column holds."""
    if units_in(name):
        return Role.FLOW
    for role, unit in ((Role.STAGE, _LENGTH), (Role.OTHER, _NOT_FLOW)):
        if re.search(rf"[(\[] ?({unit}) ?[)\]]|(_|, | in )({unit})$", name):
            return role
    return None


@functools.lru_cache(4096)
def role_of(name: str) -> Role:
    """The role that a column's name suggests, in any letter case."""
    if re.fullmatch(r"\W*(yyyy\W?mm\W?dd|dd\Wmm\Wyyyy|mm\Wdd\Wyyyy)\W*", name, re.IGNORECASE):
        return Role.DATE
    words, by_unit = words_of(name), role_by_unit(name)
    if words == {"peak", "cd"}:
        return Role.CODES
    spaced = _plain(name[:200]).replace("_", " ")
    if (period := _PERIOD.search(spaced)) and words_of(spaced[: period.start()]) & _BOUND:
        words = words_of(_PERIOD.sub("", spaced))  # "Peak flow of the year" is no year.
    if words & _FLOW and words & _STAGE:  # "Stage at peak flow", or "Flow at peak stage".
        words = words_of(re.split(r"\b(?:at|from|for|bei)\b", spaced)[0]) or words
    if by_unit is Role.FLOW:
        words = words - _WHEN - _YEAR - _STAGE
    essential = words - _UNIT_WORDS - _QUALIFIERS
    if by_unit in (Role.STAGE, Role.OTHER) and not words & (_FLOW | _OTHER):
        return by_unit
    for role, needed, allowed in _WHOLE_NAMES:
        if words & needed and essential <= needed | allowed:
            return role
    for role, telling in ((Role.OTHER, _OTHER), (Role.STAGE, _STAGE), (Role.FLOW, _FLOW)):
        if words & telling:
            return role
    return Role.FLOW if not essential and by_unit else Role.UNKNOWN


def says_flow(name: str) -> bool:
    """Whether the name has a word or a unit that only discharge has."""
    return bool(words_of(name) & _FLOW or units_in(name))


def says_site(name: str) -> bool:
    """Whether the name has a word for a gauge."""
    return bool(words_of(name) & _SITE)


def statistic_of(name: str) -> Statistic:
    """The statistic that a name, or a cell that labels a row, speaks of."""
    words = words_of(re.sub(r"[()\[\]]", " ", name))
    if words & {"inst", "instant", "instantaneous"} and not words & _STATISTICS[0][1]:
        return Statistic.INSTANTANEOUS
    found = next((kind for kind, telling in _STATISTICS if words & telling), Statistic.UNSTATED)
    of_means = found is Statistic.MAXIMUM and words & _STATISTICS[2][1]
    return Statistic.DAILY_MAXIMUM if of_means else found


def own_words(name: str) -> frozenset[str]:
    """The words that are not the trade's, such as those of a place."""
    return words_of(name) - _VOCABULARY


def could_be_place(name: str) -> bool:
    """Whether the name has a word of its own, as a gauge at `High Level Bridge` has."""
    return any(word.isalpha() and len(word) > 3 for word in own_words(name))


@functools.lru_cache(4096)
def words_of(name: str) -> frozenset[str]:
    """The words outside brackets, in lower case and without accents."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", _plain(name[:200])))
    return frozenset(part for word in words for part in _split_compound(word))


_VOCABULARY = _QUALIFIERS.union(
    _UNIT_WORDS,
    _OTHER,
    _STAGE,
    *(needed | allowed for _, needed, allowed in _WHOLE_NAMES),
    *(telling for _, telling in _STATISTICS),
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
