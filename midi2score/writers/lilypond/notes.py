"""One note, chord or rest, with all that hangs on it."""

from collections.abc import Iterator

from music21 import articulations, duration, expressions, note, spanner
from music21.pitch import Accidental, Pitch

from midi2score.engraving.beams import beam_count
from midi2score.engraving.metre import VALUES
from midi2score.model.signatures import QUARTER
from midi2score.writers.factory.notes import DOUBT_COLOUR, heads_of
from midi2score.writers.lilypond import words
from midi2score.writers.lilypond.drums import drum_name
from midi2score.writers.lilypond.walk import Timed

_BESIDE_ORNAMENT = r"""#(define-event-function (sign) (markup?) #{{
  -\tweak self-alignment-X #CENTER -\tweak parent-alignment-X #CENTER
  {}^\markup \teeny #sign #}})"""
# Commands of our own. A file defines those that it uses.
COMMANDS = {
    # From LilyPond 2.26 the length is a number, and a moment is ignored.
    "barLength": "#(define-music-function (wholes) (number?) #{\n"
    "  \\set Timing.measureLength =\n"
    "    #(if (ly:version? < '(2 26)) (ly:make-moment wholes) wholes) #})",
    "rhythmSlash": r"\tweak style #'slash \tweak Accidental.stencil ##f \etc",
    "beatSlash": r"\tweak style #'slash \tweak Accidental.stencil ##f \tweak Stem.stencil ##f"
    r" \tweak Flag.stencil ##f \etc",
    "doubt": rf'\tweak color "{DOUBT_COLOUR}" \etc',
    # LilyPond has no sign for a slide into a note, so this draws one beside the head.
    "scoop": "\\once \\override NoteHead.stencil = #(lambda (head)\n"
    "  (ly:stencil-add (ly:note-head::print head)\n"
    "    (make-path-stencil '(moveto -1.8 -1.2 curveto -1 -1.2 -0.5 -0.8 -0.3 -0.2) 0.13 1 1 #f)))",
    "upperNote": _BESIDE_ORNAMENT.format(r"-\tweak script-priority #3000 "),
    "lowerNote": _BESIDE_ORNAMENT.format(
        r"-\tweak outside-staff-priority ##f -\tweak script-priority #-50 "
    ),
}

_SIGNS = {
    expressions.ArpeggioMark: r"\arpeggio",
    expressions.Trill: r"\trill",
    expressions.Mordent: r"\mordent",
    expressions.InvertedMordent: r"\prall",
    expressions.Turn: r"\turn",
}
_ARTICULATIONS = {
    articulations.Staccato: "-.",
    articulations.Accent: "->",
    articulations.Falloff: r"\bendAfter #-4 ",
}
_ACCIDENTALS = {-2: "doubleflat", -1: "flat", 0: "natural", 1: "sharp", 2: "doublesharp"}
_SIDES = {"above": "^", "below": "_", None: ""}


def printed_length(length: duration.Duration) -> int:
    """Ticks in the value that is shown."""
    [(name, dots, _)] = length.components
    plain = round(duration.typeToDuration[name] * QUARTER)
    return 2 * plain - (plain >> dots)


def note_text(timed: Timed, bars: int = 1) -> str:
    """`bars` is how many a whole-bar rest lasts."""
    start, end, made, links = timed
    ticks = end - start
    if isinstance(made, note.Rest) and made.fullMeasure:
        return f"R{words.duration(ticks // bars)}" + f"*{bars}" * (bars > 1) + _signs(made, ticks)
    printed = ticks if ticks and not made.duration.tuplets else printed_length(made.duration)
    if not isinstance(made, note.NotRest):
        return f"r{words.duration(printed)}{_signs(made, printed)}"
    opening = lines = closing = ""
    for line, role in links:
        if isinstance(line, expressions.TremoloSpanner):
            printed = QUARTER >> line.numberOfMarks
            if role == "start":
                opening = rf"\repeat tremolo {ticks // printed} {{ "
            else:
                closing = " }"
        elif isinstance(line, spanner.Slur):
            lines += f"{_SIDES[line.placement]}(" if role == "start" else ")"
        elif isinstance(line, spanner.Glissando) and role == "start":
            lines += r"-\tweak style #'zigzag " * (line.lineType == "wavy") + r"\glissando"
    if any(isinstance(sign, articulations.Scoop) for sign in made.articulations):
        opening += r"\scoop "
    heads = heads_of(made)
    text = " ".join(map(_head, heads))
    if len(heads) > 1 or (made.articulations and _string(made)):
        text = f"<{text}>"
    text += words.duration(printed)
    if made.expressions or made.articulations:
        text += _signs(made, printed)
    if any(isinstance(sign, articulations.FretBend) for h in heads for sign in h.articulations):
        text += r"\bendAfter #3 "
    if (tie := heads[0].tie) and tie.type != "stop":
        text += "~"
    if beams := made.beams.beamsList:
        text += "[" if beams[0].type == "start" else "]" if beams[0].type == "stop" else ""
    return opening + text + lines + closing


def _signs(made: note.GeneralNote, printed: int) -> str:
    text = ""
    for sign in reversed(made.expressions):
        if isinstance(sign, expressions.Tremolo):  # it belongs to the duration
            text = f":{4 << (sign.numberOfMarks + beam_count(VALUES[printed][0]))}{text}"
        elif isinstance(sign, expressions.Fermata):
            text += "_" * (sign.type == "inverted") + r"\fermata"
        else:
            text += _SIGNS[type(sign)] + "".join(_ornament_accidentals(sign))
    return text + "".join(_ARTICULATIONS.get(type(one), "") for one in made.articulations)


def _ornament_accidentals(sign: expressions.Expression) -> Iterator[str]:
    upper: Accidental | None = None
    lower: Accidental | None = None
    if isinstance(sign, expressions.Turn):
        upper, lower = sign.upperAccidental, sign.lowerAccidental
    elif isinstance(sign, expressions.Mordent):
        lower = sign.accidental
    elif isinstance(sign, expressions.Trill | expressions.InvertedMordent):
        upper = sign.accidental
    for command, accidental in (("upperNote", upper), ("lowerNote", lower)):
        if accidental is not None:
            yield rf"\{command} \markup \{_ACCIDENTALS[int(accidental.alter)]}"


def _string(head: note.NotRest) -> str:
    strings = (one for one in head.articulations if type(one) is articulations.StringIndication)
    return "".join(f"\\{string.number}" for string in strings)


def _head(head: note.NotRest) -> str:
    text = _pitch(head.pitch) if isinstance(head, note.Note) else drum_name(head)
    if head.articulations:
        text += _string(head)
    if head.notehead == "slash" and isinstance(head, note.Note):
        text = rf"\{'beat' if head.stemDirection == 'noStem' else 'rhythm'}Slash {text}"
    if head.noteheadParenthesis:
        text = rf"\parenthesize {text}"
    return rf"\doubt {text}" if head.hasStyleInformation and head.style.color else text


def _pitch(pitch: Pitch) -> str:
    accidental = pitch.accidental
    if accidental is None:
        return words.pitch_name(pitch.step, 0, pitch.octave)
    name = words.pitch_name(pitch.step, int(accidental.alter), pitch.octave)
    return f"{name}!" if accidental.displayType == "always" else name
