"""Choose the enharmonic side of each passage: G sharp major or A flat major.

Each span's local key is known by its sound, which leaves two ways to write it. A conditional
random field, fitted to editors' choices, gives the chance of each. It goes from *run* to run of
spans that sound alike, and its state is the side of the run's key, the signature, and the side of
the piece's *home* key. `costs` names all that it weighs.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys import guessing, line
from midi2score.keys.chain import Chain, Paths
from midi2score.keys.line import SIGNATURES
from midi2score.keys.network import Evidence
from midi2score.model.columns import Floats, Ints

REACH = 24  # fifths: names and keys further from 0 than this cost the same
FLAT_SIDE = np.argsort(line.KEY_SOUND[:24])  # each sound's row on the flat side
SIDES = np.array([0, 24])  # from there to its rows on both
LOWEST_DEGREE = np.array([-4, -5])  # of the twelve usual names, from a major and a minor tonic

# Judgements.
PLAIN_FIFTHS = 4  # no side is in doubt if all keys are this near to C and to their signatures
LONGEST_RUN = 8  # spans
LIKELY_CHANGE = 0.02  # the chance of a new signature from which a span opens a run
HOME_OPENING, HOME_CLOSE = (16, 2), (8, 3)  # spans, and the extra weight that they give the home
OTHER_SIGNATURE_COST = 30.0  # nats for a span, where the signature is given
# A key within this many fifths of a printed signature belongs on its side. The fitted costs alone
# are too weak to hold it there when the signature is a rare one, so the other side pays more.
NEAR_SIGNATURE, DEFIANCE_COST = 2, 3.0
LEAST_CHANCE = 1e-3  # that either reading leaves to a side, so that neither has a veto


class Runs(NamedTuple):
    """What the costs depend on. Keys and names are in fifths, with an axis for the two sides."""

    firsts: Any  # the first span of each run
    length: Any  # in spans
    sound: Any
    key: Any
    minor: Any
    names: Any  # runs x sides x names: the summed shares of the notes that would get each
    misfit: Any  # runs x signatures, by the key network
    change: Any  # the key network's log chance that a new signature starts in the run
    brief: Any  # whether the run, or the one before it, is a single span
    home: Any
    home_minor: int
    opens_minor: int


def class_shares(pitch: Ints, span: Ints) -> Matrix:
    """The share of each span's notes at each place on the circle of fifths."""
    counts = np.bincount(12 * span + line.circle(pitch), minlength=12 * (span[-1] + 1))
    table = counts.reshape(-1, 12).astype(np.float32)
    shares: Matrix = table / table.sum(1, keepdims=True)
    return shares


def find_runs(sounds: Matrix, shares: Matrix, evidence: Evidence, signature: Ints) -> Runs:
    """`sounds` holds the chances of each span's local key. No run crosses a change of signature."""
    sound, spans = sounds.argmax(1), np.arange(len(sounds))
    opens = (np.diff(sound, prepend=-1) != 0) | (evidence.change > LIKELY_CHANGE)
    opens[1:] |= np.diff(signature) != 0
    firsts = np.flatnonzero((spans - np.maximum.accumulate(spans * opens)) % LONGEST_RUN == 0)
    length = np.diff(firsts, append=len(spans))
    rows = FLAT_SIDE[sound[firsts], None] + SIDES
    minor = line.KEY_MINOR[rows]
    lowest = (line.KEY_TONIC[rows] + LOWEST_DEGREE[minor])[..., None]
    names = np.zeros((len(firsts), 2, 2 * REACH + 1), np.float32)
    entries = (np.arange(12) - lowest) % 12 + lowest + REACH
    np.put_along_axis(names, entries, np.add.reduceat(shares, firsts)[:, None], 2)
    weights = 1 + HOME_OPENING[1] * (spans < HOME_OPENING[0])
    weights += HOME_CLOSE[1] * (spans[::-1] < HOME_CLOSE[0])
    home = int((weights @ (sounds / sounds.sum(1, keepdims=True))).argmax())
    misfit = np.add.reduceat(-np.log(evidence.signatures + guessing.LEAST_CHANCE), firsts)
    return Runs(
        firsts=firsts,
        length=length.astype(np.float32),
        sound=sound[firsts],
        key=line.KEY_FIFTHS[rows],
        minor=minor,
        names=names,
        misfit=misfit[:, SIGNATURES % 12],
        change=np.log(np.maximum.reduceat(evidence.change, firsts) + np.float32(1e-6)),
        brief=(np.minimum(length, np.append(length[0], length[:-1])) == 1).astype(np.float32),
        home=line.KEY_FIFTHS[FLAT_SIDE[home] + SIDES],
        home_minor=home % 2,
        opens_minor=int(guessing.opens_minor(evidence)),
    )


def costs(tables: Mapping[str, Any], runs: Runs, array: Any = np.asarray) -> Chain:
    """The chain for a piece. Training passes tensors as `tables`, and a way to make them."""

    def at(fifths: Ints) -> Any:
        return array(np.clip(fifths, -REACH, REACH) + REACH)

    key, minor, home = runs.key, array(runs.minor), runs.home
    from_signature = np.arange(-REACH, REACH + 1)[:, None] - SIGNATURES
    from_home = at(SIGNATURES - home[:, None])
    of_names = tables["name"][:, None] + tables["name_in_signature"][at(from_signature)]
    of_keys = tables["key"][at(key), minor][..., None] + tables["signature"]
    of_keys = (
        of_keys + tables["key_in_signature"][at(key[..., None] - SIGNATURES), minor[..., None]]
    )
    of_homes = tables["key_from_home"][at(key[:, None] - home[:, None]), runs.home_minor][..., None]
    of_homes = of_homes + tables["signature_from_home"][from_home][:, None]
    heard = array(runs.names) @ of_names + tables["misfit"] * array(runs.misfit)[:, None]
    states = heard[:, None] + array(runs.length)[:, None, None, None] * (
        of_keys[:, None] + of_homes
    )
    enters = array((np.diff(runs.sound, prepend=-1) != 0).astype(np.float32))[:, None]
    states = states + (enters * tables["entry"][at(key), minor])[:, None, :, None]
    opening = tables["opening"][:, runs.opens_minor] + tables["opening_from_home"][from_home]
    states[0] += (opening + tables["home"][at(home), runs.home_minor][:, None])[:, None]

    step = array(key[..., None] - np.concatenate([key[:1], key[:-1]])[:, None] + 2 * REACH)
    modes = array(2 * np.append(runs.minor[0, 0], runs.minor[:-1, 0]) + runs.minor[:, 0])
    either = tables["brief_step"][step] * array(runs.brief)[:, None, None]
    either = either + tables["step_of_modes"][step, modes[:, None, None]]
    toll = tables["toll"][0] - tables["toll"][1] * array(runs.change)[:, None, None]
    jumps = tables["jump"][array(SIGNATURES - SIGNATURES[:, None] + 14)] + tables["arrival"]
    return Chain(
        states, tables["step"][step, 0] + either, tables["step"][step, 1] + either + toll, jumps
    )


def choose_sides(
    sounds: Matrix,
    shares: Matrix,
    evidence: Evidence,
    signature: Ints,
    *,
    printed: bool,
    extra: Floats | None = None,
) -> tuple[Ints, Floats]:
    """Each span's local key, as a row of `line.KEY_FIFTHS`, and the chance of that side.

    A signature that will be `printed` binds. A guessed one is only one reading; the other sums
    over all signatures that open on the same side, and the two readings' log odds are averaged.
    """
    flat_side = FLAT_SIDE[sounds.argmax(1)]
    plainest = flat_side + SIDES[1] * (line.KEY_FIFTHS[flat_side] < -6)
    fifths = line.KEY_FIFTHS[plainest]
    if extra is None and np.abs([fifths, signature, fifths - signature]).max() <= PLAIN_FIFTHS:
        return plainest, np.ones(len(plainest))
    runs = find_runs(sounds, shares, evidence, signature)
    chain, given = costs(load_weights("sides"), runs), signature[runs.firsts, None]
    if extra is not None:
        chain.states[:] += np.add.reduceat(extra, runs.firsts)[:, None, :, None]
    bound = OTHER_SIGNATURE_COST * (given != SIGNATURES)[:, None]
    if printed:
        near = np.abs(runs.key[:, ::-1] - given) <= NEAR_SIGNATURE
        bound = bound + DEFIANCE_COST * near[..., None]
    readings = [chain.states + (runs.length[:, None, None] * bound)[:, None]]
    if not printed:
        chain.states[:3] += OTHER_SIGNATURE_COST * (np.abs(SIGNATURES - signature[0]) == 12)
        readings.append(chain.states)
    chances = [Paths(chain._replace(states=states)).chances.sum((1, 3)) for states in readings]
    odds = np.diff(np.log(np.add(chances, LEAST_CHANCE))).mean(0)[:, 0]
    lengths = runs.length.astype(np.int64)
    key = flat_side[runs.firsts] + SIDES[(odds > 0).astype(int)]
    # The field is too sure of remote keys. The chance that two draws from it agree is nearer to
    # how often it is right on scores that it has not seen.
    sharp = 1 / (1 + np.exp(-odds))
    return np.repeat(key, lengths), np.repeat(sharp**2 + (1 - sharp) ** 2, lengths)


def keys_around(key: Ints) -> Ints:
    """For each key, the rows of all 24 sounds, each on the side that is nearest to that key."""
    return np.clip(key // 2 * 2 - 12, 0, 24)[:, None] + np.arange(24)
