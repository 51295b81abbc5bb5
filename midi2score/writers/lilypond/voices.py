"""The notes of a staff: a list of bars for each of its voices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from music21 import clef, duration, expressions, instrument, key, note, spanner
from music21.pitch import Pitch

from midi2score.engraving.beams import beam_count
from midi2score.engraving.metre import VALUES
from midi2score.model.signatures import QUARTER
from midi2score.parts.drums import drum
from midi2score.writers.assembly import SIDE_GROUPS
from midi2score.writers.lilypond import words
from midi2score.writers.lilypond.walk import (
    LinePoint,
    Marking,
    StaffBar,
    Timed,
    heads_of,
    host_voice,
)
from midi2score.writers.symbols import VOICES_PER_STAFF

DOUBT = "doubt"  # the name of the command that colours a note head

_CLEFS = {
    clef.TrebleClef: "treble",
    clef.BassClef: "bass",
    clef.AltoClef: "alto",
    clef.TenorClef: "tenor",
    clef.Treble8vbClef: '"treble_8"',
    clef.PercussionClef: "percussion",
}
_OCTAVES = {"8va": 1, "15ma": 2, "8vb": -1}
_SIDES = {
    SIDE_GROUPS["up"]: (r"\voiceOne", r"\voiceThree"),
    SIDE_GROUPS["down"]: (r"\voiceTwo", r"\voiceFour"),
}
_ALONE = r"\oneVoice"
_SIGNS = {
    expressions.ArpeggioMark: r"\arpeggio",
    expressions.Trill: r"\trill",
    expressions.Mordent: r"\mordent",
    expressions.InvertedMordent: r"\prall",
    expressions.Turn: r"\turn",
}


def staff_voices(bars: Sequence[StaffBar], leads: Mapping[int, int]) -> Iterator[list[str]]:
    """The text of each bar, empty where a voice is absent, for each voice of the staff.

    `leads` gives the ticks of grace notes with which every voice must open certain bars.
    """
    commands = [_commands(bar) for bar in bars]
    for number in sorted({number for bar in bars for number in bar.voices}):
        writer = _VoiceWriter(inner=(number - 1) % VOICES_PER_STAFF >= 2)
        yield [
            writer.bar(bar.voices[number], bar.length, own[number], leads.get(index, 0))
            if number in bar.voices
            else ""
            for index, (bar, own) in enumerate(zip(bars, commands, strict=True))
        ]


def opening_graces(notes: Sequence[Timed]) -> int:
    """The printed length in ticks of the grace notes that stand before a bar's first beat."""
    return sum(_printed_length(timed.note.duration) for timed in notes if timed.end == 0)


def _commands(bar: StaffBar) -> dict[int, dict[int, list[str]]]:
    """The clefs, keys and octave lines of a bar, by the voice that holds them and by tick."""
    found: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for tick, mark in bar.marks:
        if command := _command(mark):
            found[host_voice(bar, tick)][tick].append(command)
    return found


def _command(mark: Marking) -> str:
    if isinstance(mark, clef.Clef):
        return rf"\clef {_CLEFS[type(mark)]}"
    if isinstance(mark, key.Key):
        return rf"\key {words.pitch_name(mark.tonic.step, int(mark.tonic.alter))} \{mark.mode}"
    if isinstance(mark, LinePoint) and isinstance(mark.line, spanner.Ottava):
        return rf"\ottava #{_OCTAVES[mark.line.type] if mark.role == 'start' else 0}"
    return ""


class _VoiceWriter:
    """Writes the bars of one voice in order, and remembers the settings in force."""

    def __init__(self, inner: bool) -> None:
        self.inner = inner
        self.side = _ALONE
        self.numbered = True

    def bar(
        self, notes: list[Timed], length: int, commands: dict[int, list[str]], lead: int
    ) -> str:
        text = commands.pop(0, [])
        if missing := lead and lead - opening_graces(notes):
            text.append(rf"\grace s{words.duration(missing)}")
        place = 0
        for start, end, made in notes:
            if start > place:
                text += [*commands.pop(place, ()), f"s{words.duration(start - place)}"]
            if commands:
                text += commands.pop(start, ())
            side = _SIDES[made.groups[0]][self.inner] if made.groups else _ALONE
            if side != self.side:
                text.append(side)
                self.side = side
            text.append(self._grouped(made, end - start))
            place = end
        if place < length:
            text += [*commands.pop(place, ()), f"s{words.duration(length - place)}"]
        return " ".join([*text, *commands.pop(length, ())])

    def _grouped(self, made: note.GeneralNote, ticks: int) -> str:
        """A note, with the opening or closing of any tuplet or group of grace notes."""
        text = _note(made, ticks)
        if not ticks:
            if "[" in text:
                return rf"\grace {{ {text}"
            if "]" in text:
                return f"{text} }}"
            return (
                text if isinstance(made, note.NotRest) and made.beams else rf"\slashedGrace {text}"
            )
        for tuplet in made.duration.tuplets:
            if tuplet.type == "stop":
                text += " }"
            elif tuplet.type == "start":
                text = rf"\tuplet {tuplet.numberNotesActual}/{tuplet.numberNotesNormal} {{ {text}"
                if self.numbered != (tuplet.tupletActualShow is not None):
                    self.numbered = not self.numbered
                    text = "\\undo " * self.numbered + rf"\omit TupletNumber {text}"
        return text


def _printed_length(length: duration.Duration) -> int:
    [(name, dots, _)] = length.components
    plain = round(duration.typeToDuration[name] * QUARTER)
    return 2 * plain - (plain >> dots)


def _note(made: note.GeneralNote, ticks: int) -> str:
    if isinstance(made, note.Rest) and made.fullMeasure:
        return f"R{words.duration(ticks)}"
    printed = ticks if ticks and not made.duration.tuplets else _printed_length(made.duration)
    if not isinstance(made, note.NotRest):
        return f"r{words.duration(printed)}"
    heads = heads_of(made)
    text = _head(made) if len(heads) == 1 else f"<{' '.join(map(_head, heads))}>"
    text += words.duration(printed)
    for sign in reversed(made.expressions):  # a tremolo comes last, and belongs to the duration
        if isinstance(sign, expressions.Tremolo):
            text += f":{4 << (sign.numberOfMarks + beam_count(VALUES[printed][0]))}"
        else:
            text += _SIGNS[type(sign)]
    if made.articulations:
        text += "-."
    if (tie := heads[0].tie) and tie.type != "stop":
        text += "~"
    if beams := made.beams.beamsList:
        text += "[" if beams[0].type == "start" else "]" if beams[0].type == "stop" else ""
    return text


def _head(head: note.NotRest) -> str:
    if isinstance(head, note.Note):
        text = _pitch(head.pitch)
    else:
        played = head.storedInstrument
        assert isinstance(played, instrument.UnpitchedPercussion)
        text = drum(played.percMapPitch or 0).short_name
    return rf"\{DOUBT} {text}" if head.hasStyleInformation and head.style.color else text


def _pitch(pitch: Pitch) -> str:
    accidental = pitch.accidental
    if accidental is None:
        return words.pitch_name(pitch.step, 0, pitch.octave)
    name = words.pitch_name(pitch.step, int(accidental.alter), pitch.octave)
    return f"{name}!" if accidental.displayType == "always" else name
