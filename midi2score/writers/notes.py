"""Make the music21 note, chord or rest for an event."""

from functools import cache

from music21 import articulations, beam, chord, duration, expressions, instrument, note, percussion
from music21.pitch import Accidental as Alteration
from music21.pitch import Pitch
from music21.tie import Tie

from midi2score.engraving.beams import beam_count
from midi2score.model.rhythm import Sign
from midi2score.model.score import Accidental, Event, Figure, Head
from midi2score.model.signatures import QUARTER
from midi2score.parts.drums import drum

DOUBT_COLOUR = "#D55E00"  # a vermilion that readers with any colour vision can tell from black
# music21 has no place for the side that a voice keeps to, so it goes in the note's `groups`.
SIDE_GROUPS = {"up": "upper-voice", "down": "lower-voice"}
TREMOLO_BEAMS = 3  # strokes and beams together: 32nds

_LETTERS = ("C", "D", "E", "F", "G", "A", "B")
_ALTERATIONS = {-2: "double-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}
_HOOKS = {"forward hook": ("partial", "right"), "backward hook": ("partial", "left")}
_ORNAMENTS = {
    Sign.ROLLED.value: expressions.ArpeggioMark,
    Sign.TRILL.value: expressions.Trill,
    Sign.MORDENT.value: expressions.Mordent,
    Sign.SHORT_TRILL.value: expressions.InvertedMordent,
    Sign.TURN.value: expressions.Turn,
}


@cache
def note_value(ticks: int, dots: int = 0) -> duration.DurationTuple:
    """music21's name for a plain value with dots."""
    value: duration.DurationTuple = duration.durationTupleFromTypeDots(
        duration.convertQuarterLengthToType(ticks / QUARTER), dots
    )
    return value


class NoteMaker:
    """Makes the notes of one part, and keeps an instrument for each drum that they use."""

    def __init__(self) -> None:
        self.drums: dict[int, instrument.UnpitchedPercussion] = {}

    def make(self, event: Event) -> note.GeneralNote:
        figure, heads = event.figure, event.heads
        length = _duration(figure, event.numbered)
        made: note.GeneralNote
        if not heads:
            made = note.Rest(duration=length, fullMeasure=not figure.value)
        else:
            made = self._sounding(event, length)
        if event.side:
            made.groups.append(SIDE_GROUPS[event.side])
        return made

    def _sounding(self, event: Event, length: duration.Duration) -> note.NotRest:
        heads = [self._head(head, length) for head in event.heads]
        if event.tied_back or event.tied_on:
            for head in heads:
                head.tie = Tie(_TIES[event.tied_back, event.tied_on])
        made: note.NotRest
        if len(heads) == 1:
            made = heads[0]
        elif event.heads[0].drum is None:
            made = chord.Chord(heads, duration=length)  # type: ignore[arg-type]
        else:
            made = percussion.PercussionChord(heads, duration=length)
        made.stemDirection = event.stem
        for number, kind in enumerate(event.figure.beams, 1):
            shape, direction = _HOOKS.get(kind, (kind, None))
            made.beams.beamsList.append(beam.Beam(shape, direction, number))
        if event.signs:
            _add_signs(made, event)
        for _, text, syllabic, verse in event.lyrics:
            made.lyrics.append(note.Lyric(text, verse + 1, syllabic=syllabic, applyRaw=True))
        return made

    def _head(self, head: Head, length: duration.Duration) -> note.NotRest:
        octave, letter = divmod(head.step, 7)
        made: note.NotRest
        if head.drum is None:
            pitch = Pitch(step=_LETTERS[letter], octave=octave)  # type: ignore[arg-type]
            if head.alter or head.accidental is not Accidental.NONE:
                pitch.accidental = _alteration(head)
            made = note.Note(pitch, duration=length)
        else:
            made = note.Unpitched(duration=length, storedInstrument=self._drum(head.drum))
            made.displayStep, made.displayOctave = _LETTERS[letter], octave  # type: ignore[assignment]
            made.notehead = drum(head.drum).head
        if head.doubtful:
            made.style.color = DOUBT_COLOUR
        return made

    def _drum(self, number: int) -> instrument.UnpitchedPercussion:
        if number not in self.drums:
            made = self.drums[number] = instrument.UnpitchedPercussion()
            made.instrumentName, made.instrumentAbbreviation = drum(number).name, None
            made.percMapPitch = number
        return self.drums[number]


def _alteration(head: Head) -> Alteration:
    made = Alteration(_ALTERATIONS[head.alter])
    made.displayStatus = head.accidental is not Accidental.NONE
    if head.accidental is Accidental.CAUTIONARY:
        made.displayType = "always"
    return made


def _duration(figure: Figure, numbered: bool) -> duration.Duration:
    if not figure.value:
        return duration.Duration(figure.end / QUARTER)
    value = note_value(figure.value, figure.dots)
    if figure.start == figure.end:
        grace = duration.GraceDuration(durationTuple=value)
        grace.slash = not figure.beams
        return grace
    made = duration.Duration(durationTuple=value)
    if tuplet := figure.tuplet:
        unit = note_value(tuplet.unit)
        ratio = duration.Tuplet(tuplet.actual, tuplet.normal, unit, unit, bracket=figure.bracket)
        ratio.placement = None  # type: ignore[assignment]
        ratio.tupletActualShow = "number" if numbered else None
        if figure.start == tuplet.start:
            ratio.type = "start"
        elif figure.end == tuplet.end:
            ratio.type = "stop"
        made.appendTuplet(ratio)
    return made


def _add_signs(made: note.NotRest, event: Event) -> None:
    made.expressions += [kind() for sign, kind in _ORNAMENTS.items() if event.signs & sign]
    if event.signs & Sign.TREMOLO.value:
        tremolo = expressions.Tremolo()
        tremolo.numberOfMarks = max(1, TREMOLO_BEAMS - beam_count(event.figure.value))
        made.expressions.append(tremolo)
    if event.signs & Sign.STACCATO.value:
        made.articulations.append(articulations.Staccato())
