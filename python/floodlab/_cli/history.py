"""The options that tell a record its history."""

import contextlib
import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from .._base.errors import DataError
from .._records.record import Record
from . import output
from .settings import option

if TYPE_CHECKING:
    from .._io.columns.peaks import Site

_Step = Callable[[Record], Record]
_OF_THE_FILE = "file"


def perception_of(text: str) -> tuple[float, ...]:
    with contextlib.suppress(ValueError):
        first, last, low, *high = re.split(r"[,:]|(?<=\d)-", text)
        if len(high) <= 1:
            return int(first), int(last), float(low), float(high[0]) if high else math.inf
    raise DataError(f"--perception takes FIRST,LAST,LOW[,HIGH], as 1890,1929,18000, not {text!r}")


def _numbers(text: str, kinds: tuple[type, ...], least: int, usage: str) -> list[Any]:
    parts = [part.strip().removesuffix(".0") for part in text.split(",")]
    # The commas of 1913,190,000 and of the year 1,900 do not part two numbers.
    grouped = re.search(r",\s*0\d", text) or (kinds[0] is int and re.match(r"[12],\d{3}\b", text))
    if least <= len(parts) <= len(kinds) and not grouped:
        with contextlib.suppress(ValueError):
            return [kind(part) for kind, part in zip(kinds, parts, strict=False)]
    raise DataError(f"{usage}, with no commas inside the numbers, not {text!r}")


@dataclasses.dataclass(frozen=True, kw_only=True)
class History:
    historic: Annotated[
        list[str] | None,
        option(
            "YEAR,FLOW[,UPPER]",
            "A flood from outside the gauged years, or one between FLOW and UPPER. Repeatable.",
        ),
    ] = None
    highest_since: Annotated[
        str | None,
        option(
            "YEAR[,FLOW]",
            "The historic floods, or else the largest gauged one, are the highest since YEAR; or "
            "every flood over FLOW since then is recorded. 'file' uses what the file states.",
        ),
    ] = None
    not_exceeded: Annotated[
        list[str] | None,
        option("FLOW,YEARS", "No flood has passed FLOW in so many years. Repeatable."),
    ] = None

    @property
    def history(self) -> "History":
        """These options alone."""
        return History(**{name: getattr(self, name) for name in HISTORY_OPTIONS})

    def without_history(self) -> Self:
        return dataclasses.replace(self, **dict.fromkeys(HISTORY_OPTIONS))

    def _steps(self, alone: bool) -> list[_Step]:
        def step(method: Callable[..., Record], values: list[Any]) -> _Step:
            return lambda record: method(record, *values)

        steps = []
        for text in self.historic or ():
            usage = "--historic takes YEAR,FLOW[,UPPER], as 1913,190000"
            steps.append(step(Record.with_historic, _numbers(text, (int, float, float), 2, usage)))
        if self.highest_since is not None and self.highest_since.lower() == _OF_THE_FILE:
            steps.append(lambda x: x.highest_since() if alone or x.stated_since else x)
        elif self.highest_since is not None:
            usage = "--highest-since takes YEAR[,FLOW] or the word file"
            steps.append(
                step(Record.highest_since, _numbers(self.highest_since, (int, float), 1, usage))
            )
        for text in self.not_exceeded or ():
            usage = "--not-exceeded takes FLOW,YEARS, as 250000,1000"
            steps.append(step(Record.not_exceeded, _numbers(text, (float, int), 2, usage)))
        return steps

    def check(self, count: int) -> None:
        """Before they are given to so many sites. A flow belongs to one."""
        self._steps(True)
        since = self.highest_since or _OF_THE_FILE
        if count > 1 and (self.historic or self.not_exceeded or "," in since):
            raise DataError(
                f"a flood or a bound belongs to one site, and there are {count}: choose one with "
                "--site, or give fit, b17c or predict each one's history in --settings"
            )
        if count > 1 and since.lower() != _OF_THE_FILE:
            output.say("warning", f"--highest-since gives all {count} sites the same year")

    def told(self, site: "Site", alone: bool) -> "Site":
        """Unless the site is `alone`, its file need not state a year."""

        def load() -> Record:
            record = site.load()
            for step in self._steps(alone):
                try:
                    record = step(record)
                except DataError as error:
                    raise DataError(
                        str(error).replace("highest_since", "--highest-since")
                    ) from None
            return record

        return site if self.history == History() else dataclasses.replace(site, load=load)

    def told_all(self, sites: Mapping[str, "Site"]) -> dict[str, "Site"]:
        self.check(len(sites))
        return {name: self.told(site, len(sites) == 1) for name, site in sites.items()}


HISTORY_OPTIONS = tuple(field.name for field in dataclasses.fields(History))
