"""The key stage: each bar's signature, and each passage's local key. See docs/keys.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.keys.network import Evidence, weigh_evidence
from midi2score.keys.signatures import given_keys, printed_keys, settle_keys, stated_keys
from midi2score.keys.spans import Spans, cut_spans
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.signatures import Key
from midi2score.model.transcription import KeyChange, VoicedNotes
from midi2score.options import Options

GRACE_SECONDS = 0.07  # how long each grace note is taken to sound, ahead of its main note
BAND_PROGRAMS = {*range(26, 32), *range(33, 40)}  # electric guitars, electric and synth basses
CLOSED_HI_HAT = 42  # which a kit has, and an orchestra's percussion has not


@dataclass(frozen=True, eq=False)
class Pitched:
    """The notes of all parts but the drums, in order of onset, with what is known of their keys."""

    rows: Ints  # among the notes of all parts, end to end
    pitch: Ints
    onset: Floats  # seconds
    duration: Floats
    signature: Ints
    minor: Bools
    spans: Spans
    evidence: Evidence


@dataclass(frozen=True, eq=False)
class Keys:
    changes: tuple[KeyChange, ...]  # the signatures to print
    guessed: bool  # whether any was inferred
    notes: Pitched | None  # None if there are only drums
    warnings: tuple[str, ...] = ()


def find_keys(
    parts: Sequence[PlayedPart],
    voiced: Sequence[VoicedNotes],
    rhythm: Rhythm,
    performance: Performance,
    options: Options,
) -> Keys:
    """Choose the key signatures from the notes of all parts together."""
    notes = VoicedNotes.join(voiced)
    pitched = [not part.instrument.drums for part in parts]
    rows = np.flatnonzero(np.repeat(pitched, [len(part) for part in voiced]))
    if not len(rows):
        return Keys((KeyChange(0, options.key or Key(0)),), False, None)
    rows = rows[np.lexsort((notes.pitch[rows], -notes.grace[rows], notes.onset[rows]))]
    pitch, tick = notes.pitch[rows], notes.onset[rows]
    start = rhythm.clock.to_seconds(tick.astype(float))
    end = rhythm.clock.to_seconds((tick + notes.value[rows]).astype(float))
    onset = np.maximum.accumulate(start - GRACE_SECONDS * notes.grace[rows])
    duration = np.maximum(end - start, GRACE_SECONDS)
    bar = bar_at(rhythm.bars, tick)
    spans = cut_spans(onset, bar)
    evidence = weigh_evidence(pitch, onset, duration, spans)
    if any(map(_plays_in_a_band, parts)):
        evidence = evidence._replace(popular=True)

    given, stated = given_keys(options, rhythm), stated_keys(performance.keys, rhythm)
    by_staff = any(event.by_staff for event in performance.keys)
    changes, guessed = settle_keys(
        given, stated, evidence, spans, bar[spans.firsts], by_staff=by_staff
    )
    in_force = np.searchsorted([change.bar for change in changes], bar, "right") - 1
    signature = np.array([key.fifths for _, key in changes])[in_force]
    minor = np.array([key.mode == "minor" for _, key in changes])[in_force]
    found = Pitched(rows, pitch, onset, duration, signature, minor, spans, evidence)
    opening = changes[0].key
    known = {key.fifths for _, key in given + stated}
    warnings = () if opening.fifths in known else _other_side(opening)
    return Keys(printed_keys(changes), guessed, found, warnings)


def _other_side(key: Key) -> tuple[str, ...]:
    """Six sharps and six flats sound alike, and editors write both."""
    if abs(key.fifths) != 6:
        return ()
    other = Key(-key.fifths, key.mode)
    return (f"the key is written as {key}, but could as well be {other}: use --key '{other}'",)


def _plays_in_a_band(part: PlayedPart) -> bool:
    if part.instrument.drums:
        return bool((part.notes.pitch == CLOSED_HI_HAT).any())
    return part.instrument.program in BAND_PROGRAMS
