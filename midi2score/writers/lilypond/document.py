"""The whole LilyPond file: the header, a variable for each line of music, and the score."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import count, groupby
from textwrap import indent, wrap

from music21 import instrument, layout, stream
from music21.common.numberTools import toRoman
from music21.pitch import Pitch

from midi2score.engraving.layout import MARGIN_MM, PAPER_MM
from midi2score.model.score import HIDE_EMPTY_FROM
from midi2score.writers.lilypond import timelines
from midi2score.writers.lilypond.chords import ChordNames
from midi2score.writers.lilypond.drums import kit_table
from midi2score.writers.lilypond.lyrics import lyrics_lines
from midi2score.writers.lilypond.notes import COMMANDS
from midi2score.writers.lilypond.voices import REPEATED, staff_voices
from midi2score.writers.lilypond.walk import (
    Player,
    StaffBar,
    is_crossed,
    notes_of,
    players,
    tuning_of,
)
from midi2score.writers.lilypond.words import duration, pitch_name, quoted

POINTS_PER_MM = 72.27 / 25.4
LONGEST_NAME = 18  # letters; a longer part name is wrapped
LETTER_MM = 0.31  # the width of an average letter, for each mm of staff height

_LAYOUT = r"""\context {
  \Score
  \numericTimeSignature
  autoBeaming = ##f
  pedalSustainStyle = #'mixed
  \override RehearsalMark.self-alignment-X = #LEFT
  \override RehearsalMark.font-size = #0
  \override SpacingSpanner.spacing-increment = #1.4
  \override Tie.minimum-length = #2.5
  \override LyricSpace.minimum-distance = #1.2
  \override LyricHyphen.minimum-distance = #1
  \override ChordName.font-size = #0
  \override ChordName.extra-spacing-width = #'(-0.5 . 1.5)
}
\context {
  \Dynamics
  \override VerticalAxisGroup.nonstaff-nonstaff-spacing.minimum-distance = #3
}"""
_HIDE_EMPTY = r"\context { \Staff \RemoveEmptyStaves }"
_NEVER_HIDDEN = r"\override VerticalAxisGroup.remove-empty = ##f"
_LONG_RESTS = r"""\context {
  \Score
  skipBars = ##t
  \override MultiMeasureRest.expand-limit = #1
  \override MultiMeasureRestNumber.outside-staff-priority = #10
  \override MultiMeasureRestNumber.outside-staff-horizontal-padding = #3
}"""
_JUMPS = r"""\context {
  \Score
  \override JumpScript.direction = #UP
  \override JumpScript.font-series = #'bold
  \override CodaMark.break-visibility = #end-of-line-invisible
}"""
_OUR_BREAKS = r"""\context {
  \Score
  \override NonMusicalPaperColumn.line-break-permission = ##f
  \override NonMusicalPaperColumn.page-break-permission = ##f
}"""
_RUNNING_HEAD = r"""\markup \unless \on-first-page
  \fill-line {{ {} \fromproperty #'page:page-number-string }}"""
_CHORD_NAMES = r"""ChordNames \with {
  chordNameExceptions = #(sequential-music-to-chord-exceptions suffixes #t)
}"""


def document(score: stream.Score) -> bytes:
    """The LilyPond 2.24 source of a Score from `build_score`. LilyPond itself is not needed."""
    parts = players(score)
    music = _Music(parts)
    staves = music.context("Dynamics", "tempoLines", timelines.dashes_line(music.bars))
    staves += _bracketed([music.part(player) for player in parts], parts, score)
    settings = [_LAYOUT, *[_HIDE_EMPTY] * (len(parts) >= HIDE_EMPTY_FROM)]
    settings += [_LONG_RESTS] * any(bar.bars > 1 for bar in music.bars)
    settings += [_OUR_BREAKS] * any(map(timelines.break_before, music.bars))
    settings += [_JUMPS] * (r"\jump " in music.variables[0])
    body = [_block("", staves, "<<", ">>"), _block(r"\layout", settings)]
    used = [name for name in COMMANDS if any(rf"\{name} " in text for text in music.variables)]
    sections = [
        r'\version "2.24.0"',
        _header(score),
        _paper(score, parts),
        *[f"{name} = {COMMANDS[name]}" for name in used],
        *[_block("suffixes =", table) for table in [music.chords.table()] if table],
        *music.variables,
        _block(r"\score", body),
    ]
    return ("\n\n".join(sections) + "\n").encode()


def _block(head: str, lines: Sequence[str], opening: str = "{", closing: str = "}") -> str:
    return f"{head} {opening}\n".lstrip() + indent("\n".join(lines), "  ") + f"\n{closing}"


def _header(score: stream.Score) -> str:
    fields = {name: getattr(score.metadata, name) for name in ("title", "composer", "copyright")}
    fields["instrument"] = score.metadata.movementName
    lines = [f"{name} = {quoted(text)}" for name, text in fields.items() if text]
    return _block(r"\header", [*lines, "tagline = ##f"])


def _paper(score: stream.Score, parts: Sequence[Player]) -> str:
    scale = score.getElementsByClass(layout.ScoreLayout)[0]
    sheet, staff_mm = scale.pageLayout, scale.scalingMillimeters
    assert sheet is not None and staff_mm is not None
    width, height = (staff_mm * (size or 0) / 40 for size in (sheet.pageWidth, sheet.pageHeight))
    paper = min(PAPER_MM, key=lambda name: abs(PAPER_MM[name][1] - max(width, height)))
    paper += "landscape" * (width > height)

    def room(names: list[str | None]) -> str:
        letters = min(LONGEST_NAME, max(len(name or "") for name in names))
        return rf"{round(staff_mm * (1 + LETTER_MM * letters))}\mm"

    lines = [f'#(set-paper-size "{paper}")']
    lines.append(f"indent = {room([_printed_name(player) for player in parts])}")
    if len(parts) > 1:
        lines.append(f"short-indent = {room([p.instrument.partAbbreviation for p in parts])}")
    gaps = ("top-system", "markup-system", "system-system", "last-bottom")
    lines += [f"{gap}-spacing.padding = #3" for gap in gaps]
    lines += [rf"{side}-margin = {MARGIN_MM:g}\mm" for side in ("left", "right")]
    # Its running head and copyright stand within these margins, and ours outside them.
    lines += [rf"{side}-margin = {MARGIN_MM / 2:g}\mm" for side in ("top", "bottom")]
    names = filter(None, [score.metadata.title, score.metadata.movementName])
    head = _RUNNING_HEAD.format(quoted(" \N{EN DASH} ".join(names)))
    lines += [f"{side}HeaderMarkup = {head}" for side in ("odd", "even")]
    size = f"#(set-global-staff-size {round(staff_mm * POINTS_PER_MM, 1):g})\n"
    return size + _block(r"\paper", lines)


def _printed_name(player: Player) -> str | None:
    named = player.streams[0].style.printPartName  # type: ignore[attr-defined]
    return player.instrument.partName if named else None


def _bracketed(contexts: list[str], parts: Sequence[Player], score: stream.Score) -> list[str]:
    own = {id(staff) for player in parts for staff in player.streams[1:]}  # within one part
    groups = [g for g in score.getElementsByClass(layout.StaffGroup) if id(g.getLast()) not in own]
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
        self.hides_top_chords = len(parts) >= HIDE_EMPTY_FROM
        self.chords = ChordNames()
        self.variables: list[str] = []
        self.names: set[str] = set()
        self._define("global", timelines.conductor(self.bars, self.leads))

    def part(self, player: Player) -> str:
        played, staves = player.instrument, player.staves
        name = _identifier(played.partName or "")
        labels = [f"instrumentName = {_label(text)}" for text in [_printed_name(player)] if text]
        if self.abbreviate and played.partAbbreviation:
            labels.append(f"shortInstrumentName = {quoted(played.partAbbreviation)}")
        chords = self.context(_CHORD_NAMES, f"{name}Chords", self.chords.line(staves[0]))
        if chords and self.hides_top_chords:  # else they could land on another staff's own
            labels.append(_NEVER_HIDDEN)
            self.hides_top_chords = False
        if len(staves) > 1 and tuning_of(staves[-1]):
            contexts = self._one_staff(name, staves[0], played, [])
            contexts.append(self._staff(f"{name}Tab", staves[-1], played))
            kind = "StaffGroup"
        elif len(staves) == 1:
            return "\n".join([*chords, *self._one_staff(name, staves[0], played, labels)])
        else:
            contexts, kind = self._grand_staff(name, staves[:2], played), "PianoStaff"
        head = _block(rf"\new {kind} \with", labels) if labels else rf"\new {kind}"
        pedals = [self._staff(f"{name}Pedals", bars, played) for bars in staves[2:]]
        return "\n".join([*chords, _block(head, contexts, "<<", ">>"), *pedals])

    def _one_staff(
        self, name: str, bars: list[StaffBar], played: instrument.Instrument, labels: list[str]
    ) -> list[str]:
        # Beside one staff, a Dynamics context would float half way to the next.
        label = self._unique(f"{name}Voice")
        lyrics, followed = self._lyrics(name, bars, label)
        voice = "TabVoice" if tuning_of(bars) else f"{_prefix(played)}Voice"
        labels = [*labels, r"\tabFullNotation"] if tuning_of(bars) else labels
        kind = rf"{voice} \with {{ \dynamicUp }}" if lyrics else voice
        marks = self.context(kind, f"{name}Dynamics", timelines.dynamics_line(bars))
        for pedal, line in timelines.pedal_lines(bars).items():
            marks += self.context(voice, name + pedal, line)
        return [self._staff(name, bars, played, labels, marks, followed), *lyrics]

    def _grand_staff(
        self, name: str, staves: list[list[StaffBar]], played: instrument.Instrument
    ) -> list[str]:
        names = [f"{name}Upper", f"{name}Lower"]
        crossing = any(is_crossed(timed) for bars in staves for timed in notes_of(bars))
        ids = [self._unique(f"{one}Staff") for one in names] if crossing else []
        beside = [
            {"Dynamics": timelines.dynamics_line(staves[0])},
            timelines.pedal_lines(staves[1]),
        ]
        contexts = []
        for own, bars, lines in zip(names, staves, beside, strict=True):
            lyrics, followed = self._lyrics(own, bars, self._unique(f"{own}Voice"))
            contexts.append(self._staff(own, bars, played, voice_ids=followed, staff_ids=ids))
            contexts += lyrics
            for kind, line in lines.items():
                contexts += self.context("Dynamics", name + kind, line)
            ids = ids[::-1]
        return contexts

    def _lyrics(
        self, name: str, bars: list[StaffBar], label: str
    ) -> tuple[list[str], dict[int, str]]:
        """The contexts of the verses, and names for the voices that they follow."""
        contexts, followed = [], {}
        for voice, verse in lyrics_lines(bars):
            followed[voice] = f"{label}{voice}"
            kind = rf'Lyrics \with {{ associatedVoice = "{followed[voice]}" }}'
            contexts += self.context(kind, f"{name}Words", verse)
        return contexts, followed

    def _staff(
        self,
        name: str,
        bars: list[StaffBar],
        played: instrument.Instrument,
        labels: Sequence[str] = (),
        marks: Sequence[str] = (),
        voice_ids: Mapping[int, str] | None = None,
        staff_ids: Sequence[str] = (),
    ) -> str:
        tuning = tuning_of(bars)
        prefix = "Tab" if tuning else _prefix(played)
        settings, mode, lines = list(labels), "", [r"\global"]
        if prefix == "Drum":
            kit = self._unique("drumKit")
            self.variables.append(kit_table(kit, bars))
            settings.append(f"drumStyleTable = #{kit}")
            mode = r"\drummode"
        if played.transposition is not None:
            lines.append(
                rf"\transposition {_name(played.transposition.transposePitch(Pitch('C4')))}"
            )
        if tuning:
            strings = " ".join(_name(Pitch(midi=midi)) for midi in reversed(tuning))
            settings.append(rf"stringTunings = \stringTuning <{strings}>")
        for number, voice in staff_voices(bars, self.leads, staff_ids):
            named = f' = "{voice_ids[number]}"' if voice_ids and number in voice_ids else ""
            variable = self._define(name + ("Music" if number else "Clefs"), voice, mode)
            lines.append(rf"\new {prefix}Voice{named} {variable}")
        lines += self.context(
            f"{prefix}Voice", f"{name}Techniques", timelines.techniques_line(bars)
        )
        head = rf"\new {prefix}Staff" + (f' = "{staff_ids[0]}"' if staff_ids else "")
        if settings:
            head = _block(rf"{head} \with", settings)
        return _block(head, [*lines, *marks], "<<", ">>")

    def context(self, kind: str, name: str, texts: list[str]) -> list[str]:
        """A context for a line beside the notes, unless the line is empty."""
        if not any(texts):
            return []
        mode = {"Lyrics": r"\lyricmode", "ChordNames": r"\chordmode"}.get(kind.split()[0], "")
        return [rf"\new {kind} {self._define(name, texts, mode)}"]

    def _define(self, wanted: str, texts: list[str], mode: str = "") -> str:
        """Add a variable with a line for each bar, or for each run of empty ones."""
        name = self._unique(wanted)
        skip = r"\skip " if mode == r"\lyricmode" else "s"
        lines = []
        rows = zip(texts, self.bars, strict=True)
        for (empty, length), run in groupby(rows, lambda row: (not row[0], row[1].length)):
            numbered = [(text, bar.measure.number) for text, bar in run]
            if empty:
                times = f"*{len(numbered)}" * (len(numbered) > 1)
                numbered = [(f"{skip}{duration(length)}{times}", numbered[0][1])]
            lines += [f"{text} | % {number}" for text, number in numbered if text != REPEATED]
        self.variables.append(_block(f"{name} = {mode}".rstrip(), lines))
        return f"\\{name}"

    def _unique(self, wanted: str) -> str:
        names = (wanted + (_numeral(number) if number > 1 else "") for number in count(1))
        name = next(name for name in names if name not in self.names)
        self.names.add(name)
        return name


def _name(pitch: Pitch) -> str:
    return pitch_name(pitch.step, int(pitch.alter), pitch.octave)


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
