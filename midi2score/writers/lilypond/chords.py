"""Chord symbols in LilyPond's chord mode, so that it can transpose them, under our own names."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from music21 import harmony

from midi2score.model.chord_kinds import Step, steps_of
from midi2score.model.transcription import Degree
from midi2score.writers.lilypond.walk import StaffBar
from midi2score.writers.lilypond.words import duration, pitch_name, quoted
from midi2score.writers.symbols import with_accidentals

# By MusicXML's kind. Any other chord is given by its steps.
_MODIFIERS = {
    "major": "",
    "minor": "m",
    "augmented": "aug",
    "diminished": "dim",
    "dominant": "7",
    "major-seventh": "maj7",
    "minor-seventh": "m7",
    "diminished-seventh": "dim7",
    "half-diminished": "m7.5-",
    "major-sixth": "6",
    "minor-sixth": "m6",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "m9",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
}
_KINDS = {name: kind for kind, name in harmony.CHORD_ALIASES.items()}  # by music21's name
_OCTAVE = 7  # steps


class ChordNames:
    """Writes lines of chords, and then the table that gives LilyPond their names."""

    def __init__(self) -> None:
        self.suffixes: dict[tuple[Step, ...], str] = {}

    def line(self, bars: Sequence[StaffBar]) -> list[str]:
        texts = []
        for bar in bars:
            own = {tick: mark for tick, mark in bar.marks if isinstance(mark, harmony.ChordSymbol)}
            spans = pairwise(sorted({0, bar.length, *own}) if own else [])
            texts.append(" ".join(self._chord(own.get(a), duration(b - a)) for a, b in spans))
        return texts

    def table(self) -> list[str]:
        """The lines of the music from which LilyPond takes its exceptions."""
        return [_entry(steps, suffix) for steps, suffix in sorted(self.suffixes.items())]

    def _chord(self, symbol: harmony.ChordSymbol | None, length: str) -> str:
        if symbol is None:
            return f"s{length}"
        if isinstance(symbol, harmony.NoChord):
            return f"r{length}"
        kind = _KINDS.get(symbol.chordKind, symbol.chordKind)
        degrees = [
            Degree(one.degree, one.interval.semitones if one.interval else 0, one.modType)
            for one in symbol.getChordStepModifications()
        ]
        steps = _distinct(steps_of(kind, degrees))
        modifier = _MODIFIERS[kind] if kind in _MODIFIERS and not degrees else _as_steps(steps)
        root, bass = (pitch_name(p.step, int(p.alter)) for p in (symbol.root(), symbol.bass()))
        text = f"{root}{length}" + f":{modifier}" * bool(modifier) + f"/{bass}" * (bass != root)
        suffix = with_accidentals(symbol.chordKindStr)
        if self.suffixes.setdefault(steps, suffix) == suffix:
            return text
        # Another name for the same notes, as aug7 is for 7#5.
        own = f"#(sequential-music-to-chord-exceptions #{{ {{ {_entry(steps, suffix)} }} #}} #t)"
        return rf"\once \set chordNameExceptions = {own} {text}".replace("#{ {", r"#{ \notemode {")


def _distinct(steps: Iterable[Step]) -> tuple[Step, ...]:
    """LilyPond has one note for each step, so a second ninth or fifth moves by an octave."""
    own: dict[int, int] = {}
    for number, alter in sorted(steps):
        if number in own:
            number += -_OCTAVE if number > _OCTAVE else _OCTAVE
        own[number] = alter
    return tuple(sorted(own.items()))


def _as_steps(steps: Sequence[Step]) -> str:
    """The first figure stands for all the thirds up to it.

    >>> _as_steps([(3, -1), (5, 0), (9, 0)]), _as_steps([(4, 0), (5, 0), (7, 1)])
    ('3-.5.9', '1.4.5.7+')
    """
    figures = [f"{number}{'+' * alter}{'-' * -alter}" for number, alter in steps]
    return ".".join(figures if steps[0][0] == 3 else ["1", *figures])


def _entry(steps: Sequence[Step], suffix: str) -> str:
    names = [
        pitch_name("CDEFGAB"[(number - 1) % _OCTAVE], alter - (number == 7), 3 + number // 8)
        for number, alter in steps
    ]
    return rf"<c {' '.join(names)}>1-\markup {quoted(suffix)}"
