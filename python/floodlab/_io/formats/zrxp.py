"""ZRXP, the export of WISKI: blocks of timestamps and values, each under keywords of its own."""

import re
from collections import Counter
from dataclasses import replace

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..columns.choice import chosen_rows
from ..columns.peaks import Site
from ..columns.roles import Agency, Roles
from ..columns.stations import facts_in, station_from
from ..columns.tabular import table_sites
from ..options import Options
from ..tables.delimited import read_delimited
from ..tables.names import Role, role_of, says_flow, units_in

_HEADER = re.compile(r"(?:^#.*\n(?:[ \t]*\n)*)+", re.MULTILINE)
_KEYWORD = re.compile(
    r"(?:^#|[|;]\*[|;]) *(SANR|SNAME|SWATER|REXCHANGE|CNAME|CUNIT|RINVAL|LAYOUT|TSNAME)"
    r"(.*?)(?=[|;]\*[|;]|$)",
    re.MULTILINE,
)
_INVALID = "-777"  # Unless RINVAL says otherwise.


def is_zrxp(head: str) -> bool:
    """Whether the start of a text is ZRXP."""
    return bool(re.search(r"^#.*[|;]\*[|;]", head, re.MULTILINE) and _KEYWORD.search(head))


def zrxp_sites(text: str, options: Options) -> dict[str, Site]:
    """A site for each block of discharge."""
    headers = [found for found in _HEADER.finditer(text) if _KEYWORD.search(found[0])]
    if not headers or text[: headers[0].start()].strip():
        raise DataError("line 1 should start with # and the keywords of ZRXP")
    blocks, others, line, counted_to = [], [], 1, 0
    for header, end in zip(headers, [*(h.start() for h in headers[1:]), len(text)], strict=True):
        line, counted_to = line + text.count("\n", counted_to, header.end()), header.end()
        keywords = {key: value.strip(" *") for key, value in _KEYWORD.findall(header[0])}
        quantity = " ".join(filter(None, map(keywords.get, ("CNAME", "CUNIT"))))
        if _is_discharge(keywords) or options.named("flow"):
            blocks.append((keywords, text[header.end() : end], line))
        else:
            others.append(quantity)
    if not blocks:
        raise DataError(
            f"from line 1 on, the values are of {quoted_list(dict.fromkeys(others))}, which is not "
            "discharge; to read them anyway, pass column='value'"
        )
    notes = [f"skipped the blocks of {quoted_list(dict.fromkeys(others))}"] if others else []
    names = [
        next(filter(None, map(keywords.get, ("SANR", "SNAME", "REXCHANGE"))), "flow")
        for keywords, *_ in blocks
    ]
    counts, sites = Counter(names), {}
    for name, (keywords, body, line) in zip(names, blocks, strict=True):
        label = name if counts[name] == 1 else f"{name}/{keywords.get('TSNAME') or 'line'} {line}"
        try:
            sites[label] = _site(label, keywords, body, line, options).amended(notes)
        except DataError as error:  # It must not cost the other blocks their records.
            sites[label] = Site.failing(error)
    return sites


def _is_discharge(keywords: dict[str, str]) -> bool:
    """A block that says nothing of its quantity is taken for discharge, with a note."""
    name, unit = keywords.get("CNAME", ""), keywords.get("CUNIT", "")
    if unit:
        return units_in(unit) is not None or (says_flow(name) and "/s" in unit)
    return name.upper() not in ("W", "H", "S", "SG", "WT", "N") and role_of(name) in (
        Role.FLOW,
        Role.UNKNOWN,
    )


def _site(name: str, keywords: dict[str, str], body: str, line: int, options: Options) -> Site:
    if not body.strip():
        raise DataError(f"the block of {quoted(name)} has no values from line {line} on")
    layout = re.findall(r"\w+", keywords.get("LAYOUT", "").casefold()) or ["timestamp", "value"]
    table = read_delimited(body, ".", line)
    for column, title in zip(table.columns, layout, strict=False):
        column.name = title
    table = chosen_rows(table, options)
    date, value = table.find("timestamp"), table.find("value")
    if date is None or value is None:
        raise table.error("expected a timestamp and a value")
    if not (units := units_in(keywords.get("CUNIT", ""))):
        table.notes.append("the file states no unit of flow: check that it holds discharge")
    missing = (*(options.missing or ()), keywords.get("RINVAL") or _INVALID)
    options = replace(options, decimal=options.decimal or ".", missing=missing)
    roles = Roles([value], date=date).overridden(table, options)
    site, *_ = table_sites(table, roles, Agency("ZRXP", name, units), options).values()
    cells = {"name": keywords.get("SNAME", ""), "river": keywords.get("SWATER", "")}
    return site.at(station_from(facts_in(cells) | {"number": keywords.get("SANR") or None}))
