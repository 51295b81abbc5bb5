"""Give each guitar and bass a tuning, and each of its notes a string."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from midi2score.arranging.fingering import FRETS, Moment, Stop, choose_strings
from midi2score.model.columns import Ints
from midi2score.model.editing import runs
from midi2score.model.performance import Effect
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar, bar_numbers
from midi2score.model.transcription import Tablature, Technique, Transcription, WrittenPart
from midi2score.options.arranging import MOST_STRINGS, Tuning, tuning

LOWEST_GUITAR_TOP = 55  # a tuning whose highest string is under this MIDI number is a bass's
# For a part that goes below its usual strings: the first of these that reaches.
LOWER_TUNINGS = {
    "standard": ("drop-d", "drop-c", "seven-string"),
    "bass": ("bass-drop-d", "five-string-bass"),
}
MOST_STRAY_BARS, STRAY_SHARE = 2, 0.25  # so few bars with lower notes change no tuning
USUAL_QUARTER_SECONDS = 0.5  # for notes that nobody played
_NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


def with_tablature(
    music: Transcription, asked: Sequence[Tuning], *, all_parts: bool = True, alone: bool = False
) -> tuple[Transcription, list[str]]:
    """Of the tunings that are asked for, guitars take the last guitar's, and basses a bass's.

    `alone` is whether the tablature will have no staff above it.
    """
    parts, warnings = [], []
    for part in music.parts:
        wanted = all_parts if part.instrument.tab is None else part.instrument.tab
        if wanted and part.instrument.strings and part.instrument.staves == 1:
            bar = bar_at(music.bars, part.notes.onset)
            part = _fingered(_as_fretted(part), _tuning(part, asked, bar), bar, music.bars)
            warnings += _unplayable(part, music, asked=bool(asked), alone=alone)
        parts.append(part)
    if not any(part.tablature for part in parts):
        warnings.append(
            "there is no guitar or bass for --tab; name one with --track-option N:instrument=guitar"
        )
    return replace(music, parts=tuple(parts)), warnings


def _as_fretted(part: WrittenPart) -> WrittenPart:
    """A bass that was written an octave down must agree with its tablature."""
    if part.instrument.family != "bass" or part.instrument.semitones:
        return part
    own = replace(part.instrument, semitones=-12, steps=-7)
    return replace(part, instrument=own)


def _tuning(part: WrittenPart, asked: Sequence[Tuning], bar: Ints) -> Tuning:
    usual = part.instrument.strings
    for given in reversed(asked):
        alike = (given[0] < LOWEST_GUITAR_TOP) == (usual[0] < LOWEST_GUITAR_TOP)
        # A guitar's tuning is not meant for the banjo beside it.
        if alike and (usual in map(tuning, LOWER_TUNINGS) or len(given) <= len(usual) + 1):
            return given
    lower = next((names for name, names in LOWER_TUNINGS.items() if tuning(name) == usual), ())
    most_strays = min(MOST_STRAY_BARS, STRAY_SHARE * len(set(bar.tolist())))

    def bars_too_low(strings: Tuning) -> float:
        low = part.notes.pitch < min(strings) + part.instrument.capo
        return max(len(set(bar[low].tolist())), most_strays)

    return min([usual, *map(tuning, lower)], key=bars_too_low)


def _fingered(
    part: WrittenPart, open_strings: Tuning, bar: Ints, bars: Sequence[Bar]
) -> WrittenPart:
    """Frets are counted from the capo."""
    capo = part.instrument.capo
    strings = tuple(pitch + capo for pitch in open_strings)
    stops, moments = _stops(part, strings), list(_moments(part))
    chosen = choose_strings(stops, moments, strings)
    if ((usual := _usual_strings(part, stops, chosen, bar, bars)) != chosen).any():
        fixed = [stop._replace(string=own) for stop, own in zip(stops, usual.tolist(), strict=True)]
        chosen = choose_strings(fixed, moments, strings)
    techniques = part.techniques
    if strings != part.instrument.strings:
        tuned = "tuning: " + " ".join(_NAMES[pitch % 12] for pitch in reversed(open_strings))
        said = [tuned] * (open_strings != part.instrument.strings) + [f"capo {capo}"] * bool(capo)
        words = ", ".join(said)
        first = next((mark for mark in techniques if mark.onset == 0), Technique(0, ""))
        opening = first._replace(text=", ".join(filter(None, [words, first.text])))
        techniques = (opening, *(mark for mark in techniques if mark.onset))
    return replace(part, tablature=Tablature(strings, chosen), techniques=techniques)


def _usual_strings(
    part: WrittenPart, stops: Sequence[Stop], chosen: Ints, bar: Ints, bars: Sequence[Bar]
) -> Ints:
    """The strings, with the commonest fingering of a riff in every bar that has it."""
    riffs: dict[Hashable, list[slice]] = defaultdict(list)
    offsets = (part.notes.onset - np.array([own.start for own in bars])[bar]).tolist()
    for rows in map(slice, *(edges.tolist() for edges in runs(bar))):
        riffs[*offsets[rows], *stops[rows]].append(rows)
    usual = chosen.copy()
    for places in riffs.values():
        [(strings, _)] = Counter(tuple(chosen[rows].tolist()) for rows in places).most_common(1)
        for rows in places:
            usual[rows] = strings
    return usual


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


def _unplayable(part: WrittenPart, music: Transcription, *, asked: bool, alone: bool) -> list[str]:
    if part.tablature is None or not (missing := part.tablature.strings == 0).any():
        return []
    bar = bar_numbers(music.bars)[bar_at(music.bars, part.notes.onset[missing])[0]]
    fate = "left out" if alone else "on the staff but not in the tablature"
    low = not asked and part.notes.pitch.min() < min(part.tablature.tuning)
    return [
        f"{part.instrument.name}: notes out of reach are {fate}: {missing.sum():,}, "
        + f"first in bar {bar}"
        + "; --tuning lowers the strings" * bool(low)
    ]
