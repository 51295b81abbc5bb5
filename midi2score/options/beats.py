"""Beat times, from Python or from a text file with a time in seconds at the start of each line.

That covers Sonic Visualiser's exports of a time instants layer (.txt, .csv and .lab), Audacity's
label exports, and either after a trip through a spreadsheet.
"""

import math
import os
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from midi2score.options import text_files

_TIME = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COMMA_TIME = re.compile(r"[+-]?\d+,\d+")
_COUNT_AND_TIME = re.compile(r"""["']?\d+["']?[\s,;|]+["']?(\d+[.,]\d+)""")
_TIME_HEADING = re.compile(r"\W*(beat.)?(time|sec|start|onset)\w*( ?\(\w+\))?\W*$", re.IGNORECASE)
_REMARK = re.compile(r"\s*(\\|#(?![A-Z/0]+[!?]|N/A))")  # but not a spreadsheet's #VALUE!
# A first column that is a spoilt time, where other words would pass for a heading.
_SPOILT_TIME = re.compile(
    r"([\d:.]+|-?inf(inity)?|nan|n/?a|null|#[\w/]+[!?]|#N/A|[^\t,;]*\d\.\d+)?([\t,;]|$)",
    re.IGNORECASE,
)


def beats(value: Any) -> tuple[float, ...]:
    """At least two rising times in seconds, from a path or a sequence of numbers."""
    if isinstance(value, str | os.PathLike):
        times = parse_lines(text_files.lines_of(text_files.read(value)))
    else:
        try:
            times = [(f"beat {count}", float(time)) for count, time in enumerate(value, 1)]
        except (TypeError, ValueError):
            raise ValueError("give a file of beat times, or a sequence of seconds") from None
    if len(times) < 2:
        raise ValueError("needs at least two beat times in seconds, each at the start of a line")
    for place, time in times:
        if not math.isfinite(time) or time < 0:
            raise ValueError(f"{place}: {time:g} is not a time in seconds from the start")
    for (_, earlier), (place, later) in pairwise(times):
        if later <= earlier:
            raise ValueError(f"{place}: times must rise, but {later:g} follows {earlier:g}")
    return tuple(time for _, time in times)


def parse_lines(lines: Iterable[str]) -> list[tuple[str, float]]:
    r"""Each line's place and time. Headings above the first time and comments are passed over.

    >>> parse_lines(["TIME,LABEL", '0.5,"1.1"', "1,25\t1,25\tAudacity in French"])
    [('line 2', 0.5), ('line 3', 1.25)]
    """
    # Audacity writes a label's frequency range on a line of its own that starts with a backslash.
    rows = [
        (f"line {number}", line.lstrip(" ").rstrip())
        for number, line in enumerate(lines, 1)
        if line.strip(' \t\xa0,;"\x1a') and not _REMARK.match(line)
    ]
    decimal_comma = _has_decimal_commas([line for _, line in rows])
    times = []
    for place, line in rows:
        field = _first_field(line, decimal_comma)
        if _TIME.fullmatch(field):
            times.append((place, float(field)))
        elif times or _SPOILT_TIME.match(line):
            raise ValueError(f"{place}: {line[:40]!r} does not start with a time in seconds")
        elif _heads_a_later_column(line):
            raise ValueError(
                f"{place}: {line[:40]!r} has the times in a later column; put it first"
            )
    _refuse_numbering(times, [line for _, line in rows[-len(times) :]])
    return times


def _refuse_numbering(times: list[tuple[str, float]], lines: list[str]) -> None:
    """Of a first column that counts the lines, beside one of times."""
    counted = len(times) > 2 and all(b - a == 1 for (_, a), (_, b) in pairwise(times))
    seconds = [_COUNT_AND_TIME.match(line) for line in lines]
    later = [float(match[1].replace(",", ".")) for match in seconds if match]
    gaps = [b - a for a, b in pairwise(later)]
    # Labels such as 1.1, 1.2, 2.1 rise too, but by tenths.
    if counted and len(later) == len(times) and min(gaps) > 0.15:
        raise ValueError(
            f"{times[0][0]}: {lines[0][:40]!r} starts with the beat's number; put its time first"
        )


def _heads_a_later_column(heading: str) -> bool:
    first, *others = (bool(_TIME_HEADING.match(name)) for name in re.split(r"[\t,;|]", heading))
    return not first and any(others)


def _has_decimal_commas(lines: list[str]) -> bool:
    """Whether lines such as `1,5` hold one and a half seconds, or one second and a label."""
    numeric = [line for line in lines if line[0].isdigit()]
    pairs = [line.split(",") for line in numeric if _COMMA_TIME.fullmatch(line)]
    if not pairs or any(re.match(r"\d+\.", line) for line in numeric):
        return False
    seconds = {whole for whole, _ in pairs}
    if len(seconds) == len(numeric) and all(len(rest) < 3 for _, rest in pairs):
        raise ValueError(
            f"{numeric[0]!r} may be one number or two columns; write times with a point, as in 1.5"
        )
    return True


def _first_field(line: str, decimal_comma: bool) -> str:
    if line[0] in "\"'":
        return line[1:].partition(line[0])[0].strip().replace(",", ".")
    field = re.split(r"[\s;|]", line, maxsplit=1)[0]
    if _COMMA_TIME.fullmatch(field) and (decimal_comma or field != line):
        return field.replace(",", ".")
    return field.partition(",")[0]
