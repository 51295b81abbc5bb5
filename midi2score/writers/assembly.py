"""Put the factory's objects together as a music21 Score."""

from collections.abc import Hashable, Iterator
from fractions import Fraction

from music21 import layout, note, spanner, stream
from music21.base import Music21Object

from midi2score.model.score import ROUNDED_TUPLETS, Event, LinkEnd, Mark, Measure, Score
from midi2score.model.signatures import QUARTER
from midi2score.writers.factory import heading, marks, notes
from midi2score.writers.internals import Placed, fill, holding
from midi2score.writers.symbols import notehead_of, symbol_of, voice_number
from midi2score.writers.timeline import Point, timeline

# music21 has no place for these, so they go in a note's `groups`: the side that its voice keeps
# to, and that it is printed on the other staff of a grand staff.
SIDE_GROUPS = {"up": "upper-voice", "down": "lower-voice"}
CROSSED_GROUP = "other-staff"
# And this in a measure's: what is printed in place of its notes.
SHORTHAND_GROUPS = {
    "beats": "beat-slashes",
    "rhythm": "rhythm-slashes",
    "one bar": "one-bar-repeat",
    "first of two": "two-bar-repeat-start",
    "second of two": "two-bar-repeat-end",
}


def assemble(score: Score) -> stream.Score:
    parts = [
        [_StaffBuilder(score, listed, index).build() for index in range(len(listed.part.staves))]
        for listed in heading.listed_parts(score)
    ]
    groups = [
        holding(layout.StaffGroup(symbol="bracket" if part.staves[-1].tuning else "brace"), staves)
        for part, staves in zip(score.parts, parts, strict=True)
        if len(staves) > 1
    ]
    groups += [
        holding(heading.make_bracket(score, members), [parts[index][0] for index in members])
        for members in score.brackets
    ]
    built = stream.Score()
    contents = [heading.make_metadata(score), heading.make_layout(score.page)]
    contents += [*(staff for staves in parts for staff in staves), *groups]
    fill(built, [(0, element) for element in contents], in_order=False)
    built.atSoundingPitch = not any(part.instrument.semitones for part in score.parts)
    return built


def _exact_times(measure: Measure) -> dict[int, Fraction]:
    """For the ticks that are rounded."""
    figures = (event.figure for events in measure.voices.values() for event in events)
    return {
        figure.start: tuplet.exact(tuplet.printed(figure.start))
        for figure in figures
        if (tuplet := figure.tuplet) and tuplet.actual in ROUNDED_TUPLETS
    }


class _StaffBuilder:
    """Builds one staff from left to right, and keeps the spanners that have not ended."""

    def __init__(self, score: Score, listed: heading.ListedPart, index: int) -> None:
        self.score, self.listed, self.part, self.index = score, listed, listed.part, index
        self.staff = listed.part.staves[index]
        self.points = timeline(score, listed.part, index)
        self.drums = heading.make_drums(listed)
        self.spanners: list[spanner.Spanner] = []
        self.open: dict[Hashable, spanner.Spanner] = {}

    def build(self) -> stream.Part:
        score, played, alone = self.score, self.part.instrument, len(self.part.staves) == 1
        staff = stream.Part() if alone else stream.PartStaff()
        staff.id = self.listed.id if alone else f"{self.listed.id}-Staff{self.index + 1}"
        staff.partName, staff.partAbbreviation = played.name, played.abbreviation or None
        staff.style.printPartName = self.part.named  # type: ignore[attr-defined]
        staff.style.printPartAbbreviation = len(score.parts) > 1  # type: ignore[attr-defined]
        staff.atSoundingPitch = not played.semitones
        status = staff.streamStatus
        status.accidentals = status.beams = status.tuplets = True
        measures = [self._measure(place) for place in range(len(score.bars))]
        contents: list[Placed] = [(0, heading.make_instrument(self.listed))]
        contents += zip([bar.start for bar in score.bars], measures, strict=True)
        contents += [(0, line) for line in (*self.spanners, *self._over_bars(measures))]
        fill(staff, contents, in_order=False)
        return staff

    def _measure(self, place: int) -> stream.Measure:
        bars, frame = self.score.bars, self.score.frames[place]
        made = stream.Measure(number=frame.number)
        if not frame.counted:
            made.showNumber = stream.enums.ShowNumber.NEVER
            made.numberSuffix = f"X{place}" if place else None
        missing = (bars[place].metre.length - bars[place].length) / QUARTER
        made.paddingLeft, made.paddingRight = (
            (missing, 0.0) if bars[place].pickup else (0.0, missing)
        )
        contents: list[Placed] = [(0, sign) for sign in self._signatures(place)]
        if frame.opens:
            kind = layout.PageLayout if frame.opens == "page" else layout.SystemLayout
            contents.append((0, kind(isNew=True)))
        if shorthand := self.staff.measures[place].shorthand:
            made.groups.append(SHORTHAND_GROUPS[shorthand])
        exact = _exact_times(self.staff.measures[place])
        for voice, events in self.staff.measures[place].voices.items():
            line = stream.Voice(id=voice_number(self.index, voice))
            timed = [
                (exact.get(e.figure.start, e.figure.start), self._note(e, voice)) for e in events
            ]
            fill(line, timed, in_order=True)
            contents.append((0, line))
        for point in self.points.get(place, ()):
            offset = exact.get(point.offset, point.offset)
            contents += [(offset, element) for element in self._point(point)]
        contents.sort(key=lambda placed: (placed[0], placed[1].classSortOrder))
        fill(made, contents, in_order=True)
        left, right = marks.make_barlines(frame)
        if left is not None:
            made.leftBarline = left
        if right is not None:
            made.rightBarline = right
        return made

    def _signatures(self, place: int) -> Iterator[Music21Object]:
        bars = self.score.bars
        if not place and self.staff.tuning:
            yield heading.make_tablature(self.part)
        if place in self.part.keys:
            yield marks.make_key(self.part.keys[place])
        if not place or bars[place - 1].metre != bars[place].metre:
            yield marks.make_metre(bars[place].metre)

    def _point(self, point: Point) -> Iterator[Music21Object]:
        above = marks.dynamics_above(self.part)
        if isinstance(point, Mark):
            yield marks.make_mark(point, above)
        elif point.kind == "una corda":
            yield marks.make_soft_pedal(point)
        else:
            if point.text:
                yield marks.make_dashed_words(point)
            yield (anchor := spanner.SpannerAnchor())
            if point.role == "start":
                self._start(point.kind, marks.make_line(point, above), anchor)
            else:
                self._stop(point.kind, anchor)

    def _note(self, event: Event, voice: int) -> note.GeneralNote:
        made = notes.make_note(symbol_of(event), [*map(notehead_of, event.heads)], self.drums)
        if event.side:
            made.groups.append(SIDE_GROUPS[event.side])
        if event.crossed:
            made.groups.append(CROSSED_GROUP)
        if event.marks:
            for end in event.marks.links:
                if end.end == "start":
                    self._start((voice, end.kind, end.verse), notes.make_link(end), made)
                else:
                    self._stop((voice, end.kind, end.verse), made)
            if (tremolo := event.marks.tremolo) and tremolo.kind == "start":
                self._start((voice, "tremolo"), notes.make_tremolo(tremolo.strokes), made)
            elif tremolo and tremolo.kind == "stop":
                self._stop((voice, "tremolo"), made)
        for syllable in event.lyrics:
            made.lyrics.append(notes.make_lyric(syllable))
            if syllable.extended:
                end = LinkEnd("extender", "start", verse=syllable.verse)
                self._start((voice, end.kind, end.verse), notes.make_link(end), made)
        return made

    def _start(self, key: Hashable, line: spanner.Spanner, first: Music21Object) -> None:
        self.open[key] = holding(line, [first])
        self.spanners.append(line)

    def _stop(self, key: Hashable, last: Music21Object) -> None:
        holding(self.open.pop(key), [last])

    def _over_bars(self, measures: list[stream.Measure]) -> Iterator[spanner.Spanner]:
        """The brackets of endings, and the multi-bar rests."""
        frames = self.score.frames
        for place, frame in enumerate(frames):
            if (ending := frame.ending) and ending.first:
                last = next(
                    i for i in range(place, len(frames)) if (e := frames[i].ending) and e.last
                )
                bracket = spanner.RepeatBracket(number=ending.numbers)
                yield holding(bracket, measures[place : last + 1])
            if frame.long_rest:
                rests = [one.voices[0].elements[0] for one in measures[place:][: frame.long_rest]]
                yield holding(spanner.MultiMeasureRest(useSymbols=False), rests)
