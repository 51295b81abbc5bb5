"""Apply the corrections of single notes to a finished transcription.

No stage before this one sees them, so each changes its own notes, and only what must change in
their bars. They apply in a fixed order, whatever the order in which they were made.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from midi2score.corrections import timing
from midi2score.corrections.checking import ids_of
from midi2score.corrections.voicing import Voicing
from midi2score.model.corrections import Corrections, by_row
from midi2score.model.editing import in_order, with_rows
from midi2score.model.rhythm import Rhythm, TimedNotes
from midi2score.model.transcription import Doubt, WrittenPart

# The tables that edit notes, and the doubts that each settles.
SETTLES: Mapping[str, Sequence[Doubt]] = {
    "left_out": (),
    "graces": (Doubt.ONSET, Doubt.VALUE),
    "non_graces": (Doubt.ONSET,),
    "grids": (Doubt.ONSET,),
    "moves": (Doubt.ONSET,),
    "hands": (Doubt.STAFF, Doubt.VOICE),
    "voices": (Doubt.VOICE,),
    "values": (Doubt.VALUE,),
    "names": (Doubt.NAME,),
    "confirmed": tuple(Doubt),
}


def edited(part: WrittenPart, timed: TimedNotes, rhythm: Rhythm, said: Corrections) -> WrittenPart:
    """The part may come back with no notes."""
    ids = ids_of(part)
    rows = {table: by_row(getattr(said, table), ids) for table in SETTLES}
    if not any(rows.values()):
        return part
    assert part.played is not None
    release = np.zeros(len(part.played))
    release[timed.source] = timed.onset + timed.held
    voicing = Voicing(part.notes, release[part.notes.source], rhythm.bars)
    notes, drums = voicing.notes, part.instrument.drums

    for chord in voicing.chords([*rows["left_out"]]):
        voicing.lift(chord, must_close=drums)
    for table, own in rows.items():
        rows[table] = {row: what for row, what in own.items() if voicing.present[row]}
    timing.set_graces(voicing, rows["graces"], rows["non_graces"])
    if rows["moves"] or rows["grids"]:
        seconds = part.played.onset_seconds[notes.source]
        played = timing.played_ticks(seconds, rhythm.clock, rhythm.bars)
        timing.set_onsets(voicing, rows["moves"], rows["grids"], played, rhythm.bars)
    hands = rows["hands"] if part.instrument.staves > 1 else {}
    _set_voices(voicing, hands, rows["voices"], rows["values"], drums=drums)
    voicing.finish()
    _set_hands_of_graces(voicing, hands)

    fifths = part.fifths.copy()
    for row, name in rows["names"].items():
        if not drums and (7 * name - notes.pitch[row]) % 12 == 0:
            fifths[row] = name
    for table, doubts in SETTLES.items():
        notes.doubts[np.ix_([*rows[table]], [*doubts])] = 0
    whole = replace(part, notes=notes, fifths=fifths)
    return in_order(with_rows(whole, np.flatnonzero(voicing.present)))


def _set_voices(
    voicing: Voicing,
    hands: Mapping[int, int],
    voices: Mapping[int, int],
    values: Mapping[int, int],
    *,
    drums: bool,
) -> None:
    notes = voicing.notes
    staff, voice, value = notes.printed_staff, notes.voice.copy(), notes.value.copy()
    for column, table in ((staff, hands), (voice, voices), (value, values)):
        column[[*table]] = [*table.values()]
    voicing.fixed[[*values]], voicing.pinned[[*voices]] = True, True
    crosses = staff != notes.printed_staff
    moved = voicing.full() & (crosses | (voice != notes.voice) | (value != notes.value))
    labels = staff, np.where(voicing.pinned, voice, -1), np.where(voicing.fixed, value, 0)
    chords = list(voicing.chords(np.flatnonzero(moved).tolist(), *labels))
    for rows in chords:
        voicing.lift(rows)
    for rows in sorted(chords, key=lambda rows: not voicing.pinned[rows[0]]):
        row = rows[0]
        place = voicing.place_of(row)._replace(value=int(value[row]), staff=int(staff[row]))
        if drums and not voicing.pinned[row]:  # a hit ends by the next of its hand or foot
            voicing.fixed[rows] = False
            chord = voicing.full() & (notes.onset == place.onset) & (notes.voice == voice[row])
            voicing.lift(rows := np.union1d(rows, np.flatnonzero(chord)))
        given = drums or voicing.pinned[row]
        voicing.put(rows, place._replace(voice=int(voice[row]) if given else None))
    for rows in chords:
        if crosses[rows[0]]:
            voicing.lengthen(rows)


def _set_hands_of_graces(voicing: Voicing, hands: Mapping[int, int]) -> None:
    """It leads to a note of that hand, if there is one. Else it is only printed there."""
    notes = voicing.notes
    for row, staff in hands.items():
        if notes.grace[row] and notes.printed_staff[row] != staff:
            there = (notes.onset == notes.onset[row]) & (notes.printed_staff == staff)
            if len(mains := np.flatnonzero(voicing.full() & there)):
                voicing.lead_to(row, mains[np.abs(notes.pitch[mains] - notes.pitch[row]).argmin()])
            else:
                notes.crossed[row] ^= True
