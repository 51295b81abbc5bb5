"""Choose the enharmonic side of each passage: G sharp major or A flat major.

Each span's local key is known by its sound, which leaves two ways to write it. A conditional
random field, fitted to editors' choices, gives the chance of each. Its costs are for the key,
for the key against the signature, for the names that the notes would get, for those names against
the signature, and for each step from one span's key to the next.
"""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.network import Matrix
from midi2score.spelling.learned import line
from midi2score.spelling.learned.trunk import fitted

REACH = 20  # fifths: names, keys and steps further from 0 than this cost the same
# A key within this many fifths of the signature belongs on its side. The fitted costs alone are
# too weak to hold it there when the signature is a rare one, so the other side pays more (nats).
NEAR_SIGNATURE, DEFIANCE_COST = 2, 3.0
FLAT_SIDE = np.argsort(line.KEY_SOUND[:24])  # each sound's row on the flat side
LOWEST_DEGREE = np.array([-4, -5])  # of the twelve usual names, from a major and a minor tonic


class Lookups(NamedTuple):
    """Where each span's costs lie in the tables. The axis after the spans is the side."""

    key: Ints  # spans x 2
    key_in_signature: Ints
    name: Ints  # spans x 2 x 12
    name_in_signature: Ints
    step: Ints  # spans x 2 x 2: from the last span's side to this one's


def look_up(sound: Ints, signature: Ints) -> Lookups:
    """The table entries for spans whose local keys and signatures are given."""
    key = FLAT_SIDE[sound][:, None] + np.array([0, 24])
    fifths, minor = line.KEY_FIFTHS[key], line.KEY_MINOR[key]
    lowest = (line.KEY_TONIC[key] + LOWEST_DEGREE[minor])[..., None]
    name = (np.arange(12) - lowest) % 12 + lowest
    previous = np.concatenate([fifths[:1], fifths[:-1]])
    new_signature = np.diff(signature, prepend=signature[0]) != 0
    step = np.minimum(np.abs(fifths[:, None] - previous[..., None]), 2 * REACH)
    return Lookups(
        key,
        2 * _entry(fifths - signature[:, None]) + minor,
        _entry(name),
        _entry(name - signature[:, None, None]),
        2 * step + new_signature[:, None, None],
    )


def _entry(fifths: Ints) -> Ints:
    return np.clip(fifths, -REACH, REACH) + REACH


def class_shares(pitch: Ints, span: Ints) -> Matrix:
    """The share of each span's notes at each place on the circle of fifths."""
    counts = np.bincount(12 * span + line.circle(pitch), minlength=12 * (span[-1] + 1))
    table = counts.reshape(-1, 12).astype(np.float32)
    shares: Matrix = table / table.sum(1, keepdims=True)
    return shares


def choose_sides(
    sound: Ints, signature: Ints, shares: Matrix, *, printed: bool = True
) -> tuple[Ints, Floats]:
    """Each span's local key, as a row of `line.KEY_FIFTHS`, and the chance of that side.

    A signature that will be `printed` binds the keys near it; a mere guess does not.
    """
    tables, at = fitted("priors"), look_up(sound, signature)
    names = tables["name"][at.name] + tables["name_in_signature"][at.name_in_signature]
    costs = tables["key"][at.key] + tables["key_in_signature"][at.key_in_signature]
    costs += (names * shares[:, None]).sum(2)
    distance = np.abs(line.KEY_FIFTHS[at.key] - signature[:, None])
    costs += printed * DEFIANCE_COST * (distance[:, ::-1] <= NEAR_SIGNATURE)
    links = np.exp(-(tables["step"][at.step] + costs[:, None]).astype(np.float64))
    links[0] = np.exp(-costs[0])
    forward = _odds(links.reshape(-1, 4))
    backward = _odds(links[:0:-1].transpose(0, 2, 1).reshape(-1, 4))
    odds = np.multiply(forward[1:], backward[::-1])
    return at.key[:, 0] + 24 * (odds > 1), np.maximum(odds, 1) / (1 + odds)


def _odds(links: Floats) -> list[float]:
    """The odds of the sharp side before the first link and after each."""
    odds = [1.0]
    for flat_flat, flat_sharp, sharp_flat, sharp_sharp in links.tolist():
        odds.append((flat_sharp + odds[-1] * sharp_sharp) / (flat_flat + odds[-1] * sharp_flat))
    return odds


def keys_around(key: Ints) -> Ints:
    """For each key, the rows of all 24 sounds, each on the side that is nearest to that key."""
    return np.clip(key // 2 * 2 - 12, 0, 24)[:, None] + np.arange(24)
