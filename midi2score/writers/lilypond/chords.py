"""Chord symbols in LilyPond's chord mode, which names and transposes them itself."""

from collections.abc import Sequence
from itertools import pairwise

from music21 import harmony
from music21.pitch import Pitch

from midi2score.writers.lilypond.walk import StaffBar
from midi2score.writers.lilypond.words import duration, pitch_name, quoted

# By MusicXML's kind. LilyPond leaves the eleventh out of a thirteenth unless it is named.
_MODIFIERS = {
    "major": "",
    "minor": "m",
    "augmented": "aug",
    "diminished": "dim",
    "dominant": "7",
    "major-seventh": "maj7",
    "minor-seventh": "m7",
    "diminished-seventh": "dim7",
    "augmented-seventh": "aug7",
    "half-diminished": "m7.5-",
    "major-minor": "m7+",
    "major-sixth": "6",
    "minor-sixth": "m6",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "m9",
    "dominant-11th": "11",
    "major-11th": "maj11",
    "minor-11th": "m11",
    "dominant-13th": "13",
    "major-13th": "maj13",
    "minor-13th": "m13",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "power": "1.5",
}
_MODIFIERS |= {name: _MODIFIERS.get(kind, "") for kind, name in harmony.CHORD_ALIASES.items()}
# The same chords, in a form that further steps can follow.
_AS_STEPS = {"": "3.5", "m": "m5", "aug": "3.5+", "dim": "m5-", "sus2": "1.2.5", "sus4": "1.4.5"}


def chords_line(bars: Sequence[StaffBar]) -> list[str]:
    texts = []
    for bar in bars:
        chords = {tick: mark for tick, mark in bar.marks if isinstance(mark, harmony.ChordSymbol)}
        ticks = sorted({0, bar.length, *chords}) if chords else []
        texts.append(" ".join(_chord(chords.get(a), duration(b - a)) for a, b in pairwise(ticks)))
    return texts


def _chord(symbol: harmony.ChordSymbol | None, length: str) -> str:
    """
    >>> _chord(harmony.ChordSymbol("B-m7/F"), "2"), _chord(harmony.ChordSymbol("Cadd9"), "1")
    ('bes2:m7/f', 'c1:3.5.9')
    """
    if symbol is None:
        return f"s{length}"
    if isinstance(symbol, harmony.NoChord):
        return f"r{length}"
    modifier = _MODIFIERS.get(symbol.chordKind, "")
    added, removed = "", []
    for change in symbol.getChordStepModifications():
        if change.modType == "subtract":
            removed.append(str(change.degree))
        else:
            alter = change.interval.semitones if change.interval else 0
            added += f".{change.degree}{'+' if alter > 0 else '-' if alter else ''}"
    if added or removed:
        modifier = (
            _AS_STEPS.get(modifier, modifier) + added + "^" * bool(removed) + ".".join(removed)
        )
    root, bass = (pitch_name(one.step, int(one.alter)) for one in (symbol.root(), symbol.bass()))
    text = f"{root}{length}" + f":{modifier}" * bool(modifier) + f"/{bass}" * (bass != root)
    if symbol.chordKind in _MODIFIERS:
        return text
    name = (
        _printed(symbol.root())
        + symbol.chordKindStr
        + f"/{_printed(symbol.bass())}" * (bass != root)
    )
    return rf"\once \override ChordName.text = {quoted(name)} {text}"  # a kind that has no notes


def _printed(pitch: Pitch) -> str:
    return pitch.step + "♯" * int(pitch.alter) + "♭" * -int(pitch.alter)
