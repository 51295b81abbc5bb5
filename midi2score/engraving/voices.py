"""Lay one voice's notes into bars, as tied chords, grace notes and rests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from midi2score.engraving.beams import EIGHTH, join
from midi2score.engraving.figures import Style, write_bar
from midi2score.engraving.metre import Shape
from midi2score.model.rhythm import Sign
from midi2score.model.score import Event, Figure, Head
from midi2score.model.signatures import Bar
from midi2score.model.transcription import Lyric

# Where a sign goes on a note that is written as several tied ones. The others go on the first.
ON_EVERY = Sign.TREMOLO.value
ON_LAST = Sign.STACCATO.value
ON_CHORDS = Sign.ROLLED.value  # and never on a single note
NUMBERED_TUPLETS = 2  # at least so many of a run show their number, and all in its first bar


class Note(NamedTuple):
    onset: int
    end: int
    grace: int
    signs: int
    head: Head
    lyrics: tuple[Lyric, ...]


@dataclass(slots=True)
class Chord:
    onset: int
    end: int = 0
    heads: list[Head] = field(default_factory=list)
    signs: int = 0
    lyrics: tuple[Lyric, ...] = ()
    graces: dict[int, list[Head]] | None = None  # by place before the chord


def gather_chords(notes: Sequence[Note]) -> list[Chord]:
    """The chords of a voice whose notes are in order of onset, and then from the lowest."""
    chords: list[Chord] = []
    chord = Chord(-1)
    for onset, end, grace, signs, head, lyrics in notes:
        if onset != chord.onset:
            chord.end = min(chord.end, onset)
            chord = Chord(onset)
            chords.append(chord)
        if lyrics:
            chord.lyrics = _joined(chord.lyrics + lyrics)
        if grace:
            chord.graces = chord.graces or {}
            chord.graces.setdefault(grace, []).append(head)
        else:
            chord.heads.append(head)
            chord.signs |= signs
            if end > chord.end:
                chord.end = end
    return chords


def _joined(lyrics: tuple[Lyric, ...]) -> tuple[Lyric, ...]:
    """One lyric for each verse."""
    verses: dict[int, Lyric] = {}
    for lyric in lyrics:
        before = verses.get(lyric.verse)
        verses[lyric.verse] = (
            lyric._replace(text=f"{before.text} {lyric.text}") if before else lyric
        )
    return tuple(verses.values())


def write_voice(
    chords: Sequence[Chord], bars: Sequence[Bar], shapes: Sequence[Shape], style: Style
) -> dict[int, list[Event]]:
    """The events of each bar in which the voice sounds. They fill the bar."""
    sounding: dict[int, list[Chord]] = defaultdict(list)
    index, bar_end = 0, bars[0].end
    for chord in chords:
        while chord.onset >= bar_end:
            index += 1
            bar_end = bars[index].end
        sounding[index].append(chord)
        while chord.end > bar_end and style.ties:
            index += 1
            bar_end = bars[index].end
            sounding[index].append(chord)
    written = {i: _events(held, bars[i], shapes[i], style) for i, held in sounding.items()}
    _hide_repeated_numbers(written, bars)
    return written


def _events(chords: list[Chord], bar: Bar, shape: Shape, style: Style) -> list[Event]:
    origin = bar.start
    stretches = [(chord.onset - origin, chord.end - origin) for chord in chords]
    stretches[0] = (max(stretches[0][0], 0), stretches[0][1])
    stretches[-1] = (stretches[-1][0], min(stretches[-1][1], bar.length))
    events = []
    for figure, index in write_bar(shape, tuple(stretches), style):
        if index is None:
            events.append(Event(figure, []))
            continue
        chord = chords[index]
        tied_on = origin + figure.end < chord.end and style.ties
        signs = chord.signs & ~ON_LAST if tied_on else chord.signs
        if len(chord.heads) == 1:
            signs &= ~ON_CHORDS
        if origin + figure.start > chord.onset:
            heads = [Head(head.step, head.alter, head.doubtful) for head in chord.heads]
            events.append(Event(figure, heads, True, tied_on, signs & (ON_EVERY | ON_LAST)))
            continue
        if chord.graces:
            events += _grace_notes(chord.graces, figure.start)
        lyrics = tuple(lyric[:4] for lyric in chord.lyrics)
        events.append(Event(figure, chord.heads, False, tied_on, signs, lyrics))  # type: ignore[arg-type]
    return events


def _grace_notes(graces: Mapping[int, list[Head]], offset: int) -> list[Event]:
    """One grace note is an eighth. Several are beamed sixteenths."""
    chords = [graces[place] for place in sorted(graces, reverse=True)]
    if len(chords) == 1:
        return [Event(Figure(offset, offset, EIGHTH), chords[0])]
    figure = Figure(offset, offset, EIGHTH // 2)
    beamed = zip(chords, join([figure] * len(chords)), strict=True)
    return [Event(figure._replace(beams=beams), heads) for heads, beams in beamed]


def _hide_repeated_numbers(written: Mapping[int, list[Event]], bars: Sequence[Bar]) -> None:
    """In a long run of even, beamed tuplets, only the first ones show their number."""
    kind, run_start, run_end = None, 0, -1
    for index, events in written.items():
        bar = bars[index]
        members = defaultdict(list)
        for event in events:
            if event.figure.tuplet:
                members[event.figure.tuplet].append(event)
        for tuplet, group in members.items():
            even = all(e.heads and e.figure.value == tuplet.unit for e in group)
            if not even or group[0].figure.bracket:
                continue
            start, length = bar.start + tuplet.start, tuplet.end - tuplet.start
            if (tuplet.actual, length) != kind or start != run_end:
                kind, run_start = (tuplet.actual, length), start
            run_end = start + length
            if run_start <= bar.start - NUMBERED_TUPLETS * length:
                for event in group:
                    event.numbered = False
