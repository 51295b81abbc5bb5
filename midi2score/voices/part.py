"""Give a pitched part its staves, voices, values and staccato dots."""

from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Clock, NoteEvidence, Rhythm, Sign, TimedNotes, Unscaled
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Doubt, VoicedNotes
from midi2score.options import Options
from midi2score.rhythm.steps import allowed_steps
from midi2score.voices.deciding import Decisions, Request, decide
from midi2score.voices.features import Layout
from midi2score.voices.followers import with_followers
from midi2score.voices.lines import LEFT_OUT
from midi2score.voices.passage import (
    BarTable,
    Passage,
    PlayedPassage,
    Touch,
    damped_at,
    measure_touch,
)
from midi2score.voices.staccato import find_staccato

STRUMMED_NOTES = 2.5  # in a guitar's mean chord, from which it is written as one voice; a judgement
# A mallet's note is as long as it rings, and a singer's gaps are consonants and breaths.
NO_STACCATO = ("percussion", "voice")


def voice_part(
    part: PlayedPart,
    timed: TimedNotes,
    rhythm: Rhythm,
    options: Options,
    *,
    live: bool,
    evidence: NoteEvidence | None = None,
) -> VoicedNotes:
    """Every note comes back, but for a unison that no voice is left to hold."""
    follows = (timed.grace > 0) | (timed.signs & Sign.SECOND > 0)
    full = timed.take(~follows)
    layout, hand = _hands(part, full, options.split_point)
    notes = passage_of(part, full, rhythm, hand, evidence)
    touch = measure_touch(notes, live=live)
    strummed = len(full) >= STRUMMED_NOTES * len(np.unique(full.onset))
    chordal = part.ringing or (strummed and part.instrument.family == "guitar")
    request = Request(
        layout,
        most_voices=1 if chordal else options.max_voices,
        may_cross=options.split_point is None,
        steps=allowed_steps(options) if options.grid or options.tuplets is not None else None,
    )
    if (
        rhythm.unscaled
        and request.steps is None
        and rhythm.unscaled.ticks(notes.onset).min(initial=0) >= 0
    ):
        decided = _decide_unscaled(notes, rhythm.unscaled, rhythm.bars[-1].end, touch, request)
    else:
        decided = decide(notes, BarTable.of(rhythm.bars), touch, request)

    signs = full.signs.copy()
    if part.instrument.family not in NO_STACCATO:
        for staff in range(part.instrument.staves):
            if len(rows := np.flatnonzero(decided.hand == staff)):
                value, voice = decided.value[rows], decided.voice[rows]
                dots = find_staccato(notes.take(rows), value, voice, by_hand=touch.by_hand)
                signs[rows] |= Sign.STACCATO * (dots & (signs[rows] & Sign.TREMOLO == 0))
    doubts = np.zeros((len(full), len(Doubt)))
    doubts[:, Doubt.ONSET], doubts[:, Doubt.STAFF] = full.doubt, decided.staff_doubt
    doubts[:, Doubt.VOICE], doubts[:, Doubt.VALUE] = decided.voice_doubt, decided.value_doubt
    voiced = VoicedNotes(
        *(full.pitch, full.source, full.onset, decided.value, full.grace),
        *(decided.hand, decided.voice, signs, doubts, decided.crossed),
    )
    followers = timed.take(follows)
    voiced = voiced.take(decided.voice != LEFT_OUT)
    return with_followers(voiced, followers)


def _decide_unscaled(
    notes: Passage, unscaled: Unscaled, end: int, touch: Touch, request: Request
) -> Decisions:
    """Halving or doubling changes every value by just that factor. None lasts past the `end`."""
    assert isinstance(notes, PlayedPassage)
    factor, onset = unscaled.factor, unscaled.ticks(notes.onset)
    before = replace(
        notes,
        onset=onset,
        held=notes.held / factor,
        pace=notes.pace * factor,
        sustained=notes.sustained / factor,
        scale=notes.scale / factor,
    )
    decided = decide(before, BarTable.of(unscaled.bars), touch, request)
    # The onsets of a run are rounded, so a note that ends at one has to be told its tick.
    ends = onset + decided.value
    row = onset.searchsorted(ends).clip(max=len(onset) - 1)
    ends = np.where(onset[row] == ends, notes.onset[row], np.rint(factor * ends + unscaled.origin))
    return replace(decided, value=np.minimum(ends, end).astype(np.int64) - notes.onset)


def passage_of(
    part: PlayedPart,
    notes: TimedNotes,
    rhythm: Rhythm,
    hand: Ints,
    evidence: NoteEvidence | None = None,
) -> Passage:
    """Some of a part's full notes, as the network takes them."""
    ticks = notes.onset.astype(float)
    pace = (rhythm.clock.to_seconds(ticks + QUARTER) - rhythm.clock.to_seconds(ticks)) / QUARTER
    sustained = sustained_ticks(part, notes.source, rhythm.clock)
    columns = notes.pitch, notes.onset, notes.held, np.maximum(pace, 1e-9), sustained, hand
    if evidence is None:
        return Passage(*columns)
    return PlayedPassage(*columns, *(column[notes.source].astype(float) for column in evidence))


def sustained_ticks(part: PlayedPart, source: Ints, clock: Clock) -> Floats:
    """How long the pedal holds each of those played notes after its release."""
    if not part.pedal:
        return np.zeros(len(source))
    releases = part.notes.release_seconds[source]
    downs, ups = np.array([(press.down_seconds, press.up_seconds) for press in part.pedal]).T
    return clock.to_ticks(damped_at(releases, downs, ups)) - clock.to_ticks(releases)


def _hands(part: PlayedPart, notes: TimedNotes, split_point: int | None) -> tuple[Layout, Ints]:
    """What is known of the hands before the network is asked."""
    unknown = np.zeros(len(notes), np.int64)
    if part.instrument.staves == 1:
        return "one staff", unknown
    if split_point is not None:
        return "hands", (notes.pitch < split_point).astype(np.int64)
    return ("merged", unknown) if part.staff is None else ("hands", part.staff[notes.source])
