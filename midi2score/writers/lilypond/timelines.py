"""What runs beside the notes, as a list of bars each: metre and tempo, dynamics, pedal, words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from music21 import clef, dynamics, expressions, key, meter, note, tempo

from midi2score.model.signatures import QUARTER
from midi2score.writers.lilypond.voices import opening_graces
from midi2score.writers.lilypond.walk import LinePoint, Player, StaffBar
from midi2score.writers.lilypond.words import WHOLE, duration, quoted

_BARLINES = {"double": '"||"', "final": '"|."'}
_PEDAL = {"start": r"\sustainOn", "stop": r"\sustainOff"}
_SIGNATURES = (clef.Clef, key.Key, meter.TimeSignature, expressions.RehearsalMark)


def grace_leads(parts: Sequence[Player]) -> dict[int, int]:
    """The longest run of opening grace notes in each bar where it matters.

    LilyPond prints a signature twice if only some voices have grace notes before it.
    """
    leads = {}
    staves = [staff for player in parts for staff in player.staves]
    for index, bars in enumerate(zip(*staves, strict=True)):
        signed = any(not tick and isinstance(m, _SIGNATURES) for b in bars for tick, m in b.marks)
        if signed or _is_short(bars[0]) or _is_short(staves[0][index - 1]):
            leads[index] = max(opening_graces(notes) for b in bars for notes in b.voices.values())
    return leads


def _is_short(bar: StaffBar) -> bool:
    return bool(bar.measure.paddingLeft or bar.measure.paddingRight)


def conductor(bars: Sequence[StaffBar], leads: Mapping[int, int]) -> list[str]:
    """The time signatures, short bars, tempos, rehearsal marks and barlines of the top staff."""
    result = []
    for index, bar in enumerate(bars):
        commands = _system_commands(bar)
        if _is_short(bar) and not index:
            commands[0].append(rf"\partial {duration(bar.length)}")
        elif _is_short(bar) or (index > 1 and _is_short(bars[index - 1])):
            # After the first bar, \partial miscounts where a bar opens with grace notes.
            length = Fraction(bar.length, WHOLE)
            commands[0].append(rf"\set Timing.measureLength = #(ly:make-moment {length})")
        if bar.measure.numberSuffix:
            commands[0].append(rf"\set Score.currentBarNumber = {bar.measure.number}")
        if commands[0] and leads.get(index):
            commands[0].append(rf"\grace s{duration(leads[index])}")
        text = [
            " ".join([*commands[start], f"s{duration(end - start)}"])
            for start, end in pairwise([*sorted(commands), bar.length])
        ]
        if bar.barline is not None:
            text.append(rf"\bar {_BARLINES[bar.barline.type]}")
        result.append(" ".join(text) if len(text) > 1 or commands[0] else "")
    return result


def _system_commands(bar: StaffBar) -> dict[int, list[str]]:
    commands: dict[int, list[str]] = defaultdict(list)
    tempos: dict[int, list[str]] = defaultdict(list)
    for tick, mark in bar.marks:
        if isinstance(mark, meter.TimeSignature):
            commands[tick].append(rf"\time {mark.numerator}/{mark.denominator}")
        elif isinstance(mark, expressions.RehearsalMark):
            commands[tick].append(rf"\mark \markup \box {quoted(mark.content)}")
        elif isinstance(mark, expressions.TextExpression) and not _is_technique(mark):
            tempos[tick].insert(0, quoted(mark.content))
        elif isinstance(mark, tempo.MetronomeMark):
            beat = round(mark.referent.quarterLength * QUARTER)
            tempos[tick].append(f"{duration(beat)} = {mark.number}")
    for tick, said in tempos.items():
        commands[tick].append(" ".join([r"\tempo", *said]))
    return commands


def _is_technique(mark: expressions.TextExpression) -> bool:
    """Words for one player are italic; those for all are bold."""
    return bool(mark.style.fontStyle == "italic")  # type: ignore[attr-defined]


def techniques_line(bars: Sequence[StaffBar]) -> list[str]:
    signs = [
        {
            tick: rf"^\markup \italic {quoted(mark.content)}"
            for tick, mark in bar.marks
            if isinstance(mark, expressions.TextExpression) and _is_technique(mark)
        }
        for bar in bars
    ]
    return [_spaced(own, bar.length) for own, bar in zip(signs, bars, strict=True)]


def dynamics_line(bars: Sequence[StaffBar]) -> list[str]:
    signs = [
        {tick: _dynamic(mark) for tick, mark in bar.marks if isinstance(mark, dynamics.Dynamic)}
        for bar in bars
    ]
    return [_spaced(own, bar.length) for own, bar in zip(signs, bars, strict=True)]


def _dynamic(mark: dynamics.Dynamic) -> str:
    if mark.value in dynamics.shortNames:
        return f"\\{mark.value}"
    return rf"-\markup \italic {quoted(mark.value)}"


def pedal_line(bars: Sequence[StaffBar]) -> list[str]:
    """A release at the end of a bar falls on the next one. At the final barline it is implied."""
    signs: list[dict[int, str]] = [defaultdict(str) for _ in range(len(bars) + 1)]
    for index, bar in enumerate(bars):
        for tick, mark in bar.marks:
            if isinstance(mark, LinePoint) and isinstance(mark.line, expressions.PedalMark):
                signs[index + (tick == bar.length)][tick % bar.length] += _PEDAL[mark.role]
    return [_spaced(own, bar.length) for own, bar in zip(signs, bars, strict=False)]


def _spaced(signs: Mapping[int, str], length: int) -> str:
    """Invisible rests that carry the signs."""
    ticks = sorted({0, length, *signs}) if signs else []
    return " ".join(f"s{duration(b - a)}{signs.get(a, '')}" for a, b in pairwise(ticks))


def lyrics_lines(bars: Sequence[StaffBar]) -> list[list[str]]:
    """A line for each verse. Each syllable has its own duration, and so can follow any voice."""
    verses: dict[int, list[str]] = defaultdict(lambda: [""] * len(bars))
    for index, bar in enumerate(bars):
        sung: dict[int, dict[int, note.Lyric]] = defaultdict(dict)
        for notes in reversed(bar.voices.values()):
            for timed in notes:
                for lyric in timed.note.lyrics:
                    sung[lyric.number][timed.start] = lyric
        for number, own in sung.items():
            ticks = pairwise(sorted({0, bar.length, *own}))
            verses[number][index] = " ".join(_syllable(own.get(a), b - a) for a, b in ticks)
    return [verses[number] for number in sorted(verses)]


def _syllable(lyric: note.Lyric | None, ticks: int) -> str:
    if lyric is None:
        return rf"\skip {duration(ticks)}"
    text = quoted(lyric.text)
    if "~" in text:  # which would be printed as an elision
        text = rf"\markup {{ {text} }}"
    return text + duration(ticks) + " --" * (lyric.syllabic in ("begin", "middle"))
