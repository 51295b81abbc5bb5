"""Take a part through the hands, then each staff through values, voices and staccato."""

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Doubt, VoicedNotes
from midi2score.options import Options
from midi2score.rhythm.grid.quantize import allowed_steps
from midi2score.voices.lines import LEFT_OUT, decode_lines
from midi2score.voices.networks import Beliefs, lower_staff_odds, staff_beliefs
from midi2score.voices.passage import Passage, Setting
from midi2score.voices.staccato import find_staccato

# Judgements.
STRUMMED_NOTES = 2.5  # in a guitar's mean chord, from which it is written as one voice
RARE_TUPLETS = 0.02  # of a part's onsets: with fewer, a release alone opens no tuplet


def voice_part(
    part: PlayedPart, timed: TimedNotes, rhythm: Rhythm, options: Options, *, live: bool
) -> VoicedNotes:
    """Every note comes back, but for a unison that no voice is left to hold."""
    full = timed.take(timed.grace == 0)
    passage = _passage(part, full, rhythm)
    setting = Setting.of(passage, rhythm.bars, live=live)
    doubts = np.zeros((len(full), len(Doubt)))
    doubts[:, Doubt.ONSET] = full.doubt
    staff, doubts[:, Doubt.STAFF] = _staves(part, full, passage, setting, options.split_point)
    value, voice, signs = np.zeros_like(staff), np.zeros_like(staff), full.signs.copy()
    strummed = len(full) >= STRUMMED_NOTES * len(setting.onsets)
    chordal = part.ringing or (strummed and part.instrument.family == "guitar")
    voices = 1 if chordal else options.max_voices
    for number in np.unique(staff).tolist():
        rows = np.flatnonzero(staff == number)
        notes = passage.take(rows)
        beliefs = staff_beliefs(notes, setting, number if part.instrument.staves == 2 else -1)
        beliefs = _without_lone_tuplets(beliefs, notes, setting)
        beliefs = _on_grid(beliefs, notes, setting, options)
        value[rows], voice[rows] = decode_lines(notes, beliefs, voices)
        if part.instrument.family != "percussion":  # a mallet's note is as long as it rings
            signs[rows] |= Sign.STACCATO * find_staccato(notes, value[rows], voice[rows], live=live)
        chances = np.exp(beliefs.value_scores) * (beliefs.values == value[rows, None])
        doubts[rows, Doubt.VALUE] = np.maximum(0, 1 - chances.sum(axis=1))
    voiced = VoicedNotes(
        full.pitch, full.source, full.onset, value, full.grace, staff, voice, signs, doubts
    )
    return _with_graces(voiced.take(voice != LEFT_OUT), timed.take(timed.grace > 0))


def _passage(part: PlayedPart, notes: TimedNotes, rhythm: Rhythm) -> Passage:
    ticks = notes.onset.astype(float)
    pace = (rhythm.clock.to_seconds(ticks + QUARTER) - rhythm.clock.to_seconds(ticks)) / QUARTER
    pedalled = _pedalled(part, part.notes.release_seconds[notes.source])
    return Passage(notes.pitch, notes.onset, notes.held, np.maximum(pace, 1e-9), pedalled)


def _pedalled(part: PlayedPart, seconds: Floats) -> Bools:
    downs = np.sort([press.down_seconds for press in part.pedal])
    ups = np.sort([press.up_seconds for press in part.pedal])
    return np.searchsorted(downs, seconds) > np.searchsorted(ups, seconds)


def _staves(
    part: PlayedPart, notes: TimedNotes, passage: Passage, setting: Setting, split_point: int | None
) -> tuple[Ints, Floats]:
    """Each note's staff, and the chance that it is the wrong one."""
    sure = np.zeros(len(notes))
    if part.instrument.staves == 1:
        return np.zeros(len(notes), np.int64), sure
    if split_point is not None:
        return (notes.pitch < split_point).astype(np.int64), sure
    if part.staff is not None:
        return part.staff[notes.source], sure
    odds = lower_staff_odds(passage, setting).astype(float)
    return (odds > 0).astype(np.int64), (1 - np.tanh(np.abs(odds) / 2)) / 2


def _without_lone_tuplets(beliefs: Beliefs, notes: Passage, setting: Setting) -> Beliefs:
    """In a part with next to no tuplets, rule out the values that would need one to themselves."""
    plain = QUARTER // 32
    if np.mean(setting.onsets % plain > 0) >= RARE_TUPLETS:
        return beliefs
    ends = notes.onset[:, None] + beliefs.values
    lone = (ends % plain > 0) & (notes.onset % plain == 0)[:, None]
    lone[lone] = ~np.isin(ends[lone], setting.onsets)
    return beliefs.without(lone)


def _on_grid(beliefs: Beliefs, notes: Passage, setting: Setting, options: Options) -> Beliefs:
    """Rule out the values that end where the user's grid and tuplets have no point."""
    if options.grid is None and options.tuplets is None:
        return beliefs
    ends = notes.onset[:, None] + beliefs.values
    phase = ends - setting.downbeats[setting.bar_of(ends)]
    allowed = (phase[..., None] % allowed_steps(options) == 0).any(axis=-1)
    allowed |= np.isin(ends, notes.onset) | (ends == setting.ends[-1])
    return beliefs.without(~allowed)


def _with_graces(full: VoicedNotes, graces: TimedNotes) -> VoicedNotes:
    """A group of grace notes joins the note at its onset that it comes nearest to."""
    if not len(graces):
        return full
    main = np.zeros(len(graces), np.int64)
    for row in np.lexsort((graces.grace, graces.onset)).tolist():
        onset = graces.onset[row]
        first, end = np.searchsorted(graces.onset, (onset, onset + 1))
        nearer = first + np.flatnonzero(graces.grace[first:end] == graces.grace[row] - 1)
        if len(nearer):
            main[row] = main[nearer[np.abs(graces.pitch[nearer] - graces.pitch[row]).argmin()]]
        else:
            first, end = np.searchsorted(full.onset, (onset, onset + 1))
            main[row] = first + np.abs(full.pitch[first:end] - graces.pitch[row]).argmin()
    small = VoicedNotes(
        graces.pitch,
        graces.source,
        graces.onset,
        np.zeros(len(graces), np.int64),
        graces.grace,
        full.staff[main],
        full.voice[main],
        graces.signs,
    ).doubting(Doubt.ONSET, graces.doubt)
    both = VoicedNotes.join([full, small])
    return both.take(np.lexsort((both.pitch, -both.grace, both.onset)))
