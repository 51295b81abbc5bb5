"""Give each guitar and bass a tuning, and each of its notes a string."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from midi2score.arranging.fingering import FRETS, Moment, Stop, choose_strings
from midi2score.model.editing import runs
from midi2score.model.performance import Effect
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, bar_numbers
from midi2score.model.transcription import Tablature, Technique, Transcription, WrittenPart
from midi2score.options.arranging import MOST_STRINGS, Tuning, tuning

LOWEST_GUITAR_TOP = 55  # a tuning whose highest string is under this MIDI number is a bass's
# For a part that goes below its usual strings: the first of these that reaches.
LOWER_TUNINGS = {
    "standard": ("drop-d", "drop-c", "seven-string"),
    "bass": ("bass-drop-d", "five-string-bass"),
}
USUAL_QUARTER_SECONDS = 0.5  # for notes that nobody played
_NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


def with_tablature(
    music: Transcription, asked: Sequence[Tuning], *, all_parts: bool = True
) -> tuple[Transcription, list[str]]:
    """Of the tunings that are asked for, guitars take the last guitar's, and basses a bass's."""
    parts, warnings = [], []
    for part in music.parts:
        wanted = all_parts if part.instrument.tab is None else part.instrument.tab
        if wanted and part.instrument.strings and part.instrument.staves == 1:
            part = _fingered(part, _tuning(part, asked))
            warnings += _unplayable(part, music)
        parts.append(part)
    if not any(part.tablature for part in parts):
        warnings.append(
            "there is no guitar or bass for --tab; name one with --track-option N:instrument=guitar"
        )
    return replace(music, parts=tuple(parts)), warnings


def _tuning(part: WrittenPart, asked: Sequence[Tuning]) -> Tuning:
    usual = part.instrument.strings
    for given in reversed(asked):
        alike = (given[0] < LOWEST_GUITAR_TOP) == (usual[0] < LOWEST_GUITAR_TOP)
        # A guitar's tuning is not meant for the banjo beside it.
        if alike and (usual in map(tuning, LOWER_TUNINGS) or len(given) <= len(usual) + 1):
            return given
    lower = next((names for name, names in LOWER_TUNINGS.items() if tuning(name) == usual), ())
    choices = [usual, *map(tuning, lower)]
    return min(choices, key=lambda strings: int(np.sum(part.notes.pitch < min(strings))))


def _fingered(part: WrittenPart, open_strings: Tuning) -> WrittenPart:
    """Frets are counted from the capo."""
    capo = part.instrument.capo
    strings = tuple(pitch + capo for pitch in open_strings)
    chosen = choose_strings(_stops(part, strings), list(_moments(part)), strings)
    techniques = part.techniques
    if strings != part.instrument.strings:
        tuned = "tuning: " + " ".join(_NAMES[pitch % 12] for pitch in reversed(open_strings))
        said = [tuned] * (open_strings != part.instrument.strings) + [f"capo {capo}"] * bool(capo)
        words = ", ".join(said)
        first = next((mark for mark in techniques if mark.onset == 0), Technique(0, ""))
        opening = first._replace(text=", ".join(filter(None, [words, first.text])))
        techniques = (opening, *(mark for mark in techniques if mark.onset))
    return replace(part, tablature=Tablature(strings, chosen), techniques=techniques)


def _stops(part: WrittenPart, strings: Tuning) -> list[Stop]:
    """A note keeps the string that the file gives it, if it can be played there."""
    pitch, played, source = part.notes.pitch, part.played, part.notes.source
    if played is None:
        return [Stop(own) for own in pitch.tolist()]
    string = np.where(played.string[source] <= len(strings), played.string[source], 0)
    fret = pitch - np.array(strings)[string - 1]
    string[(fret < 0) | (fret > FRETS) | (pitch != played.pitch[source])] = 0
    fretted = (played.bend[source] > 0) | (played.effects[source] & Effect.SLIDE.value > 0)
    return list(map(Stop, pitch.tolist(), string.tolist(), (fretted & (string == 0)).tolist()))


def _moments(part: WrittenPart) -> Iterator[Moment]:
    notes, played = part.notes, part.played
    seconds = notes.onset * (USUAL_QUARTER_SECONDS / QUARTER)
    slides = np.zeros(len(notes), bool)
    if played is not None:
        seconds = played.onset_seconds[notes.source]
        slides = played.effects[notes.source] & Effect.SLIDE.value > 0
    onsets, ends = notes.onset.tolist(), (notes.onset + notes.value).tolist()
    sounding: tuple[int, ...] = ()
    for first, stop in zip(
        *(edges.tolist() for edges in runs(notes.onset, notes.grace)), strict=True
    ):
        held = tuple(row for row in sounding if ends[row] > onsets[first])
        sliding = tuple(row for row in sounding if slides[row] and row not in held)
        sounding = (*range(first, stop), *held[:MOST_STRINGS])
        yield Moment(float(seconds[first]), sounding, stop - first, sliding[-1:])


def _unplayable(part: WrittenPart, music: Transcription) -> list[str]:
    if part.tablature is None or not len(onsets := part.notes.onset[part.tablature.strings == 0]):
        return []
    bar = bar_numbers(music.bars)[bar_at(music.bars, onsets)[0]]
    return [
        f"{part.instrument.name}: notes out of reach are on the staff but not in the tablature: "
        f"{len(onsets):,}, first in bar {bar}"
    ]
