"""Fit a speller's names to the keys: move passages to one side, and spell scales as scales."""

import numpy as np

from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys import Pitched, line, sides
from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs
from midi2score.spelling import chromatic
from midi2score.spelling.names import fold

# In the local key, a name that editors give a pitch less often than this is overruled; a judgement.
LEAST_PROBABILITY_OF_NAME = 0.1
SPELLER_ODDS = 8.0  # by which the speller's choice raises a name's odds, for doubts; a judgement
FURTHEST_MEAN = 9  # fifths from the signature's middle to a passage that is left where it is
B_DOUBLE_FLAT, E_FLAT, F_DOUBLE_SHARP = -9, -3, 13


def fit_to_local_keys(fifths: Ints, notes: Pitched, *, in_context: bool) -> tuple[Ints, Floats]:
    """The names to print and the probability of each.

    Where editors differ over a pitch in its key, the speller decides. With `in_context`, which is
    trained on the default speller's answers, its word is weighed with the music around the note.
    """
    key, side = local_keys(notes)
    probabilities, side = probabilities_in(key, notes), side[notes.spans.span]
    spelt = on_the_keys_side(fifths, notes, probabilities)
    rows, chosen = np.arange(len(spelt)), (spelt - line.FLATTEST) // 12
    if in_context:
        sure = probabilities[rows, chosen].astype(float)
        doubtful = chromatic.in_doubt(notes.pitch, probabilities, spelt)
        if len(doubtful.rows):
            spelt[doubtful.rows], sure[doubtful.rows] = chromatic.weigh_names(
                notes, spelt, doubtful
            )
        return spelt, sure * side
    final = without_rare_names(spelt, probabilities)
    probabilities[rows, chosen] *= SPELLER_ODDS
    return final, probabilities[rows, (final - line.FLATTEST) // 12] / probabilities.sum(1) * side


def without_rare_names(fifths: Ints, probabilities: Matrix) -> Ints:
    """The names, with the usual one in place of each that is rare in its local key."""
    chosen = (fifths - line.FLATTEST) // 12
    rare = probabilities[np.arange(len(fifths)), chosen] < LEAST_PROBABILITY_OF_NAME
    return np.where(rare, fifths + 12 * (probabilities.argmax(1) - chosen), fifths)


def local_keys(notes: Pitched, costs: Floats | None = None) -> tuple[Ints, Floats]:
    """Each span's key and the probability of its side. `costs` are extra ones, by span and side."""
    spans, evidence = notes.spans, notes.evidence
    shares, signature = sides.class_shares(notes.pitch, spans.span), notes.signature[spans.firsts]
    return sides.choose_sides(evidence, shares, signature, printed=True, extra_costs=costs)


def probabilities_in(key: Ints, notes: Pitched) -> Matrix:
    """For each note, the probabilities of its `line.candidates` on the side of its span's key."""
    spans, sounds = notes.spans, notes.evidence.sounds
    keys, rows = line.keys_around(key), np.arange(len(spans))[:, None]
    key_probabilities = np.zeros((len(spans), len(line.KEY_SOUND)), np.float32)
    key_probabilities[rows, keys] = sounds[rows, line.KEY_SOUND[keys]]
    by_span = key_probabilities @ load_weights("key_counts")["name_chances"]
    probabilities: Matrix = by_span[
        spans.span[:, None], line.candidates(notes.pitch) - line.FLATTEST
    ]
    return probabilities


def on_the_keys_side(fifths: Ints, notes: Pitched, probabilities: Matrix) -> Ints:
    """A speller's names, with each span moved by diminished seconds to where its key has it."""
    usual, spans = line.candidates(notes.pitch)[:, 0] + 12 * probabilities.argmax(1), notes.spans
    moves = np.add.reduceat(usual - fifths, spans.firsts) / np.bincount(spans.span)
    turns = np.rint(moves / 12).astype(np.int64)[spans.span]
    return fold(fifths + 12 * turns, line.FLATTEST, line.SHARPEST)


def fit_to_signatures(fifths: Ints, signature: Ints) -> Ints:
    """Move the notes under a signature together, if they lie on its other side."""
    firsts, ends = runs(signature)
    sizes = ends - firsts
    distance = np.add.reduceat(signature + 2 - fifths, firsts) / sizes
    moves = np.where(np.abs(distance) > FURTHEST_MEAN, np.rint(distance / 12), 0)
    return fold(
        fifths + 12 * np.repeat(moves.astype(np.int64), sizes), line.FLATTEST, line.SHARPEST
    )


def plainer(fifths: Ints, notes: Pitched) -> Ints:
    """Names as popular music has them: no double flats, and double sharps only as leading notes.

    A chord moves as a whole where it can, so B double flat major becomes A major. That is so in
    each run of spans within a bar that has a double flat and nothing sharper than E flat.
    """
    spans, doubles = notes.spans, fifths <= B_DOUBLE_FLAT
    if doubles.any():
        flat = np.maximum.reduceat(fifths, spans.firsts) <= E_FLAT
        run = np.cumsum(spans.downbeat | ~flat | ~np.roll(flat, 1))[spans.span]
        moves = doubles | (flat[spans.span] & np.isin(run, run[doubles]))
        fifths = fifths + 12 * moves
    leading = notes.minor & (fifths == notes.signature + 8)
    return np.where((fifths >= F_DOUBLE_SHARP) & ~leading, fifths - 12, fifths)
