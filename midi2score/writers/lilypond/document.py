"""The whole LilyPond file: the header, a variable for each line of music, and the score."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from textwrap import indent, wrap

from music21 import instrument, layout, stream
from music21.common.numberTools import toRoman
from music21.pitch import Pitch

from midi2score.model.score import MIDDLE_LINE
from midi2score.parts.drums import GENERAL_MIDI, drum
from midi2score.writers.factory.notes import DOUBT_COLOUR
from midi2score.writers.lilypond import timelines
from midi2score.writers.lilypond.voices import DOUBT, staff_voices
from midi2score.writers.lilypond.walk import Player, StaffBar, drums_of, players
from midi2score.writers.lilypond.words import duration, pitch_name, quoted

POINTS_PER_MM = 72.27 / 25.4
HIDE_EMPTY_FROM = 5  # parts; in a larger score, a resting staff is left out of its system
LONGEST_NAME = 18  # letters; a longer part name is wrapped
LETTER_MM = 0.31  # the width of an average letter, for each mm of staff height

_DRUM_HEADS = {"normal": "default", "x": "cross", "circle-x": "xcircle"}
_LAYOUT = r"""\context {
  \Score
  \numericTimeSignature
  autoBeaming = ##f
  pedalSustainStyle = #'mixed
  \override RehearsalMark.self-alignment-X = #LEFT
  \override RehearsalMark.font-size = #0
}"""
_HIDE_EMPTY = r"\context { \Staff \RemoveEmptyStaves }"


def document(score: stream.Score) -> bytes:
    """The LilyPond 2.24 source of a Score from `build_score`. LilyPond itself is not needed."""
    parts = players(score)
    music = _Music(parts)
    staves = _bracketed([music.part(player) for player in parts], parts, score)
    settings = [_LAYOUT, *[_HIDE_EMPTY] * (len(parts) >= HIDE_EMPTY_FROM)]
    body = [_block("", staves, "<<", ">>"), _block(r"\layout", settings)]
    doubts = any(rf"\{DOUBT} " in variable for variable in music.variables)
    sections = [
        r'\version "2.24.0"',
        _header(score),
        _paper(score, parts),
        *[rf'{DOUBT} = \tweak color "{DOUBT_COLOUR}" \etc'] * doubts,
        *_drum_kit(parts),
        *music.variables,
        _block(r"\score", body),
    ]
    return ("\n\n".join(sections) + "\n").encode()


def _block(head: str, lines: Sequence[str], opening: str = "{", closing: str = "}") -> str:
    return f"{head} {opening}\n".lstrip() + indent("\n".join(lines), "  ") + f"\n{closing}"


def _header(score: stream.Score) -> str:
    fields = {name: getattr(score.metadata, name) for name in ("title", "composer", "copyright")}
    lines = [f"{name} = {quoted(text)}" for name, text in fields.items() if text]
    return _block(r"\header", [*lines, "tagline = ##f"])


def _paper(score: stream.Score, parts: Sequence[Player]) -> str:
    scale = score.getElementsByClass(layout.ScoreLayout)[0]
    sheet, staff_mm = scale.pageLayout, scale.scalingMillimeters
    assert sheet is not None and staff_mm is not None
    paper = "a4" if sheet.pageHeight > 1.35 * sheet.pageWidth else "letter"  # type: ignore[operator]

    def room(names: list[str | None]) -> str:
        letters = min(LONGEST_NAME, max(len(name or "") for name in names))
        return rf"{round(staff_mm * (1 + LETTER_MM * letters))}\mm"

    lines = [f'#(set-paper-size "{paper}")']
    lines.append(f"indent = {room([player.instrument.partName for player in parts])}")
    if len(parts) > 1:
        lines.append(f"short-indent = {room([p.instrument.partAbbreviation for p in parts])}")
    size = f"#(set-global-staff-size {round(staff_mm * POINTS_PER_MM)})\n"
    return size + _block(r"\paper", lines)


def _drum_kit(parts: Sequence[Player]) -> Iterator[str]:
    """The places of the drums in use, and names for those that LilyPond does not know."""
    numbers = sorted({one.percMapPitch or 0 for player in parts for one in drums_of(player)})
    if not numbers:
        return
    used = [drum(number) for number in numbers]
    if new := [drum(number).short_name for number in numbers if number not in GENERAL_MIDI]:
        yield "\n".join(f"drumPitchNames.{name} = #'{name}" for name in new)
    rows = [
        f"(,(assq-ref drumPitchNames '{one.short_name}) {_DRUM_HEADS.get(one.head, one.head)} #f"
        f" {one.step - MIDDLE_LINE['percussion']})  ; {one.name}"
        for one in used
    ]
    yield _block("drumKit = #(alist->hash-table", rows, "`(", "))")


def _bracketed(contexts: list[str], parts: Sequence[Player], score: stream.Score) -> list[str]:
    groups = [g for g in score.getElementsByClass(layout.StaffGroup) if g.symbol == "bracket"]
    group_of = {id(staff): group for group in groups for staff in group.getSpannedElements()}
    result: list[str] = []
    pairs = zip(contexts, parts, strict=True)
    for _, run in groupby(pairs, lambda pair: id(group_of.get(id(pair[1].streams[0])))):
        members, within = zip(*run, strict=True)
        if (group := group_of.get(id(within[0].streams[0]))) is None:
            result += members
        else:
            kind = "StaffGroup" if group.barTogether else "ChoirStaff"
            result.append(_block(rf"\new {kind}", members, "<<", ">>"))
    return result


class _Music:
    """Collects the variables, and gives the contexts that use them."""

    def __init__(self, parts: Sequence[Player]) -> None:
        self.bars = parts[0].staves[0]
        self.leads = timelines.grace_leads(parts)
        self.abbreviate = len(parts) > 1
        self.variables: list[str] = []
        self.names: set[str] = set()
        self._define("global", timelines.conductor(self.bars, self.leads))

    def part(self, player: Player) -> str:
        played, staves = player.instrument, player.staves
        name = _identifier(played.partName or "")
        labels = [f"instrumentName = {_label(played.partName or '')}"]
        if self.abbreviate and played.partAbbreviation:
            labels.append(f"shortInstrumentName = {quoted(played.partAbbreviation)}")
        dynamics, pedal = timelines.dynamics_line(staves[0]), timelines.pedal_line(staves[-1])
        if len(staves) == 1:
            # Beside one staff, a Dynamics context would float half way to the next.
            lyrics = self._lyrics(name, staves[0])
            voice = f"{_prefix(played)}Voice"
            kind = rf"{voice} \with {{ \dynamicUp }}" if lyrics else voice
            marks = self._context(kind, f"{name}Dynamics", dynamics)
            marks += self._context(voice, f"{name}Pedal", pedal)
            return "\n".join([self._staff(name, staves[0], played, labels, marks), *lyrics])
        upper, lower = f"{name}Upper", f"{name}Lower"
        contexts = [
            self._staff(upper, staves[0], played),
            *self._lyrics(upper, staves[0]),
            *self._context("Dynamics", f"{name}Dynamics", dynamics),
            self._staff(lower, staves[1], played),
            *self._lyrics(lower, staves[1]),
            *self._context("Dynamics", f"{name}Pedal", pedal),
        ]
        return _block(_block(r"\new PianoStaff \with", labels), contexts, "<<", ">>")

    def _lyrics(self, name: str, bars: list[StaffBar]) -> list[str]:
        verses = timelines.lyrics_lines(bars)
        return [line for verse in verses for line in self._context("Lyrics", f"{name}Words", verse)]

    def _staff(
        self,
        name: str,
        bars: list[StaffBar],
        played: instrument.Instrument,
        labels: Sequence[str] = (),
        marks: Sequence[str] = (),
    ) -> str:
        prefix = _prefix(played)
        drums = bool(prefix)
        mode = r"\drummode" * drums
        lines = [r"\global"]
        if played.transposition is not None:
            sound = played.transposition.transposePitch(Pitch("C4"))
            lines.append(
                rf"\transposition {pitch_name(sound.step, int(sound.alter), sound.octave)}"
            )
        for voice in staff_voices(bars, self.leads):
            lines.append(rf"\new {prefix}Voice {self._define(f'{name}Music', voice, mode)}")
        lines += self._context("Voice", f"{name}Techniques", timelines.techniques_line(bars))
        lines += marks
        head = rf"\new {prefix}Staff"
        if settings := [*labels, *[r"drumStyleTable = #drumKit"] * drums]:
            head = _block(rf"{head} \with", settings)
        return _block(head, lines, "<<", ">>")

    def _context(self, kind: str, name: str, texts: list[str]) -> list[str]:
        """A context for a line beside the notes, unless the line is empty."""
        if not any(texts):
            return []
        mode = r"\lyricmode" if kind == "Lyrics" else ""
        return [rf"\new {kind} {self._define(name, texts, mode)}"]

    def _define(self, wanted: str, texts: list[str], mode: str = "") -> str:
        """Add a variable with a line for each bar, or for each run of empty ones."""
        names = (wanted + (_numeral(number) if number > 1 else "") for number in count(1))
        name = next(name for name in names if name not in self.names)
        self.names.add(name)
        skip = r"\skip " if mode == r"\lyricmode" else "s"
        lines = []
        rows = zip(texts, self.bars, strict=True)
        for (empty, length), run in groupby(rows, lambda row: (not row[0], row[1].length)):
            numbered = [(text, bar.measure.number) for text, bar in run]
            if empty:
                times = f"*{len(numbered)}" * (len(numbered) > 1)
                numbered = [(f"{skip}{duration(length)}{times}", numbered[0][1])]
            lines += [f"{text} | % {number}" for text, number in numbered]
        self.variables.append(_block(f"{name} = {mode}".rstrip(), lines))
        return f"\\{name}"


def _prefix(played: instrument.Instrument) -> str:
    """Of the names of a part's Staff and Voice contexts."""
    return "Drum" if isinstance(played, instrument.UnpitchedPercussion) else ""


def _numeral(number: int) -> str:
    """A variable's name cannot hold digits."""
    thousands, rest = divmod(number, 1000)
    return "M" * thousands + (toRoman(rest) if rest else "")


def _identifier(name: str) -> str:
    """The start of the names of a part's variables, in letters alone.

    >>> _identifier("Flûte à bec 2"), _identifier("尺八")
    ('fluteABec', 'part')
    """
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    first, *others = re.findall("[A-Za-z]+", plain)[:3] or ["part"]
    return str(first).lower() + "".join(word.capitalize() for word in others)


def _label(name: str) -> str:
    if len(name) <= LONGEST_NAME:
        return quoted(name)
    rows = " ".join(map(quoted, wrap(name, LONGEST_NAME)))
    return rf"\markup \center-column {{ {rows} }}"
