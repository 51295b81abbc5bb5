"""Place what stands on the notes: lyrics, slurs, fermatas, and a guitar's bends and slides."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST
from midi2score.engraving.marks import printable
from midi2score.engraving.metre import Barring
from midi2score.engraving.pitches import drums_as_drawn
from midi2score.engraving.symbols import Symbols
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign
from midi2score.model.score import (
    Event,
    EventMarks,
    HeadMarks,
    LinkEnd,
    Staff,
    Stem,
    Syllable,
)
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Lyric, WrittenPart
from midi2score.parts.drums import drum

DOUBTFUL = 0.25  # the probability of a wrong note from which `mark_doubts` colours it
LONGEST_SLIDE_GAP = QUARTER  # of rests between a slide and its goal
_ON_EVENTS = (Effect.SLIDE | Effect.SCOOP | Effect.FALL).value
_PLAIN = HeadMarks(plain=True)
_NO_MARKS = EventMarks()


def head_marks(part: WrittenPart, mark_doubts: bool) -> dict[int, HeadMarks]:
    """For the rows of the notes that have any."""
    notes, played = part.notes, part.played
    marks: dict[int, HeadMarks] = {}
    doubtful = notes.doubts.max(axis=1) >= DOUBTFUL if mark_doubts else np.zeros(len(notes), bool)
    effects = bend = np.zeros(len(notes), np.int64)
    if played is not None:
        effects, bend = played.effects[notes.source] & ~_ON_EVENTS, played.bend[notes.source]
    for row in (doubtful | effects | bend).nonzero()[0].tolist():
        effect = Effect(int(effects[row]))
        marks[row] = HeadMarks(
            bool(doubtful[row]),
            Effect.GHOST in effect,
            int(bend[row]),
            Effect.PREBEND in effect,
            Effect.BEND_RELEASE in effect,
        )
    for number, drawn in drums_as_drawn(part).items() if part.instrument.drums else ():
        if drawn.head != drum(number, part.instrument.program).head:
            for row in np.flatnonzero(notes.pitch == number).tolist():
                marks[row] = marks[row]._replace(plain=True) if row in marks else _PLAIN
    return marks


def add_note_marks(
    part: WrittenPart, chords: Chords, symbols: Symbols, events: Sequence[Event]
) -> None:
    """Add the lyrics, slurs and slides. There is an event for each symbol."""
    effects = part.played.effects[part.notes.source] & _ON_EVENTS if part.played else np.zeros(0)
    swept = np.flatnonzero(part.notes.signs & Sign.GLISSANDO.value).tolist()
    if not (part.lyrics or part.slurs or swept or effects.any()):
        return
    notes = np.flatnonzero(symbols.chord != REST)
    chord = chords.of_rows()
    # For each row of the notes, the first and the last of its tied events.
    first: list[int] = notes[symbols.chord[notes].searchsorted(chord)].tolist()
    last: list[int] = notes[symbols.chord[notes].searchsorted(chord, "right") - 1].tolist()
    voice: list[int] = symbols.voice.tolist()

    def in_one_voice(row: int, later: int) -> bool:
        return last[row] < first[later] and voice[last[row]] == voice[first[later]]

    lyrics = [lyric._replace(text=text) for lyric in part.lyrics if (text := printable(lyric.text))]
    melismas = []
    lyrics.sort(key=lambda lyric: (lyric.verse, first[lyric.row], lyric.row))
    for lyric, following in zip_longest(lyrics, lyrics[1:]):
        extended = False
        limit = (
            first[following.row] if following and following.verse == lyric.verse else len(events)
        )
        if (
            lyric.last is not None
            and in_one_voice(lyric.row, lyric.last)
            and last[lyric.last] < limit
        ):
            melismas.append((lyric.row, lyric.last))
            if extended := lyric.syllabic in ("single", "end"):
                _link(events[last[lyric.last]], LinkEnd("extender", "stop", verse=lyric.verse))
        _add_syllable(events[first[lyric.row]], lyric, extended)
    slurs = melismas + [slur for slur in part.slurs if in_one_voice(*slur)]
    _add_slurs(events, [(first[row], last[later]) for row, later in slurs])
    for row in swept:
        goal = min(last[row] + 1, len(events) - 1)
        arrives = events[goal].signs & Sign.GLISSANDO_END.value
        if arrives and goal > last[row] and voice[goal] == voice[last[row]]:
            _link(events[last[row]], LinkEnd("glissando", "start"))
            _link(events[goal], LinkEnd("glissando", "stop"))
    for row in effects.nonzero()[0].tolist():
        effect, opening, closing = Effect(int(effects[row])), events[first[row]], events[last[row]]
        if Effect.SCOOP in effect:
            opening.marks = (opening.marks or _NO_MARKS)._replace(scoop=True)
        if Effect.FALL in effect:
            closing.marks = (closing.marks or _NO_MARKS)._replace(fall=True)
        if Effect.SLIDE in effect and (later := notes.searchsorted(last[row]) + 1) < len(notes):
            goal = notes[later]
            gap = symbols.start[goal] - symbols.end[last[row]]
            if voice[goal] == voice[last[row]] and gap <= LONGEST_SLIDE_GAP:
                _link(closing, LinkEnd("slide", "start"))
                _link(events[goal], LinkEnd("slide", "stop"))


def _add_syllable(event: Event, lyric: Lyric, extended: bool) -> None:
    """An event has one syllable for each verse, so a second one joins the first."""
    verses = {syllable.verse: syllable for syllable in event.lyrics}
    text = f"{verses[lyric.verse].text} {lyric.text}" if lyric.verse in verses else lyric.text
    verses[lyric.verse] = Syllable(text, lyric.syllabic, lyric.verse, extended)
    event.lyrics = tuple(verses[verse] for verse in sorted(verses))


def _add_slurs(events: Sequence[Event], slurs: list[tuple[int, int]]) -> None:
    """Of slurs that overlap, the one listed first is kept."""
    taken: set[int] = set()
    for first, last in slurs:
        if taken.isdisjoint(range(first, last)):
            taken.update(range(first, last))
            side = _slur_side([event for event in events[first : last + 1] if event.heads])
            _link(events[first], LinkEnd("slur", "start", side))
            _link(events[last], LinkEnd("slur", "stop", side))


def _slur_side(events: list[Event]) -> Stem:
    """Away from another voice; else by the heads, and above if the stems differ."""
    below = all(event.stem == "up" for event in events)
    return next((event.side for event in events if event.side), "down" if below else "up")


def _link(event: Event, link: LinkEnd) -> None:
    marks = event.marks or _NO_MARKS
    if link not in marks.links:
        links = (*marks.links, link) if link.end == "start" else (link, *marks.links)
        event.marks = marks._replace(links=links)


def add_fermatas(staves: Sequence[Staff], ticks: Sequence[int], barring: Barring) -> None:
    """One on each staff, or one on each side where its voices both sound."""
    for tick in ticks:
        index = int(barring.ends.searchsorted(tick, "right"))
        if tick < 0 or index == len(barring.bars):
            continue
        offset = tick - barring.bars[index].start
        for number, staff in enumerate(staves):
            held = [
                event
                for voice in staff.measures[index].voices.values()
                for event in voice
                if event.figure.start <= offset < event.figure.end
            ]
            outside: Stem = "down" if number else "up"
            chosen = [event for event in held if event.heads] or held[:1]
            for side, event in {e.side or outside: e for e in reversed(chosen)}.items():
                event.marks = (event.marks or _NO_MARKS)._replace(fermata=side)
