"""What stands around the notes: signatures, barlines, words, chord symbols and lines."""

from music21 import bar, clef, dynamics, expressions, harmony, key, meter, repeat, spanner, tempo
from music21.base import Music21Object
from music21.duration import Duration

from midi2score.engraving.metre import VALUES
from midi2score.model.score import Frame, Mark, Part
from midi2score.model.signatures import Key, Metre
from midi2score.model.transcription import Harmony
from midi2score.writers.factory.notes import note_value
from midi2score.writers.timeline import LineEnd

# music21 has one class for all words, so their kind goes in its `groups`.
TECHNIQUE, EXPRESSION, SMALL = "technique", "expression", "small"
TEMPO_WORDS, SOFT_PEDAL = "tempo-words", "soft-pedal"

_CLEFS = {
    "treble": clef.TrebleClef,
    "bass": clef.BassClef,
    "alto": clef.AltoClef,
    "tenor": clef.TenorClef,
    "treble_8vb": clef.Treble8vbClef,
    "percussion": clef.PercussionClef,
    "tab": clef.TabClef,
}
_JUMPS = {
    "segno": repeat.Segno,
    "coda": repeat.Coda,
    "To Coda": repeat.Coda,
    "Fine": repeat.Fine,
    "D.C. al Fine": repeat.DaCapoAlFine,
    "D.C. al Coda": repeat.DaCapoAlCoda,
    "D.S. al Fine": repeat.DalSegnoAlFine,
    "D.S. al Coda": repeat.DalSegnoAlCoda,
}
_OCTAVE_LINES = {1: "8va", 2: "15ma", -1: "8vb", -2: "15mb"}


def dynamics_above(part: Part) -> bool:
    """Whether dynamics and hairpins go above the staff, since the words are below it."""
    return part.sung and part.instrument.staves == 1


def make_key(signature: Key) -> key.Key:
    return key.Key(_name(signature.tonic), signature.mode)


def make_metre(metre: Metre) -> meter.TimeSignature:
    return meter.TimeSignature(str(metre))


def make_barlines(frame: Frame) -> tuple[bar.Barline | None, bar.Barline | None]:
    """Those at the start and end of a bar, unless they are plain."""
    left = bar.Repeat("start") if frame.opens_repeat else None
    if frame.barline == "repeat":
        return left, bar.Repeat("end", times=frame.passes if frame.passes > 2 else None)
    return left, None if frame.barline == "plain" else bar.Barline(frame.barline)


def make_mark(mark: Mark, above: bool) -> Music21Object:
    """`above` is from `dynamics_above`."""
    if mark.kind == "clef":
        return _CLEFS[mark.text]()
    if mark.harmony:
        return _chord_symbol(mark.harmony)
    if mark.kind in ("segno", "coda", "jump"):
        sign: repeat.RepeatExpression = _JUMPS[mark.text or mark.kind]()
        if mark.text:
            sign.setText(mark.text)
            sign.useSymbol = False
        return sign
    made: dynamics.Dynamic | tempo.MetronomeMark | expressions.Expression
    if mark.kind == "dynamic":
        made = dynamics.Dynamic(mark.text)
        made.style.absoluteX = made.style.absoluteY = None
        made.placement = "above" if above else "below"
        return made
    if mark.kind == "expression":
        made = _italic(mark.text, EXPRESSION)
        made.placement = "above" if above else "below"
        return made
    if mark.kind in ("tempo", "playback tempo"):
        beat = Duration(durationTuple=note_value(*VALUES[mark.beat]))
        if mark.kind == "tempo":
            made = tempo.MetronomeMark(number=mark.per_minute, referent=beat)
        else:
            made = tempo.MetronomeMark(numberSounding=mark.per_minute, referent=beat)
    elif mark.kind == "words":
        made = expressions.TextExpression(mark.text)
        made.style.fontWeight = "bold"  # type: ignore[attr-defined]
    elif mark.kind in ("bend", "aside"):
        made = _italic(mark.text, SMALL)
        made.style.fontSize = "small"  # type: ignore[attr-defined]
    elif mark.kind == "rehearsal":
        made = expressions.RehearsalMark(mark.text)
        made.style.alignHorizontal = made.style.alignVertical = None  # type: ignore[attr-defined]
    else:
        made = _italic(mark.text, TECHNIQUE if mark.kind == "technique" else TEMPO_WORDS)
    made.placement = "above"  # type: ignore[union-attr]
    return made


def make_soft_pedal(end: LineEnd) -> expressions.TextExpression:
    """Words, and not music21's `PedalMark`, which it would export as the right pedal."""
    made = _italic("una corda" if end.role == "start" else "tre corde", SOFT_PEDAL)
    made.placement = "below"
    return made


def make_words(text: str, above: bool) -> expressions.TextExpression:
    made = expressions.TextExpression(text)
    made.placement = "above" if above else "below"
    return made


def make_dashed_words(end: LineEnd) -> Music21Object:
    """The words at the start of dashes."""
    return make_mark(Mark(end.offset, "tempo words", end.text), above=True)


def make_line(end: LineEnd, above: bool) -> spanner.Spanner:
    """The spanner, which has no ends yet. `above` is from `dynamics_above`."""
    made: spanner.Ottava | spanner.Line | dynamics.DynamicWedge | expressions.PedalMark
    if end.kind == "octave":
        made = spanner.Ottava(type=_OCTAVE_LINES[end.octaves], transposing=False)
        above = end.octaves > 0
    elif end.kind == "dashes":
        made, above = spanner.Line(lineType="dashed", tick="none"), True
    elif end.kind in ("crescendo", "diminuendo"):
        made = dynamics.Crescendo() if end.kind == "crescendo" else dynamics.Diminuendo()
    else:
        # A change of pedal is a release and a press: MuseScore 3 ignores MusicXML's word for it.
        made, above = expressions.PedalMark(), False
        kinds = expressions.PedalType
        made.pedalType = kinds.Sustain if end.kind == "sustain" else kinds.Sostenuto
        made.pedalForm = expressions.PedalForm.Line
    made.placement = "above" if above else "below"
    return made


def _italic(text: str, group: str) -> expressions.TextExpression:
    made = expressions.TextExpression(text)
    made.style.fontStyle = "italic"  # type: ignore[attr-defined]
    made.groups.append(group)
    return made


def _name(fifths: int) -> str:
    """music21's name for a place on the line of fifths.

    >>> _name(-2), _name(6)
    ('B-', 'F#')
    """
    sharps, letter = divmod(fifths + 1, 7)
    return "FCGDAEB"[letter] + "#" * sharps + "-" * -sharps


def _chord_symbol(chord: Harmony) -> harmony.ChordSymbol:
    if chord.kind == "none":
        return harmony.NoChord()
    made = harmony.ChordSymbol(
        root=_name(chord.root),
        bass=None if chord.bass is None else _name(chord.bass),
        kind=harmony.CHORD_ALIASES.get(chord.kind, chord.kind),
        kindStr=chord.suffix,
    )
    for number, alter, kind in chord.degrees:
        made.addChordStepModification(harmony.ChordStepModification(kind, number, alter))
    if (7, 0, "add") in chord.degrees:  # music21 takes it for a major seventh, against MusicXML
        wrong = made.root().transpose("M7").name
        made.pitches = tuple(p.transpose("-A1") if p.name == wrong else p for p in made.pitches)
    return made
