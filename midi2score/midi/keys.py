"""Choose one key signature where the tracks state several.

Notation programs give each track the signature of its staff, so a clarinet's is a written one.
"""

from collections import defaultdict
from collections.abc import Set

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.signatures import Key

# Trumpets, horn, saxophones, English horn and clarinet.
TRANSPOSING_PROGRAMS = frozenset((56, 59, 60, 64, 65, 66, 67, 69, 71))
# Judgements. A key's merit is the share of the notes in its scale, plus this much of its votes.
VOTE_WEIGHT = 0.3
TRANSPOSING_VOTE = 0.1  # where other tracks have one


def settle_keys(
    stated: dict[tuple[int, int], Key], onset: Ints, pitch: Ints, transposing: Set[int]
) -> tuple[dict[int, Key], dict[int, int]]:
    """The music's keys by tick, and by track how many fifths above it each first signature lies.

    `stated` is keyed by tick and track, and `transposing` holds tracks.
    """
    by_tick: dict[int, dict[int, Key]] = defaultdict(dict)
    for (tick, track), key in sorted(stated.items(), key=lambda item: item[0]):
        by_tick[tick][track] = key
    edges = np.searchsorted(onset, [*by_tick, np.inf]).tolist()
    keys: dict[int, Key] = {}
    above: dict[int, int] = {}
    for index, (tick, offers) in enumerate(by_tick.items()):
        notes = pitch[edges[index] : edges[index + 1]]
        votes = [(key, TRANSPOSING_VOTE if t in transposing else 1.0) for t, key in offers.items()]
        if keys and all(above.get(track) for track in offers):  # a player may change instruments
            votes.append((next(reversed(keys.values())), 1.0))
        keys[tick] = _best(votes, notes if len(notes) else pitch[edges[index] :][:100])
        for track, key in offers.items():
            above.setdefault(track, key.fifths - keys[tick].fifths)
    return keys, above


def _best(votes: list[tuple[Key, float]], pitch: Ints) -> Key:
    """Of equals, the last."""
    support: dict[Key, float] = defaultdict(float)
    for key, weight in reversed(votes):
        support[key] += weight
    if len(support) == 1:
        return votes[0][0]
    total = max(1.0, sum(support.values()))

    def merit(key: Key) -> float:
        in_scale = np.count_nonzero((7 * pitch - key.fifths + 1) % 12 < 7)
        return float(in_scale / max(1, len(pitch)) + VOTE_WEIGHT * support[key] / total)

    return max(support, key=merit)
