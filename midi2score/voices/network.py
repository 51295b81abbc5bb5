"""Run the fitted network over a passage. `training/voices` fits it.

Its answers come in two kinds: *alone*, for a note whatever is decided for the others, and *in
turn*, given what has been decided for the rows before it.
"""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from midi2score.fitted.graph import pass_messages
from midi2score.fitted.network import linear, log_softmax
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.network.labels import VALUES, nearest
from midi2score.voices.features import Layout, note_features, pair_features
from midi2score.voices.passage import PlayedPassage
from midi2score.voices.relations import REMEMBERED, Relations
from midi2score.voices.values import value_choices

IMPOSSIBLE = -1e4  # a log probability
UNOFFERED_COST = 10.0  # of a value that the network was not offered
# In live playing the rhythm network's log odds have these shares, up to so many nats.
HAND_WEIGHT, VALUE_WEIGHT, SUREST = 0.5, 0.5, 10.0
# The questions with two answers, each with those whose odds add up to its own. The first three are
# asked of merged hands, and the others once the hands are known.
QUESTIONS = {
    "hand": ("hand",),  # does the note's voice belong to the lower staff?
    "staff": ("hand", "staff"),  # is it printed there?
    "played hand": ("hand", "played hand"),  # does the left hand play it? Only training asks.
    "crossed": ("crossed",),  # is it printed on the other hand's staff?
    "rest": ("rest",),  # does it end before its hand's next chord, and before the barline?
}
# How many of each: answers alone and in turn, then the three tables of four in `VoiceBeliefs`.
ANSWERS = (len(QUESTIONS), len(QUESTIONS), 4, 4, 4)
_ANSWER_STARTS = (0, *accumulate(ANSWERS))


@dataclass(frozen=True, eq=False)
class Odds:
    """Log odds of a yes, for a question with two answers, such as "the left hand?"."""

    alone: Matrix  # (notes,)
    in_turn: Matrix  # (notes,)
    pull: Matrix  # (notes, rows before): added in turn for a yes in that row, and taken for a no


@dataclass(frozen=True, eq=False)
class VoiceBeliefs:
    alone: Matrix  # (notes, 4): log probabilities
    in_turn: Matrix  # (notes, 4): scores, to which is added
    link: Matrix  # (notes, neighbours): that of the row before that is the voice's last,
    unheard: Matrix  # (notes, 4): or this, if the voice has none of those rows


@dataclass(frozen=True, eq=False)
class ValueBeliefs:
    """One or more values for each note, in the order of the notes."""

    row: Ints
    value: Ints  # ticks
    score: Matrix  # log probability
    worst: Floats  # by note: the most that any value costs it, even one that is not among these

    def costing(self, nats: float, choices: Bools) -> "ValueBeliefs":
        """The beliefs with some values less likely."""
        return replace(self, score=self.score - nats * choices.astype(np.float32))

    def without(self, choices: Bools) -> "ValueBeliefs":
        """The beliefs with some values ruled out."""
        return replace(self, score=np.where(choices, np.float32(IMPOSSIBLE), self.score))


class Beliefs:
    """What the network makes of a passage."""

    def __init__(self, notes: Relations, layout: Layout) -> None:
        # Where the staves are known and the lengths exact, a small network is enough.
        exact = layout != "merged" and not notes.touch.by_hand
        self._weights = weights = load_weights("exact_voices" if exact else "voices")
        self._notes = notes
        features = note_features(notes, layout)
        state = pass_messages(weights, "body", features, notes.links, notes.groups)
        answers, heads = linear(weights, "answers", state), linear(weights, "heads", state)
        self._answers = [answers[:, start:end] for start, end in pairwise(_ANSWER_STARTS)]
        earlier, later, *self._for_values = (
            heads.reshape(len(state), 5, -1).transpose(1, 0, 2).copy()
        )
        hidden = linear(weights, "pair", pair_features(notes.before))
        hidden += earlier.take(notes.before.rows, axis=0)
        hidden += later
        self._ties = linear(weights, "ties", np.maximum(hidden, 0, out=hidden)).T

    def odds(self, question: str) -> Odds:
        """For one of `QUESTIONS`."""
        parts = np.array([list(QUESTIONS).index(name) for name in QUESTIONS[question]])
        alone, in_turn = (kind[:, parts].sum(axis=1) for kind in self._answers[:2])
        pull = self._ties[1 + parts].sum(axis=0) * self._notes.before.real.T
        if isinstance(played := self._notes.notes, PlayedPassage) and question != "crossed":
            other = self._rest_odds(played) if question == "rest" else played.left
            weight = VALUE_WEIGHT if question == "rest" else HAND_WEIGHT
            change = (weight * (other.clip(-SUREST, SUREST) - alone)).astype(np.float32)
            alone, in_turn = alone + change, in_turn + change
        return Odds(alone, in_turn, pull[:, :REMEMBERED])

    def _rest_odds(self, played: PlayedPassage) -> Floats:
        room = np.minimum(self._notes.room, self._notes.bars.ends[self._notes.bar] - played.onset)
        short = played.scale[:, None] * VALUES < 0.99 * room[:, None]
        rest = (np.exp(played.value_scores) * short).sum(axis=1).clip(1e-4, 1 - 1e-4)
        odds: Floats = np.log(rest / (1 - rest))
        return odds

    def voices(self) -> VoiceBeliefs:
        alone, in_turn, unheard = self._answers[2:]
        return VoiceBeliefs(log_softmax(alone), in_turn, self._ties[0], unheard)

    def values(self, settled: Ints | None = None) -> ValueBeliefs:
        row, value, follower, features = value_choices(self._notes, settled)
        ending, following, taste = self._for_values
        hidden = linear(self._weights, "choice", features)
        hidden += ending.take(row, axis=0)
        hidden += np.vstack([following, np.zeros_like(following[0])]).take(follower, axis=0)
        score = np.einsum("ij,ij->i", np.maximum(hidden, 0, out=hidden), taste.take(row, axis=0))
        if isinstance(played := self._notes.notes, PlayedPassage):
            other = played.value_scores[row, nearest(VALUES, value / played.scale[row])]
            score += VALUE_WEIGHT * (np.maximum(other, -SUREST) - score)
        firsts = np.flatnonzero(np.diff(row, prepend=-1))
        score -= np.maximum.reduceat(score, firsts)[row]
        score -= np.log(np.add.reduceat(np.exp(score), firsts))[row]
        return ValueBeliefs(row, value, score, np.full(len(firsts), UNOFFERED_COST))
