"""The key stage: key signatures, and the written name of every note. See docs/keys.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.keys.fitting import fit_to_local_keys, fit_to_signatures
from midi2score.keys.signatures import settle_keys, stated_keys
from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.signatures import Key
from midi2score.model.transcription import KeyChange, VoicedNotes
from midi2score.options import Options
from midi2score.spelling.learned.signatures import weigh_evidence
from midi2score.spelling.learned.spans import cut_spans
from midi2score.spelling.running import spell_arrays

GRACE_SECONDS = 0.07  # how long a speller hears each grace note, ahead of its main note
VOICES_OF_PART = 8  # four on each of two staves


@dataclass(frozen=True, eq=False)
class Naming:
    fifths: tuple[Ints, ...]  # for each part; drums have zeros
    doubts: tuple[Floats, ...]  # the chance that a name is wrong, given the signature
    keys: tuple[KeyChange, ...]
    guessed: bool  # whether any signature was inferred


def name_notes(
    parts: Sequence[PlayedPart],
    voiced: Sequence[VoicedNotes],
    rhythm: Rhythm,
    performance: Performance,
    options: Options,
) -> Naming:
    """Choose the key signatures, and spell the notes of all parts together."""
    notes = VoicedNotes.join(voiced)
    sizes = [len(part) for part in voiced]
    fifths, doubts = np.zeros(len(notes), np.int64), np.zeros(len(notes))
    keys: tuple[KeyChange, ...] = (KeyChange(0, options.key or Key(0)),)
    guessed = False
    rows = np.flatnonzero(np.repeat([not part.instrument.drums for part in parts], sizes))
    if len(rows):
        rows = rows[np.lexsort((notes.pitch[rows], -notes.grace[rows], notes.onset[rows]))]
        part = np.repeat(np.arange(len(parts)), sizes)[rows]
        fifths[rows], doubts[rows], keys, guessed = _name_pitched(
            notes.take(rows), part, rhythm, performance, options
        )
    cuts = np.cumsum(sizes)[:-1]
    return Naming(tuple(np.split(fifths, cuts)), tuple(np.split(doubts, cuts)), keys, guessed)


def _name_pitched(
    notes: VoicedNotes, part: Ints, rhythm: Rhythm, performance: Performance, options: Options
) -> tuple[Ints, Floats, tuple[KeyChange, ...], bool]:
    start = rhythm.clock.to_seconds(notes.onset.astype(float))
    end = rhythm.clock.to_seconds((notes.onset + notes.value).astype(float))
    onset = np.maximum.accumulate(start - GRACE_SECONDS * notes.grace)
    duration = np.maximum(end - start, GRACE_SECONDS)
    bar = bar_at(rhythm.bars, notes.onset)
    spans = cut_spans(onset, bar)
    evidence = weigh_evidence(notes.pitch, onset, duration, spans)

    keys: tuple[KeyChange, ...]
    if options.key:
        keys, guessed = (KeyChange(0, options.key),), False
    else:
        stated = stated_keys(performance.keys, rhythm)
        keys, guessed = settle_keys(stated, evidence, spans, bar[spans.firsts])
    in_force = np.searchsorted([change.bar for change in keys], bar, "right") - 1
    signature = np.array([key.fifths for _, key in keys])[in_force]
    minor = np.array([key.mode == "minor" for _, key in keys])[in_force]

    voice = VOICES_OF_PART * part + VOICES_OF_PART // 2 * notes.staff + notes.voice
    fifths, confidence = spell_arrays(
        *(notes.pitch, onset, duration, voice, options.speller, options.speller_options),
        signature=signature,
        minor=minor,
    )
    if confidence is None:
        fifths, confidence = fit_to_local_keys(
            fifths, notes.pitch, spans, signature[spans.firsts], evidence
        )
    else:
        fifths = fit_to_signatures(fifths, signature)
    return fifths, np.clip(1 - confidence, 0, 1), keys, guessed
