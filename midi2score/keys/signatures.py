"""Settle each bar's signature and mode, between the user's word, the file's and the notes."""

from itertools import pairwise

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys.guessing import choose_signatures
from midi2score.keys.network import Evidence
from midi2score.keys.spans import Spans
from midi2score.model.columns import Ints
from midi2score.model.performance import KeyEvent
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import Key, bar_numbers
from midi2score.model.transcription import KeyChange
from midi2score.options import Options

# The mean chance that the key network must give a file's signature for it to stand. Sequencers
# write C major unasked, so that alone needs the most: in pop, too much to hide a last chorus in
# another key. All are judgements, the first two guided by held-back music.
LEAST_CHANCE_OF_DEFAULT, LEAST_CHANCE_OF_DEFAULT_IN_POP = 0.4, 0.95
LEAST_CHANCE_OF_LIKELY_C = 0.05  # in a brief piece, or where each staff's track states it
LEAST_CHANCE_OF_CHOICE = 0.005  # for any other signature, with those a fifth either way
BRIEF_SPANS = 16  # with fewer, the notes say little, and a chosen signature is never overruled
EDGE_SPANS, EDGE_WEIGHT = 4, 0.5  # how far a passage's opening and close decide its mode


def stated_keys(events: tuple[KeyEvent, ...], rhythm: Rhythm) -> list[KeyChange]:
    """The file's keys, each at its nearest barline, the first at bar 0."""
    middles = [bar.start + bar.length / 2 for bar in rhythm.bars]
    bars = np.searchsorted(middles, rhythm.clock.to_ticks(np.array([e.seconds for e in events])))
    by_bar = {int(bar): event.key for bar, event in zip(bars, events, strict=True)}
    changes: list[KeyChange] = []
    for bar, key in by_bar.items():
        if not changes or (bar < len(middles) and key != changes[-1].key):
            changes.append(KeyChange(bar if changes else 0, key))
    return changes


def given_keys(options: Options, rhythm: Rhythm) -> list[KeyChange]:
    """The user's keys, with their bars counted from 0. Those past the end are left out."""
    changes = [KeyChange(0, options.key)] if options.key else []
    if options.later_keys:
        numbers = bar_numbers(rhythm.bars)
        changes += [
            KeyChange(numbers.index(n), key) for n, key in options.later_keys if n in numbers
        ]
    return changes


def settle_keys(
    given: list[KeyChange],
    stated: list[KeyChange],
    evidence: Evidence,
    spans: Spans,
    bar: Ints,
    *,
    by_staff: bool,
) -> tuple[list[KeyChange], bool]:
    """The keys in force, and whether any was inferred. `bar` holds each span's bar."""
    default = [key for _, key in stated] == [Key(0)]
    inferred: Ints | None = None
    changes: list[KeyChange] = []
    passages: list[tuple[int, Key | None]] = [*stated] or [(0, None)]
    given_from = given[0].bar if given else np.inf
    passages = [passage for passage in passages if passage[0] < given_from]
    bounds = np.searchsorted(bar, [*(start for start, _ in passages), given_from]).tolist()
    for (start, key), (first, end) in zip(passages, pairwise(bounds), strict=True):
        chances = evidence.signatures[first:end]
        if key and _fits(
            key, chances, default=default, popular=evidence.popular, by_staff=by_staff
        ):
            # Many programs write "major" whatever the mode, so only "minor" is taken on trust.
            likeliest = _with_mode(key.fifths, evidence.sounds[first:end])
            changes.append(KeyChange(start, key if key.mode == "minor" else likeliest))
            continue
        inferred = choose_signatures(evidence, spans) if inferred is None else inferred
        cuts = first + np.flatnonzero(np.diff(inferred[first:end], prepend=99, append=99))
        for low, high in pairwise(cuts):
            likeliest = _with_mode(int(inferred[low]), evidence.sounds[low:high])
            changes.append(KeyChange(start if low == first else int(bar[low]), likeliest))
    changes = [*printed_keys(changes), *given]
    return [KeyChange(0, changes[0].key), *changes[1:]], inferred is not None


def printed_keys(changes: list[KeyChange]) -> tuple[KeyChange, ...]:
    """The changes that alter the signature, and not only the mode."""
    later = (new for old, new in pairwise(changes) if new.key.fifths != old.key.fifths)
    return (*changes[:1], *later)


def _fits(key: Key, chances: Matrix, *, default: bool, popular: bool, by_staff: bool) -> bool:
    brief = len(chances) < BRIEF_SPANS
    if default and len(chances):
        least = LEAST_CHANCE_OF_DEFAULT_IN_POP if popular else LEAST_CHANCE_OF_DEFAULT
        return bool(
            chances[:, 0].mean() >= (LEAST_CHANCE_OF_LIKELY_C if brief or by_staff else least)
        )
    if brief:
        return True
    near = (key.fifths + np.array([-1, 0, 1])) % 12
    return bool(chances[:, near].sum(1).mean() >= LEAST_CHANCE_OF_CHOICE)


def _with_mode(fifths: int, sounds: Matrix) -> Key:
    """The signature's major key or its minor key, whichever is heard more."""
    if not len(sounds):
        return Key(fifths)
    edges = sounds[:EDGE_SPANS].mean(0) + sounds[-EDGE_SPANS:].mean(0)
    weight = sounds.mean(0) + EDGE_WEIGHT * edges
    minor = weight[2 * ((fifths + 3) % 12) + 1] > weight[2 * (fifths % 12)]
    return Key(fifths, "minor" if minor else "major")
