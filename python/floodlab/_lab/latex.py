"""A study's measures as a LaTeX table."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from .._base.arrays import whole_number
from .._base.errors import DataError
from .._base.wording import printable
from .selection import FAILING, is_failing, measure_name, other_variables, selected, setting

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SYMBOLS = {
    "leq": "LESS-THAN OR EQUAL TO",
    "geq": "GREATER-THAN OR EQUAL TO",
    "neq": "NOT EQUAL TO",
    "approx": "ALMOST EQUAL TO",
    "infty": "INFINITY",
}


def _greek(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


# A bracket or a star at the start of a row would be read as an argument of the line break before.
_ESCAPES = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\N{MINUS SIGN}": "$-$"}
    | {_greek(name): f"$\\{name}$" for name in _GREEK.split()}
    | {unicodedata.lookup(name): f"$\\{command}$" for command, name in _SYMBOLS.items()}
)


class Style(NamedTuple):
    errors: bool
    digits: int
    caption: str | None
    label: str | None


def escaped(text: object) -> str:
    return printable(str(text)).translate(_ESCAPES).replace("$$", "${}$")


def _power(x: float, digits: int) -> int:
    """Of ten, after rounding to so many figures."""
    return int(f"{x:.{digits - 1}e}".partition("e")[2])


def _number(value: float, error: float, style: Style) -> str:
    if not math.isfinite(value):
        return "--" if math.isnan(value) else r"$\infty$" if value > 0 else r"$-\infty$"
    shown = style.errors and math.isfinite(error)
    last = _power(value, style.digits) - style.digits + 1 if value else -math.inf
    if shown and error:  # the error keeps one figure or two
        last = min(max(last, _power(error, 2) - 1), _power(error, 1))
    last = 0 if last == -math.inf else int(last)
    top = _power(max(abs(value), error if shown else 0), style.digits)
    power = 0 if -5 < top < 7 else top
    texts = [
        f"{round(x / 10.0**power, power - last) + 0:.{max(power - last, 0)}f}"
        for x in ([value, error] if shown else [value])
    ]
    pair = texts[0] + "".join(rf"\ ({text})" for text in texts[1:])
    return f"${pair}" + (rf"\times10^{{{power}}}$" if power else "$")


def _label(variable: str, label: Any) -> str:
    return f"{label:.12g}" if variable == "return_period" else escaped(label)


def _heading(variable: str) -> str:
    return {"n": "$n$", "return_period": "$T$"}.get(variable, variable.capitalize())


def _body(
    frame: pd.DataFrame,
    measure: str,
    stub: list[str],
    columns: str,
    levels: list[Any],
    style: Style,
) -> Iterator[list[str]]:
    """A label is given only where it, or one to its left, changes."""
    before: tuple[Any, ...] = ()
    groups: Any = frame.groupby(stub, sort=False) if stub else [((), frame)]
    for labels, rows in groups:
        cells = {
            row[columns]: _number(row[measure], row[f"{measure}_mcse"], style)
            + r"\rlap{\textsuperscript{\dag}}" * bool(is_failing(row, measure))
            for row in rows.to_dict("records")
        }
        heads = [
            "" if labels[: i + 1] == before[: i + 1] else _label(variable, labels[i])
            for i, variable in enumerate(stub)
        ]
        yield heads + [cells.get(level, "") for level in levels]
        before = labels


def _line(cells: list[str]) -> str:
    return " & ".join(cells).lstrip() + r" \\"


def latex_table(
    frames: dict[str, pd.DataFrame], columns: str, only: dict[str, Any], style: Style
) -> str:
    style = style._replace(digits=whole_number(style.digits, "digits", 1, 15))
    if style.label is not None and not re.fullmatch(r"[A-Za-z0-9:._/ -]+", style.label):
        raise DataError(f"label must be a key such as tab:rmse, not {style.label!r:.60}")
    frames = {name: selected(frame, name, columns, only) for name, frame in frames.items()}
    first = next(iter(frames.values()))
    if any(frame.columns.tolist() != first.columns.tolist() for frame in frames.values()):
        raise DataError("the measures of one table must come from one table of the study")
    (stub, constant), levels = other_variables(first, [columns]), list(first[columns].unique())
    width, heads = len(stub) + len(levels), [_label(columns, level) for level in levels]
    if columns != "estimator":
        joint = " = " if columns in ("n", "return_period") else " "
        heads = [_heading(columns) + joint + head for head in heads]

    def across(text: str) -> str:
        return _line([rf"\multicolumn{{{width}}}{{l}}{{{text}}}"])

    lines = [rf"\begin{{tabular}}{{{'l' * len(stub)}{'r' * len(levels)}}}", r"\toprule"]
    lines.append(_line([*map(_heading, stub), *heads]))
    for measure, frame in frames.items():
        name = measure_name(measure)
        lines += [r"\midrule", across(rf"\textit{{{name[0].upper() + name[1:]}}}")]
        lines += map(_line, _body(frame, measure, stub, columns, levels, style))
    notes = [escaped(f"For {common}.")] if (common := setting(first, constant)) else []
    notes += ["Monte Carlo standard errors are in parentheses."] * style.errors
    if any(is_failing(frame, measure).any() for measure, frame in frames.items()):
        notes.append(rf"\dag\ {escaped(FAILING.capitalize())}.")
    lines += [
        r"\bottomrule",
        *(across(rf"\footnotesize {note}") for note in notes),
        r"\end{tabular}",
    ]
    if style.caption is not None or style.label is not None:
        caption = [rf"\caption{{{escaped(style.caption or '')}}}"]
        label = [rf"\label{{{style.label}}}"] * (style.label is not None)
        lines = [r"\begin{table}", r"\centering", *caption, *label, *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"
