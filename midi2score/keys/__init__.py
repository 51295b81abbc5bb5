"""The key stage: each bar's signature, and each passage's local key. See docs/keys.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, starmap

import numpy as np

from midi2score.keys import doubts, signatures, stated
from midi2score.keys.guessing import KeySearch
from midi2score.keys.line import SIGNATURES
from midi2score.keys.network import KeyEvidence, weigh_evidence
from midi2score.keys.spans import Spans, cut_spans
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.guesses import RunnerUp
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
    ids: Ints  # of the played notes
    pitch: Ints
    onset: Floats  # seconds
    duration: Floats
    bar: Ints
    signature: Ints
    minor: Bools
    spans: Spans
    evidence: KeyEvidence


@dataclass(frozen=True, eq=False)
class Keys:
    changes: tuple[KeyChange, ...]  # the signatures to print
    guessed: bool  # whether any was inferred
    notes: Pitched | None  # None if there are only drums
    warnings: tuple[str, ...] = ()
    search: KeySearch | None = None  # None if every key was known
    opening_is_given: bool = False  # by the user

    @cached_property
    def doubts(self) -> tuple[float, ...]:
        """For each of `changes`, the share of its music that may be under a wrong signature."""
        return tuple(
            max(0.0, 1 - float(probabilities[key.fifths + 7]))
            for (_, key), (_, probabilities) in zip(self.changes, self._sections, strict=True)
        )

    @cached_property
    def runners_up(self) -> tuple[RunnerUp, ...]:
        """Other keys for the opening, the likeliest first."""
        if not self.notes or self.opening_is_given:
            return ()
        spans, probabilities = self._sections[0]
        sounds = self.notes.evidence.sounds[spans]
        return doubts.other_openings(self.changes[0].key, probabilities, sounds)

    @cached_property
    def _sections(self) -> list[tuple[slice, Floats]]:
        """For each of `changes`, its spans and their mean probabilities of `SIGNATURES`."""
        bar = self.notes.bar[self.notes.spans.firsts] if self.notes else np.zeros(0)
        bounds = [*np.searchsorted(bar, [start for start, _ in self.changes]).tolist(), len(bar)]
        probabilities = doubts.signature_probabilities(self.search) if self.search else np.zeros(0)
        sections = []
        for (_, key), spans in zip(self.changes, starmap(slice, pairwise(bounds)), strict=True):
            own, sure = probabilities[spans], np.equal(SIGNATURES, key.fifths).astype(float)
            sections.append((spans, own.mean(0) if len(own) else sure))
        return sections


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
    ids = np.concatenate([p.notes.id[v.source] for p, v in zip(parts, voiced, strict=True)])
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

    given, in_file = stated.given_keys(options, rhythm), stated.file_keys(performance.keys, rhythm)
    corrected = stated.corrected_keys(options.corrections.keys, ids, notes.onset, rhythm)
    by_staff, span_bar = any(event.by_staff for event in performance.keys), bar[spans.firsts]
    passages = signatures.known_passages(in_file, given, evidence, span_bar, by_staff=by_staff)
    changes, search = signatures.settle_keys(passages, corrected, evidence, spans, span_bar)
    changes = signatures.without_early(changes, given + corrected)
    in_force = np.searchsorted([change.bar for change in changes], bar, "right") - 1
    signature = np.array([key.fifths for _, key in changes])[in_force]
    minor = np.array([key.mode == "minor" for _, key in changes])[in_force]
    found = Pitched(rows, ids[rows], pitch, onset, duration, bar, signature, minor, spans, evidence)
    opening, printed = changes[0].key, signatures.printed_keys(changes)
    known = {key.fifths for _, key in given + in_file + corrected}
    guessed = any(key is None for _, key in passages) and not set(printed) <= {*given, *corrected}
    warnings = () if opening.fifths in known else _other_side(opening)
    opening_is_given = any(start <= bar[0] for start, _ in given + corrected)
    return Keys(printed, guessed, found, warnings, search, opening_is_given)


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
