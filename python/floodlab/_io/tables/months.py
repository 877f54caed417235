"""The names of the months."""

import functools
import re

from ..._records.sampling import MONTHS

_OTHER_NAMES = (
    "januar jänner janvier enero gennaio janeiro januari styczeń ocak январь",
    "februar février fevrier febrero febbraio fevereiro februari pebruari luty şubat февраль",
    "märz mrz mars marzo março maart mrt maret marzec mart март",
    "avril abril aprile kwiecień nisan апрель",
    "mai mayo maggio maio mei maj may\u0131s май",
    "juni juin junio giugno junho czerwiec haziran июнь",
    "juli juillet julio luglio julho lipiec temmuz июль",
    "août aout agosto augustus augusti agustus ags agt sierpień ağustos август",
    "septembre septiembre settembre setembro wrzesień eylül сентябрь",
    "oktober octobre octubre ottobre outubro październik ekim октябрь",
    "novembre noviembre novembro nopember listopad kas\u0131m ноябрь",
    "dezember décembre decembre diciembre dicembre dezembro desember grudzień aral\u0131k декабрь",
)
_NAMES = [" ".join(names).casefold().split() for names in zip(MONTHS, _OTHER_NAMES, strict=True)]
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


@functools.lru_cache(256)
def month_number(text: str) -> int | None:
    """The month meant by a number, a name or its abbreviation."""
    text = text.strip().casefold().removesuffix(".0").removesuffix(".")
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    matches = [
        number
        for number, names in enumerate(_NAMES, 1)
        if len(text) >= 3 and any(name.startswith(text) for name in names)
    ]
    return matches[0] if len(matches) == 1 else None
