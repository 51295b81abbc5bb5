"""Settle each bar's signature and mode, between the user's word, the file's and the notes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys import stated
from midi2score.keys.guessing import UNKNOWN, KeySearch, bound_search, free_search
from midi2score.keys.network import KeyEvidence
from midi2score.keys.spans import Spans
from midi2score.model.columns import Ints
from midi2score.model.editing import runs
from midi2score.model.signatures import Key
from midi2score.model.transcription import KeyChange

# Judgements.
EDGE_SPANS, EDGE_WEIGHT = 4, 0.5  # how far a passage's opening and close decide its mode
EARLY_BARS = 8  # a change this soon before the user's, and to the same key, is that one misplaced


class KeyPassage(NamedTuple):
    """From a bar to the next passage."""

    bar: int
    key: Key | None  # None where it is to be inferred


def known_passages(
    in_file: list[KeyChange],
    given: list[KeyChange],
    evidence: KeyEvidence,
    bar: Ints,
    *,
    by_staff: bool,
) -> list[KeyPassage]:
    """The file's keys as far as the notes bear them out, then the options'. `bar` is by span."""
    default = [key for _, key in in_file] == [Key(0)]
    given_from = given[0].bar if given else np.inf
    offered = [KeyPassage(*change) for change in in_file] or [KeyPassage(0, None)]
    offered = [passage for passage in offered if passage.bar < given_from]
    bounds = np.searchsorted(bar, [*(start for start, _ in offered), given_from]).tolist()
    passages = []
    for (start, key), (first, end) in zip(offered, pairwise(bounds), strict=True):
        probabilities = evidence.signatures[first:end]
        if not key or not stated.fits(
            key, probabilities, default=default, popular=evidence.popular, by_staff=by_staff
        ):
            passages.append(KeyPassage(start, None))
        elif key.mode == "minor":  # many programs write "major" whatever the mode
            passages.append(KeyPassage(start, key))
        else:
            passages.append(KeyPassage(start, with_mode(key.fifths, evidence.sounds[first:end])))
    return passages + [KeyPassage(*change) for change in given]


def settle_keys(
    passages: list[KeyPassage],
    corrected: list[KeyChange],
    evidence: KeyEvidence,
    spans: Spans,
    bar: Ints,
) -> tuple[list[KeyChange], KeySearch | None]:
    """The keys in force, and the search for them if one was needed. `bar` is by span."""
    firsts = np.searchsorted(bar, [start for start, _ in passages])
    places = np.searchsorted(bar, [start for start, _ in corrected]).tolist()
    said = {
        span: change for span, change in zip(places, corrected, strict=True) if span < len(spans)
    }
    # A correction at the head of a known passage replaces its key altogether.
    passages = [
        KeyPassage(start, said[first].key if key and first in said else key)
        for (start, key), first in zip(passages, firsts.tolist(), strict=True)
    ]
    changes = {start: key for start, key in passages if key}
    search = None
    if said or len(changes) < len(passages):
        search = free_search(evidence, spans)
        if said or changes:
            fifths = [key.fifths if key else UNKNOWN for _, key in passages]
            known = np.repeat(fifths, np.diff(firsts, append=len(spans)))
            held = {span: key.fifths for span, (_, key) in said.items()}
            search = bound_search(search, evidence, known, held)
        heads = dict(zip(firsts.tolist(), passages, strict=True))
        changes |= _inferred(search.signatures(), heads, evidence.sounds, bar)
    # Where a correction stands in bars without notes, nothing may come between it and them.
    for span, (start, key) in said.items():
        changes |= {other: key for other in changes if start < other <= bar[span]}
    changes |= dict(corrected)
    return [KeyChange(*change) for change in sorted(changes.items())], search


def _inferred(
    signature: Ints, heads: dict[int, KeyPassage], sounds: Matrix, bar: Ints
) -> dict[int, Key]:
    """By bar, the keys of a search that no passage has. `heads` are by their first span."""
    passage, keys = np.searchsorted([*heads], np.arange(len(signature)), "right"), {}
    for first, end in zip(*(edge.tolist() for edge in runs(signature, passage)), strict=True):
        start, key = heads.get(first, (int(bar[first]), None))
        if not key or key.fifths != signature[first]:
            keys[start] = with_mode(int(signature[first]), sounds[first:end])
    return keys


def without_early(changes: list[KeyChange], by_user: list[KeyChange]) -> list[KeyChange]:
    """The changes, less those that the user has put a little later. The first is at bar 0."""
    bars = {bar for bar, _ in by_user}
    kept = changes[:1]
    for change, following in zip(changes[1:], [*changes[2:], None], strict=False):
        early = (
            following
            and following.bar in bars
            and change.bar not in bars
            and following.bar - change.bar <= EARLY_BARS
            and following.key.fifths == change.key.fifths
        )
        if not early:
            kept.append(change)
    return [KeyChange(0, kept[0].key), *kept[1:]]


def printed_keys(changes: list[KeyChange]) -> tuple[KeyChange, ...]:
    """The changes that alter the signature, and not only the mode."""
    later = (new for old, new in pairwise(changes) if new.key.fifths != old.key.fifths)
    return (*changes[:1], *later)


def with_mode(fifths: int, sounds: Matrix) -> Key:
    """The signature's major key or its minor key, whichever is heard more."""
    return Key(fifths, "minor" if minor_share(fifths, sounds) > 0.5 else "major")


def minor_share(fifths: int, sounds: Matrix) -> float:
    """How much a signature's minor key is heard, of its two keys together."""
    if not len(sounds):
        return 0.0
    edges = sounds[:EDGE_SPANS].mean(0) + sounds[-EDGE_SPANS:].mean(0)
    weight = sounds.mean(0) + EDGE_WEIGHT * edges + 1e-9
    major, minor = weight[2 * (fifths % 12)], weight[2 * ((fifths + 3) % 12) + 1]
    return float(minor / (major + minor))
