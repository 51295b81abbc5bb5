"""Notes, chords and rests, with their signs and words, and the lines from one to another."""

from collections.abc import Mapping, Sequence
from functools import cache

from music21 import (
    articulations,
    beam,
    chord,
    duration,
    expressions,
    instrument,
    interval,
    key,
    note,
    percussion,
    spanner,
)
from music21.pitch import Accidental as Alteration
from music21.pitch import Pitch
from music21.tie import Tie

from midi2score.model.rhythm import Sign
from midi2score.model.score import Accidental, Beam, EventMarks, HeadMarks, LinkEnd, Syllable
from midi2score.model.signatures import QUARTER
from midi2score.parts.drums import drum
from midi2score.writers.symbols import Notehead, Symbol

DOUBT_COLOUR = "#D55E00"  # a vermilion that readers with any colour vision can tell from black
PLACEMENTS = {"up": "above", "down": "below", None: None}

_LETTERS = ("C", "D", "E", "F", "G", "A", "B")
_ALTERATIONS = {-2: "double-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}
_HOOKS = {"forward hook": ("partial", "right"), "backward hook": ("partial", "left")}
_EXPRESSIONS = {
    Sign.ROLLED.value: expressions.ArpeggioMark,
    Sign.TRILL.value: expressions.Trill,
    Sign.MORDENT.value: expressions.Mordent,
    Sign.SHORT_TRILL.value: expressions.InvertedMordent,
    Sign.TURN.value: expressions.Turn,
}
_ARTICULATIONS = {
    Sign.STACCATO.value: articulations.Staccato,
    Sign.ACCENT.value: articulations.Accent,
}


class Extender(spanner.Spanner):
    """The line after a syllable, to the last note that it is sung on. music21 has none."""

    verse = 1  # the number of the lyric


@cache
def note_value(ticks: int, dots: int = 0) -> duration.DurationTuple:
    """music21's name for a plain value with dots."""
    value: duration.DurationTuple = duration.durationTupleFromTypeDots(
        duration.convertQuarterLengthToType(ticks / QUARTER), dots
    )
    return value


def make_note(
    symbol: Symbol,
    heads: Sequence[Notehead],
    drums: Mapping[int, instrument.UnpitchedPercussion],
) -> note.GeneralNote:
    """A note, a chord or a rest. `drums` has the part's instrument for each drum."""
    length = _duration(symbol)
    made: note.GeneralNote
    if heads:
        own = [_head(head, length, drums) for head in heads]
        made = _sounding(symbol, own, length, is_stemless(symbol, heads[0]))
    else:
        made = note.Rest(duration=length, fullMeasure=not symbol.value.plain)
    if symbol.signs:
        made.expressions += [kind() for bit, kind in _EXPRESSIONS.items() if symbol.signs & bit]
        made.articulations += [kind() for bit, kind in _ARTICULATIONS.items() if symbol.signs & bit]
    if symbol.marks:
        _add_marks(made, symbol.marks)
    return made


def is_stemless(symbol: Symbol, head: Notehead) -> bool:
    """A slash for a beat is, and so is tablature under a staff that has the rhythm."""
    return not symbol.stem and bool(head.marks and (head.marks.string or head.marks.slash))


def heads_of(made: note.GeneralNote) -> Sequence[note.NotRest]:
    """The notes of a chord, a note alone, or none for a rest."""
    if isinstance(made, chord.ChordBase):
        return made.notes
    return (made,) if isinstance(made, note.NotRest) else ()


def make_pitch(step: int, alter: int, accidental: Accidental = Accidental.NONE) -> Pitch:
    octave, letter = divmod(step, 7)
    pitch = Pitch(step=_LETTERS[letter], octave=octave)  # type: ignore[arg-type]
    if alter or accidental:
        pitch.accidental = _alteration(alter, accidental)
    return pitch


def make_beams(kinds: Sequence[Beam]) -> beam.Beams:
    made = beam.Beams()
    for number, kind in enumerate(kinds, 1):
        shape, direction = _HOOKS.get(kind, (kind, None))
        made.beamsList.append(beam.Beam(shape, direction, number))
    return made


def make_lyric(syllable: Syllable) -> note.Lyric:
    return note.Lyric(syllable.text, syllable.verse + 1, syllabic=syllable.syllabic, applyRaw=True)


def make_link(end: LinkEnd) -> spanner.Spanner:
    """A slur, slide, glissando or extender, which has no notes yet."""
    if end.kind == "slur":
        slur = spanner.Slur()
        slur.placement = PLACEMENTS[end.side]
        return slur
    if end.kind == "glissando":
        return spanner.Glissando(lineType="wavy")
    if end.kind == "slide":
        slide = spanner.Glissando(lineType="solid")
        slide.slideType = "continuous"
        return slide
    extender = Extender()
    extender.verse = end.verse + 1
    return extender


def make_tremolo(strokes: int) -> spanner.Spanner:
    """The strokes between two chords, which it does not hold yet."""
    tremolo = expressions.TremoloSpanner()
    tremolo.numberOfMarks = strokes
    return tremolo


def _sounding(
    symbol: Symbol, heads: list[note.NotRest], length: duration.Duration, stemless: bool
) -> note.NotRest:
    if symbol.tied_back or symbol.tied_on:
        for head in heads:
            head.tie = Tie(_TIES[symbol.tied_back, symbol.tied_on])
    made: note.NotRest
    if len(heads) == 1:
        made = heads[0]
    elif isinstance(heads[0], note.Note):
        made = chord.Chord(heads, duration=length)  # type: ignore[arg-type]
    else:
        made = percussion.PercussionChord(heads, duration=length)
    if stemless:  # MuseScore 3 asks each head for its stem.
        for one in (made, *heads):
            one.stemDirection = "noStem"
        return made
    made.stemDirection = symbol.stem
    if symbol.value.beams:
        made.beams = make_beams(symbol.value.beams)
    return made


def _head(
    head: Notehead,
    length: duration.Duration,
    drums: Mapping[int, instrument.UnpitchedPercussion],
) -> note.NotRest:
    made: note.NotRest
    if head.drum is None:
        made = note.Note(make_pitch(head.step, head.alter, head.accidental), duration=length)
    else:
        played = drums[head.drum]
        made = note.Unpitched(duration=length, storedInstrument=played)
        octave, letter = divmod(head.step, 7)
        made.displayStep, made.displayOctave = _LETTERS[letter], octave  # type: ignore[assignment]
        if not (head.marks and head.marks.plain):
            made.notehead = drum(head.drum, played.midiProgram or 0).head
    if head.marks:
        _add_head_marks(made, head.marks)
    return made


def _add_head_marks(made: note.NotRest, marks: HeadMarks) -> None:
    if marks.doubtful:
        made.style.color = DOUBT_COLOUR
    made.noteheadParenthesis = marks.ghost
    if marks.slash:
        made.notehead = "slash"
    if marks.string:
        made.articulations.append(articulations.StringIndication(marks.string))
        made.articulations.append(articulations.FretIndication(marks.fret))
    if marks.bend:  # in MusicXML a pre-bend and a release both count downwards
        up, down = (interval.ChromaticInterval(size) for size in (marks.bend, -marks.bend))
        first = articulations.FretBend(
            bendAlter=down if marks.prebent else up, preBend=marks.prebent
        )
        made.articulations.append(first)
        if marks.released:
            half = made.duration.quarterLength / 2
            made.articulations.append(articulations.FretBend(bendAlter=down, release=half))


def _alteration(alter: int, accidental: Accidental = Accidental.NEEDED) -> Alteration:
    made = Alteration(_ALTERATIONS[alter])
    made.displayStatus = bool(accidental)
    if accidental is Accidental.CAUTIONARY:
        made.displayType = "always"
    return made


def _duration(symbol: Symbol) -> duration.Duration:
    length, plain, dots, ratio, beams = symbol.value
    if not plain:
        return duration.Duration(length / QUARTER)
    value = note_value(plain, dots)
    if not length:
        grace = duration.GraceDuration(durationTuple=value)
        grace.slash = not beams
        return grace
    made = duration.Duration(durationTuple=value)
    if ratio:
        unit = note_value(ratio.unit)
        tuplet = duration.Tuplet(ratio.actual, ratio.normal, unit, unit, bracket=ratio.bracket)
        tuplet.placement = None  # type: ignore[assignment]
        tuplet.tupletActualShow = "number" if symbol.numbered else None
        tuplet.type = ratio.edge
        made.appendTuplet(tuplet)
    elif symbol.marks and symbol.marks.tremolo and symbol.marks.tremolo.kind != "single":
        made.appendTuplet(duration.Tuplet(2, 1, value, value, bracket=False))
    return made


def _add_marks(made: note.GeneralNote, marks: EventMarks) -> None:
    if marks.above is not None or marks.below is not None:
        for sign in made.expressions:
            _alter_ornament(sign, made, marks)
    if marks.tremolo and marks.tremolo.kind == "single":
        tremolo = expressions.Tremolo()
        tremolo.numberOfMarks = marks.tremolo.strokes
        made.expressions.append(tremolo)
    if marks.cue:
        made.style.noteSize = "cue"  # type: ignore[attr-defined]
    if marks.scoop:
        made.articulations.append(articulations.Scoop())
    if marks.fall:
        made.articulations.append(articulations.Falloff())
    if marks.fermata:
        fermata = expressions.Fermata()
        fermata.type = "upright" if marks.fermata == "up" else "inverted"
        made.expressions.append(fermata)


def _alter_ornament(sign: object, made: note.GeneralNote, marks: EventMarks) -> None:
    above, below = (None if n is None else _alteration(n) for n in (marks.above, marks.below))
    if isinstance(sign, expressions.Turn):
        sign.upperAccidental, sign.lowerAccidental = above, below
    elif isinstance(sign, expressions.Mordent):
        sign.accidental = below
    elif isinstance(sign, expressions.Trill | expressions.InvertedMordent):
        sign.accidental = above
    else:
        return
    sign.resolveOrnamentalPitches(made, keySig=key.KeySignature(0))  # or it is not exported
