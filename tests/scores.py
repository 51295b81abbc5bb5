"""MusicXML written inline, without the package's writers."""

import re
from fractions import Fraction

DIVISIONS = 132  # to the quarter note, so that tuplets of 3 and 11 are exact


def score(*parts, metre="4/4", key=0):
    """Each part is a list of staves, and each staff a line as for `tests.music.line`.

    Barlines count here, `~` ties a note to the next, and a value of 0 makes a grace note.
    """
    entries = "".join(
        f'<score-part id="P{i}"><part-name>Piano</part-name></score-part>'
        for i in range(len(parts))
    )
    bodies = "".join(f'<part id="P{i}">{_part(p, metre, key)}</part>' for i, p in enumerate(parts))
    return (
        f'<score-partwise version="4.0"><part-list>{entries}</part-list>{bodies}</score-partwise>'
    )


def _part(staves, metre, key):
    upper, lower = metre.split("/")
    heading = (
        f"<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{key}</fifths></key>"
        f"<time><beats>{upper}</beats><beat-type>{lower}</beat-type></time>"
        f"<staves>{len(staves)}</staves></attributes>"
    )
    columns = [list(_bars(line, staff)) for staff, line in enumerate(staves, 1)]
    return "".join(
        f'<measure number="{number}">{heading * (number == 1)}{"".join(bar)}</measure>'
        for number, bar in enumerate(zip(*columns, strict=True), 1)
    )


def _bars(line, staff):
    value, tied = DIVISIONS, False
    for bar in line.split("|"):
        notes, length = "", 0
        for word in bar.split():
            names, _, given = word.rstrip("~").partition(":")
            value = int(DIVISIONS * Fraction(given)) if given else value
            ties = '<tie type="stop"/>' * tied + '<tie type="start"/>' * word.endswith("~")
            duration = f"<duration>{value}</duration>" if value else ""
            for index, name in enumerate(names.split("+")):
                notes += f"<note>{'<grace/>' * (not value)}{'<chord/>' * bool(index)}{_pitch(name)}"
                notes += f"{duration}{ties}<voice>{staff}</voice><staff>{staff}</staff></note>"
            length, tied = length + value, word.endswith("~")
        yield f"{notes}<backup><duration>{length}</duration></backup>"


def _pitch(name):
    if name == "r":
        return "<rest/>"
    step, signs, octave = re.fullmatch(r"([A-G])([#b]*)(\d)", name).groups()
    alter = signs.count("#") - signs.count("b")
    return f"<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"
