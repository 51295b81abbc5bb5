"""What runs beside the notes, as a list of bars each: metre and tempo, dynamics, pedal, words."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from music21 import clef, dynamics, expressions, key, layout, meter, repeat, spanner, tempo
from music21.bar import Barline, Repeat

from midi2score.model.signatures import QUARTER
from midi2score.writers.factory.marks import EXPRESSION, SMALL, SOFT_PEDAL, TECHNIQUE, TEMPO_WORDS
from midi2score.writers.lilypond.voices import opening_graces
from midi2score.writers.lilypond.walk import LinePoint, Marking, Player, StaffBar
from midi2score.writers.lilypond.words import WHOLE, duration, quoted

_BARLINES = {"double": "||", "final": "|."}
_SOFT_PEDAL = {"una corda": r"\unaCorda", "tre corde": r"\treCorde"}
_SIGNATURES = (
    clef.Clef,
    key.Key,
    meter.TimeSignature,
    expressions.RehearsalMark,
    repeat.RepeatExpression,
)


def grace_leads(parts: Sequence[Player]) -> dict[int, int]:
    """The longest run of opening grace notes in each bar where it matters.

    LilyPond prints a signature twice if only some voices have grace notes before it.
    """
    leads = {}
    staves = [staff for player in parts for staff in player.staves]
    for index, bars in enumerate(zip(*staves, strict=True)):
        signed = any(not tick and isinstance(m, _SIGNATURES) for b in bars for tick, m in b.marks)
        signed = signed or bool(_repeat_command(staves[0], index))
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
            commands[0].append(rf"\barLength #{Fraction(bar.length, WHOLE * bar.bars)}")
        if bar.measure.numberSuffix or (not index and bar.measure.number > 1):
            commands[0].append(rf"\set Score.currentBarNumber = {bar.measure.number}")
        commands[0] += _repeat_command(bars, index)
        if commands[0] and leads.get(index):
            commands[0].append(rf"\grace s{duration(leads[index])}")
        text = [
            " ".join([*commands[start], f"s{duration(end - start)}"])
            for start, end in pairwise([*sorted(commands), bar.length])
        ]
        for _, mark in bar.marks:
            if isinstance(mark, Barline) and not isinstance(mark, Repeat):
                text.append(rf"\bar {_barline(mark, bars[index + 1 : index + 2])}")
            elif isinstance(mark, repeat.RepeatExpression) and not mark.useSymbol:
                text.append(rf"\jump {quoted(mark.getText())}")
        if index == len(bars) - 1:
            text += _repeat_command(bars, len(bars))
        else:
            text += break_before(bars[index + 1])
        result.append(" ".join(text) if len(text) > 1 or commands[0] else "")
    return result


def break_before(bar: StaffBar) -> list[str]:
    kinds: dict[type, str] = {layout.SystemLayout: r"\break", layout.PageLayout: r"\pageBreak"}
    return [kinds[type(mark)] for _, mark in bar.marks if type(mark) in kinds]


def _barline(barline: Barline, following: Sequence[StaffBar]) -> str:
    """A bare double bar would take the place of a repeat sign that opens the next bar."""
    opens = any(isinstance(m, Repeat) and not tick for bar in following for tick, m in bar.marks)
    name = _BARLINES[barline.type]
    return f'".|:-{name}"' if opens else f'"{name}"'


def _repeat_command(bars: Sequence[StaffBar], index: int) -> list[str]:
    """The repeat signs and endings at the barline before a bar, if there are any."""
    said = []
    for _, mark in bars[index - 1].marks if index else ():
        if isinstance(mark, Repeat) and mark.direction == "end":
            said.append("end-repeat")
        elif _is_end(mark, spanner.RepeatBracket, "stop"):
            said.append("(volta #f)")
    for _, mark in bars[index].marks if index < len(bars) else ():
        if isinstance(mark, Repeat) and mark.direction == "start":
            said.append("start-repeat")
        elif _is_end(mark, spanner.RepeatBracket, "start"):
            said.append(f'(volta "{mark.line.number}.")')  # type: ignore[union-attr]
    return [rf"\set Score.repeatCommands = #'({' '.join(said)})"] if said else []


def _is_end(mark: Marking, kind: type, role: str) -> bool:
    return isinstance(mark, LinePoint) and mark.role == role and isinstance(mark.line, kind)


def _words(mark: Marking, group: str) -> str:
    """The text of words of one kind."""
    is_of_kind = isinstance(mark, expressions.TextExpression) and group in mark.groups
    return str(mark.content) if is_of_kind else ""  # type: ignore[union-attr]


def _system_commands(bar: StaffBar) -> dict[int, list[str]]:
    commands: dict[int, list[str]] = defaultdict(list)
    words: dict[int, list[str]] = defaultdict(list)
    speeds: dict[int, str] = {}
    dashed = _dashed(bar)
    for tick, mark in bar.marks:
        if isinstance(mark, meter.TimeSignature):
            commands[tick].append(rf"\time {mark.numerator}/{mark.denominator}")
        elif isinstance(mark, expressions.RehearsalMark):
            commands[tick].append(rf"\mark \markup \box {quoted(mark.content)}")
        elif isinstance(mark, repeat.RepeatExpression) and mark.useSymbol:
            commands[tick].append(
                rf"\{'segno' if isinstance(mark, repeat.Segno) else 'coda'}Mark 1"
            )
        elif isinstance(mark, expressions.TextExpression) and not mark.groups:
            words[tick].append(quoted(mark.content))
        elif (text := _words(mark, TEMPO_WORDS)) and tick not in dashed:
            words[tick].append(rf"\normal-text \italic {quoted(text)}")
        elif isinstance(mark, tempo.MetronomeMark) and mark.number and not mark.numberImplicit:
            beat = round(mark.referent.quarterLength * QUARTER)
            speeds[tick] = f"{duration(beat)} = {mark.number}"
    for tick in {*words, *speeds}:
        text = " ".join(words[tick])
        if len(words[tick]) > 1 or text.startswith("\\"):
            text = rf"\markup {{ {text} }}"
        commands[tick].append(" ".join(filter(None, [r"\tempo", text, speeds.get(tick)])))
    return commands


def _dashed(bar: StaffBar) -> set[int]:
    """The ticks at which dashes start."""
    return {tick for tick, mark in bar.marks if _is_end(mark, spanner.Line, "start")}


def dashes_line(bars: Sequence[StaffBar]) -> list[str]:
    """Words such as "rit." that dashes carry on."""

    def sign(bar: StaffBar, tick: int, mark: Marking) -> str:
        if _is_end(mark, spanner.Line, "start"):
            text = " ".join(
                filter(None, (_words(m, TEMPO_WORDS) for t, m in bar.marks if t == tick))
            )
            return rf"-\tweak bound-details.left.text {quoted(text + ' ')} \startTextSpan"
        return r"\stopTextSpan" * _is_end(mark, spanner.Line, "stop")

    return _line(bars, sign)


def techniques_line(bars: Sequence[StaffBar]) -> list[str]:
    def sign(bar: StaffBar, tick: int, mark: Marking) -> str:
        if text := _words(mark, SMALL):
            return rf"^\markup \teeny {quoted(text)}"
        return (text := _words(mark, TECHNIQUE)) and rf"^\markup \italic {quoted(text)}"

    return _line(bars, sign)


def dynamics_line(bars: Sequence[StaffBar]) -> list[str]:
    def sign(bar: StaffBar, tick: int, mark: Marking) -> str:
        if isinstance(mark, dynamics.Dynamic):
            if mark.value in dynamics.shortNames:
                return f"\\{mark.value}"
            return rf"-\markup \italic {quoted(mark.value)}"
        if text := _words(mark, EXPRESSION):
            return rf"-\markup \italic {quoted(text)}"
        if _is_end(mark, dynamics.DynamicWedge, "stop"):
            return r"\!"
        louder, softer = (
            _is_end(mark, k, "start") for k in (dynamics.Crescendo, dynamics.Diminuendo)
        )
        return r"\<" * louder + r"\>" * softer

    return _line(bars, sign)


def pedal_lines(bars: Sequence[StaffBar]) -> dict[str, list[str]]:
    """A line for each pedal, by a name for it. On one line their signs would collide."""

    def held(kind: expressions.PedalType, name: str) -> list[str]:
        def sign(bar: StaffBar, tick: int, mark: Marking) -> str:
            if isinstance(mark, LinePoint) and getattr(mark.line, "pedalType", None) == kind:
                return f"\\{name}{'On' if mark.role == 'start' else 'Off'}"
            return ""

        return _line(bars, sign, closed=False)

    def soft(bar: StaffBar, tick: int, mark: Marking) -> str:
        return _SOFT_PEDAL.get(_words(mark, SOFT_PEDAL), "")

    return {
        "Pedal": held(expressions.PedalType.Sustain, "sustain"),
        "Sostenuto": held(expressions.PedalType.Sostenuto, "sostenuto"),
        "SoftPedal": _line(bars, soft, closed=False),
    }


def _line(
    bars: Sequence[StaffBar], sign: Callable[[StaffBar, int, Marking], str], closed: bool = True
) -> list[str]:
    """Invisible rests that carry signs. One at the end of a bar falls on the next bar.

    One at the final barline is written only if the line must be `closed`.
    """
    signs: list[dict[int, str]] = [defaultdict(str) for _ in range(len(bars) + 1)]
    for index, bar in enumerate(bars):
        for tick, mark in bar.marks:
            if text := sign(bar, tick, mark):
                signs[index + (tick == bar.length)][tick % bar.length] += text
    texts = [_spaced(own, bar.length) for own, bar in zip(signs, bars, strict=False)]
    if closed and signs[-1]:
        texts[-1] = f"{texts[-1] or f's{duration(bars[-1].length)}'} <>{signs[-1][0]}"
    return texts


def _spaced(signs: Mapping[int, str], length: int) -> str:
    ticks = sorted({0, length, *signs}) if signs else []
    return " ".join(f"s{duration(b - a)}{signs.get(a, '')}" for a, b in pairwise(ticks))
