"""Write the measures of a part: the signatures and barlines, around the voices."""

from collections.abc import Iterator

from midi2score.model.score import Score
from midi2score.model.signatures import QUARTER
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.musicxml import marks
from midi2score.writers.musicxml.notes import NoteWriter
from midi2score.writers.musicxml.text import leaf
from midi2score.writers.musicxml.voices import VoiceWriter


class PartWriter:
    def __init__(self, score: Score, listed: heading.ListedPart, notes: NoteWriter) -> None:
        self.score, self.part = score, listed.part
        self.voices = VoiceWriter(score, listed, notes)

    def measures(self) -> Iterator[str]:
        for place, frame in enumerate(self.score.frames):
            label = f'number="{frame.number}"'
            if not frame.counted:
                suffix = f"X{place}" if place else ""
                label = f'number="{frame.number}{suffix}" implicit="yes"'
            left = right = ""
            opening = marks.break_text(frame.opens) if frame.opens else ""
            if frame.barline != "plain" or frame.opens_repeat or frame.ending:
                left, right = marks.barline_texts(frame)
            # The next bar's clefs: written after the barline, MuseScore 3 would print them there.
            yield (
                f"    <measure {label}>\n{opening}{left}{self._attributes(place)}"
                f"{self.voices.text(place)}{marks.attributes(self._clefs(place + 1))}{right}"
                "    </measure>\n"
            )

    def _attributes(self, place: int) -> str:
        """What stands at the start of a bar."""
        bars, keys = self.score.bars, self.part.keys
        text = marks.key_text(keys[place]) if place in keys else ""
        metre, before = bars[place].metre, bars[place - 1].metre
        if not place or (metre is not before and metre != before):
            text += marks.metre_text(metre)
        if not place:
            text = marks.attribute(leaf("divisions", QUARTER)) + text + self._staves()
        for number, staff in enumerate(self.part.staves, 1):
            now, was = staff.measures[place].shorthand, staff.measures[place - 1].shorthand
            if now != (was := was if place else None):
                text += marks.shorthand_text(was, now, number if len(self.part.staves) > 1 else 0)
        if count := self.score.frames[place].long_rest:
            text += marks.long_rest_text(count)
        return marks.attributes(text)

    def _staves(self) -> str:
        """What the first bar says of the staves."""
        staves = self.part.staves
        text = marks.attribute(leaf("staves", len(staves))) if len(staves) > 1 else ""
        if staves[-1].tuning and len(staves) > 1:
            text += marks.attribute(leaf("part-symbol", "bracket"))
        elif len(staves) == 3:  # an organ's brace is for the manuals
            brace = leaf("part-symbol", "brace")
            brace.attrib.update({"top-staff": "1", "bottom-staff": "2"})
            text += marks.attribute(brace)
        text += self._clefs(0)
        if staves[-1].tuning:
            text += marks.attribute(
                marks.staff_details(heading.make_tablature(self.part), len(staves))
            )
        if (transposition := heading.make_transposition(self.part.instrument)) is not None:
            text += marks.attribute(internals.export_attribute(transposition))
        return text

    def _clefs(self, place: int) -> str:
        """Those that open a bar."""
        text = ""
        for staff in self.voices.staves:
            for point in staff.points.get(place, ()):
                if point.kind == "clef" and not point.offset:
                    text += marks.clef_text(point.text, staff.context.staff)
        return text
