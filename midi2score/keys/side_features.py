"""What the choice of enharmonic sides sees: *runs* of spans in one local key, each on both sides.

Keys and names are in fifths.
"""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys import line
from midi2score.keys.network import KeyEvidence
from midi2score.model.columns import Ints
from midi2score.model.editing import runs

# Judgements.
LONGEST_RUN = 8  # spans
LIKELY_CHANGE = 0.02  # the probability of a new signature from which a span opens a run
HOME_OPENING, HOME_CLOSE = (16, 2), (8, 3)  # spans, and the extra weight that they give the home
NEAR_SIGNATURE = 2  # fifths
NEAR_SPANS, FAR_SPANS = 4, 20  # each way from a run, in which the other keys are counted
LOWEST_DEGREE = np.array([-4, -5])  # of the twelve usual names, from a major and a minor tonic

_PLACES = np.arange(-32, 33)  # of a name, from C or from the signature
# A name's accidentals: double ones, those on white keys, and any.
_NAME_KINDS = np.column_stack(
    [
        *(_PLACES > 12, _PLACES < -8),
        *((_PLACES > 10) & (_PLACES <= 12), (_PLACES < -6) & (_PLACES >= -8)),
        *(_PLACES > 5, _PLACES < -1),
    ]
).astype(np.float32)
# Whether a name needs an accidental under the signature, and how far it lies from its middle.
_PRINTED_KINDS = np.column_stack(
    [_PLACES > 5, _PLACES < -1, np.maximum(_PLACES - 2, 0) / 6, np.maximum(2 - _PLACES, 0) / 6]
).astype(np.float32)
ACCIDENTAL_FEATURES = _NAME_KINDS.shape[1] + _PRINTED_KINDS.shape[1]
_AROUND = np.arange(-5, 7)  # fifths from a key, which are grouped as flatter, near and sharper
_GROUPS = np.column_stack([_AROUND < -1, np.abs(_AROUND) <= 1, (_AROUND > 1) & (_AROUND < 6)])


class Runs(NamedTuple):
    firsts: Ints  # the first span of each run
    lengths: Ints  # in spans
    rows: Ints  # runs x sides: its key, as a row of `line.KEY_FIFTHS`
    sides: Matrix  # runs x sides x features; those of its accidentals come first
    steps: Matrix  # runs but the last x side x the next run's side x features


def describe_runs(evidence: KeyEvidence, shares: Matrix, signature: Ints, *, printed: bool) -> Runs:
    """`shares` are those of each span's pitch classes. No run crosses a change of signature."""
    sounds, spans = evidence.sounds, np.arange(len(signature))
    sound, opens = sounds.argmax(1), evidence.change > LIKELY_CHANGE
    opens[runs(sound, signature)[0]] = True
    firsts = np.flatnonzero((spans - np.maximum.accumulate(spans * opens)) % LONGEST_RUN == 0)
    lengths = np.diff(firsts, append=len(spans))

    def mean(table: Matrix) -> Matrix:
        return (np.add.reduceat(table, firsts).T / lengths).T.astype(np.float32)

    rows = line.both_sides(sound[firsts])
    key, minor, signature = line.KEY_FIFTHS[rows], line.KEY_MINOR[rows[:, 0]], signature[firsts]
    home, home_is_minor = _home(sounds, signature[0])
    away = key - signature[:, None]
    places = np.stack([key, away, key - home], 2) / 6
    each, turn = np.arange(len(firsts)), (key[:, :1] + _AROUND) % 12
    probabilities = mean(evidence.signatures)
    fit, sure, log_length = (
        probabilities[each, signature % 12],
        mean(sounds.max(1)),
        np.log(lengths) / 2,
    )
    distance, near = np.abs(away) / 6, np.abs(away) <= NEAR_SIGNATURE
    by_side = [np.abs(key) > 7, near, printed * distance, printed * near, fit[:, None] * distance]
    by_run = [
        *(mean(sounds[:, 1::2].sum(1)), sure, log_length, signature / 4, fit),
        probabilities[each[:, None], turn] @ _GROUPS[:, 1],
        _keys_around(evidence, firsts, lengths, turn),
        np.tile([home_is_minor, np.log(len(spans) / 200) / 2, printed], (len(firsts), 1)),
    ]
    sides = [
        *_accidentals(rows, mean(shares), signature),
        *(places, np.abs(places), np.stack(by_side, 2)),
        np.column_stack(by_run)[:, None].repeat(2, 1),
    ]

    change = np.log(np.maximum.reduceat(evidence.change, firsts) + 1e-6) / 5 + 1
    steps = _steps(key, away, signature, np.column_stack([minor, log_length, sure, change]))
    return Runs(firsts, lengths, rows, np.concatenate(sides, 2, dtype=np.float32), steps)


def _home(sounds: Matrix, signature: int) -> tuple[int, int]:
    """The piece's main key, on the side of the opening signature, and whether it is minor."""
    weights = np.ones(len(sounds), np.float32)
    weights[: HOME_OPENING[0]] += HOME_OPENING[1]
    weights[-HOME_CLOSE[0] :] += HOME_CLOSE[1]
    sound = int((weights @ sounds).argmax())
    fifths = sound // 2 - 3 * (sound % 2)
    return (fifths - signature + 6) % 12 - 6 + signature, sound % 2


def _accidentals(rows: Ints, shares: Matrix, signature: Ints) -> tuple[Matrix, Matrix]:
    """The shares of a run's notes that would have each kind of accidental, on each side."""
    lowest = (line.KEY_TONIC[rows] + LOWEST_DEGREE[line.KEY_MINOR[rows]])[..., None]
    names = (np.arange(12) - lowest) % 12 + lowest - _PLACES[0]
    weights = shares[:, None, None]
    printed = _PRINTED_KINDS[names - signature[:, None, None]]
    return (weights @ _NAME_KINDS[names])[:, :, 0], (weights @ printed)[:, :, 0]


def _keys_around(evidence: KeyEvidence, firsts: Ints, lengths: Ints, turn: Ints) -> Matrix:
    """The shares of flatter, near and sharper keys: in a run, before, after, and in the piece."""
    totals = np.concatenate([np.zeros((1, 12)), evidence.local_signatures().cumsum(0)])
    ends, start = firsts + lengths, 0 * firsts
    lows = [firsts, firsts - NEAR_SPANS, ends, firsts - FAR_SPANS, ends, start]
    highs = [ends, firsts, ends + NEAR_SPANS, firsts, ends + FAR_SPANS, start + ends[-1]]
    low, high = np.array([lows, highs]).clip(0, ends[-1]).transpose(0, 2, 1)[..., None]
    sums = totals[high, turn[:, None]] - totals[low, turn[:, None]]
    shares: Matrix = (sums @ _GROUPS / (high - low + 0.5)).reshape(len(firsts), -1)
    return shares


def _steps(key: Ints, away: Ints, signature: Ints, by_run: Matrix) -> Matrix:
    """From each side of a run to each side of the next. A step's size and leap come first."""
    step = key[1:, None] - key[:-1, :, None]
    size, changes = np.abs(step), (signature[1:] != signature[:-1])[:, None, None]
    own = [size / 6, size > 6, (size > 6) & changes, size == 12, step / 6, changes]
    own += [end / 6 for table in (key, away) for end in (table[:-1, :, None], table[1:, None])]
    steps = np.empty((*step.shape, len(own) + 2 * by_run.shape[1]), np.float32)
    for column, values in enumerate(own):
        steps[..., column] = values
    steps[..., len(own) :] = np.hstack([by_run[:-1], by_run[1:]])[:, None, None]
    return steps
