"""The notes of a staff: a list of bars for each of its voices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from music21 import clef, key, note, spanner

from midi2score.model.score import REPEATED_BARS
from midi2score.model.transcription import VOICES_PER_STAFF
from midi2score.writers.assembly import SHORTHAND_GROUPS, SIDE_GROUPS
from midi2score.writers.lilypond import words
from midi2score.writers.lilypond.notes import note_text, printed_length
from midi2score.writers.lilypond.walk import (
    LinePoint,
    Marking,
    StaffBar,
    Timed,
    is_crossed,
    notes_of,
    tuning_of,
)

SILENT = 0  # the number of a voice without notes, for the commands that no other can hold
REPEATED = "%"  # in place of the text of a bar that an earlier one stands for

_CLEFS = {
    clef.TrebleClef: "treble",
    clef.BassClef: "bass",
    clef.AltoClef: "alto",
    clef.TenorClef: "tenor",
    clef.Treble8vbClef: '"treble_8"',
    clef.PercussionClef: "percussion",
}
_OCTAVES = {"8va": 1, "15ma": 2, "8vb": -1, "15mb": -2}
_SIDES = {
    SIDE_GROUPS["up"]: (r"\voiceOne", r"\voiceThree"),
    SIDE_GROUPS["down"]: (r"\voiceTwo", r"\voiceFour"),
}
_REPEATED = {SHORTHAND_GROUPS[name]: size for name, size in REPEATED_BARS.items() if name}
_ALONE = r"\oneVoice"
_STEMS = {"up": r"\stemUp", "down": r"\stemDown"}

Commands = dict[int, list[str]]  # by tick


def staff_voices(
    bars: Sequence[StaffBar], leads: Mapping[int, int], staff_names: Sequence[str] = ()
) -> Iterator[tuple[int, list[str]]]:
    """For each voice of the staff, its number and its bars, which are empty where it is absent.

    `leads` gives the ticks of grace notes with which every voice must open certain bars.
    `staff_names` are those of this staff and of the one that its voices may cross to.
    """
    # A command acts on the staff where its voice is at the time.
    wandering = bool(staff_names) and any(map(is_crossed, notes_of(bars)))
    commands = [{} if tuning_of(bars) else _commands(bar, wandering) for bar in bars]
    numbers = {
        number for bar, own in zip(bars, commands, strict=True) for number in (*bar.voices, *own)
    }
    for number in sorted(numbers):
        inner = (number - 1) % VOICES_PER_STAFF >= 2
        writer = _VoiceWriter(inner, staff_names if wandering else ())
        texts = [
            writer.bar(bar, bar.voices.get(number, []), own.get(number, {}), leads.get(index, 0))
            if number in bar.voices or number in own
            else ""
            for index, (bar, own) in enumerate(zip(bars, commands, strict=True))
        ]
        yield number, _with_bar_repeats(texts, bars)


def _with_bar_repeats(texts: list[str], bars: Sequence[StaffBar]) -> list[str]:
    """The bars under repeat signs become part of the line that has their pattern."""
    sizes = [next((_REPEATED[g] for g in bar.measure.groups if g in _REPEATED), 0) for bar in bars]
    for size, run in groupby(range(len(bars)), sizes.__getitem__):
        first, *_, last = [*run] * 2
        if size and any(texts[first - size : first]):
            for index in range(first - size, first):
                texts[index] = texts[index] or f"s{words.duration(bars[index].length)}"
            times = (last + 1 - first) // size + 1
            texts[first - size] = rf"\repeat percent {times} {{ {texts[first - size]}"
            texts[first - 1] += " }"
            texts[first : last + 1] = [REPEATED] * (last + 1 - first)
        elif size:
            texts[first : last + 1] = [""] * (last + 1 - first)
    return texts


def opening_graces(notes: Sequence[Timed]) -> int:
    """The printed length in ticks of the grace notes that stand before a bar's first beat."""
    return sum(printed_length(timed.note.duration) for timed in notes if timed.end == 0)


def _commands(bar: StaffBar, wandering: bool) -> dict[int, Commands]:
    """The clefs, keys and octave lines of a bar, by the voice that holds them."""
    found: dict[int, Commands] = defaultdict(lambda: defaultdict(list))
    for tick, mark in bar.marks:
        if command := _command(mark):
            found[SILENT if wandering else _host(bar, tick)][tick].append(command)
    return found


def _host(bar: StaffBar, tick: int) -> int:
    """The voice in which to write something that stands at a tick: one with a note there."""
    if not tick:
        return next(iter(bar.voices), SILENT)
    for edge in (0, 1):
        for number, notes in bar.voices.items():
            if any(timed[edge] == tick for timed in notes):
                return number
    return SILENT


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

    def __init__(self, inner: bool, staff_names: Sequence[str]) -> None:
        self.inner, self.staff_names = inner, staff_names
        self.side = _ALONE
        self.stem = ""  # set only in a bar where the voice crosses staves
        self.crossed = False
        self.numbered = True
        self.small = False  # as a cue is

    def bar(self, bar: StaffBar, notes: list[Timed], commands: Commands, lead: int) -> str:
        if any(group in _REPEATED for group in bar.measure.groups):
            return ""
        text = commands.pop(0, [])
        if missing := lead and lead - opening_graces(notes):
            text.append(rf"\grace s{words.duration(missing)}")
        crossing = bool(self.staff_names) and any(map(is_crossed, notes))
        place = 0
        for timed in notes:
            if timed.start > place:
                text += _gap(place, timed.start, commands)
            if commands:
                text += commands.pop(timed.start, ())
            text += self._settings(timed, crossing)
            text.append(self._grouped(timed, note_text(timed, bar.bars)))
            place = timed.end
        if place < bar.length:
            text += _gap(place, bar.length, commands)
        return " ".join([*text, *commands.pop(bar.length, ())])

    def _settings(self, timed: Timed, crossing: bool) -> Iterator[str]:
        made = timed.note
        if (crossed := crossing and is_crossed(timed)) != self.crossed:
            self.crossed = crossed
            yield rf'\change Staff = "{self.staff_names[crossed]}"'
        small = made.hasStyleInformation and getattr(made.style, "noteSize", None) == "cue"
        if small != self.small:
            self.small = small
            yield r"\tiny" if small else r"\normalsize"
        side = next((_SIDES[group][self.inner] for group in made.groups if group in _SIDES), _ALONE)
        if side != self.side or (self.stem and not crossing):
            self.side, self.stem = side, ""
            yield side
        if crossing and isinstance(made, note.NotRest):
            stem = _STEMS.get(made.stemDirection, self.stem)
            if stem != self.stem:
                self.stem = stem
                yield stem

    def _grouped(self, timed: Timed, text: str) -> str:
        """A note's text, with the opening or closing of any tuplet or group of grace notes."""
        made = timed.note
        if timed.start == timed.end and isinstance(made, note.NotRest):
            if not made.beams:  # alone, or in tablature
                return rf"\slashedGrace {text}"
            edge = made.beams.beamsList[0].type
            return {"start": rf"\grace {{ {text}", "stop": f"{text} }}"}.get(edge, text)
        for tuplet in made.duration.tuplets:
            if tuplet.type == "stop":
                text += " }"
            elif tuplet.type == "start":
                text = rf"\tuplet {tuplet.numberNotesActual}/{tuplet.numberNotesNormal} {{ {text}"
                if self.numbered != (tuplet.tupletActualShow is not None):
                    self.numbered = not self.numbered
                    text = "\\undo " * self.numbered + rf"\omit TupletNumber {text}"
        return text


def _gap(start: int, end: int, commands: Commands) -> Iterator[str]:
    """Invisible rests, with the commands that fall among them."""
    for tick in (*sorted(tick for tick in commands if start < tick < end), end):
        yield from commands.pop(start, ())
        yield f"s{words.duration(tick - start)}"
        start = tick
