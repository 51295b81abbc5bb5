"""The drums of a part: their names, and the table of their places and heads."""

from collections.abc import Sequence

from music21 import instrument, note

from midi2score.model.score import MIDDLE_LINE
from midi2score.parts.drums import GENERAL_MIDI, drum
from midi2score.writers.factory.notes import heads_of
from midi2score.writers.lilypond.walk import StaffBar, notes_of

_HEADS = {"normal": "default", "x": "cross", "circle-x": "xcircle"}


def drum_name(head: note.NotRest) -> str:
    played = head.storedInstrument
    assert isinstance(played, instrument.UnpitchedPercussion)
    return drum(played.percMapPitch or 0, played.midiProgram or 0).short_name


def kit_table(variable: str, bars: Sequence[StaffBar]) -> str:
    """Define the variable as the table, after naming the drums that LilyPond does not know."""
    used = {
        drum_name(head): head
        for timed in notes_of(bars)
        for head in heads_of(timed.note)
        if isinstance(head, note.Unpitched)
    }
    known = {drum(number).short_name for number in GENERAL_MIDI}
    lines = [f"drumPitchNames.{name} = #'{name}" for name in sorted(used.keys() - known)]
    lines.append(f"{variable} = #(alist->hash-table `(")
    for name, head in sorted(used.items()):
        place = head.displayPitch().diatonicNoteNum - 1 - MIDDLE_LINE["percussion"]
        row = f"(,(assq-ref drumPitchNames '{name}) {_HEADS.get(head.notehead, head.notehead)}"
        about = head.storedInstrument and head.storedInstrument.instrumentName
        lines.append(f"  {row} #f {place})  ; {about}")
    return "\n".join([*lines, "))"])
